"""Times `analyze` on plants of hundreds of states, with full binary64 entries."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from commands import measured


def _modal(source: np.random.Generator, states: int, damping: float, top: float) -> np.ndarray:
    rates, one = top ** source.uniform(0, 1, states // 2), np.eye(states // 2)
    return np.block([[0 * one, one], [-np.diag(rates**2), -np.diag(2 * damping * rates)]])


def table() -> Iterator[str]:
    source = np.random.default_rng(7)
    dense = source.normal(size=(300, 300)) / 300**0.5 - 1.1 * np.eye(300)
    plants = {
        "120 states, lightly damped, 2×2": (_modal(source, 120, 0.01, 4e4), 2),
        "270 states, lightly damped, 3×3": (_modal(source, 270, 0.005, 60), 3),
        "300 states, dense, 2×2": (dense, 2),
    }
    yield from ("| Plant | Time | Memory |", "| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for label, (A, channels) in plants.items():
            B, C = source.normal(size=(2, len(A), channels))
            np.savez(path := Path(folder, "plant.npz"), A=A, B=B, C=C.T)
            seconds, memory, _ = measured(sys.executable, "-m", "lti_certify", "analyze", path)
            yield f"| {label} | {seconds:.0f} s | {memory:.0f} MB |"
