"""Consumers of events and results: the terminal and JSON files."""
