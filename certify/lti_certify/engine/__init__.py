"""Runs checks and shrinks what fails. It emits events and prints nothing."""
