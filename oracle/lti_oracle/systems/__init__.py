"""Exact linear time-invariant systems and their structure."""
