"""Fixed cases with exact answers, for suites that cannot call the oracle."""
