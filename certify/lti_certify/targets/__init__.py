"""Finds a target, runs it in a worker process, and speaks to it."""
