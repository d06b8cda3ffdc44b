"""Correct targets in NumPy and SciPy, one for each family of operations beyond `careful_numpy`."""

from pathlib import Path

FAMILIES = sorted(Path(__file__).parent.glob("[a-z]*.py"))
