"""From the recorded calls to the last event of a run."""
