"""Where the checks run: in local processes, or on a Dask cluster."""
