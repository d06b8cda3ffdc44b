"""Samples in time, as a value that can be part of a case."""

from __future__ import annotations

import hashlib

import numpy as np
from numpy.typing import ArrayLike

from lti_certify.core.floats import Array


class Signal:
    """A row for each sample. `shape` names what it was drawn as, and is no part of its value."""

    def __init__(self, samples: ArrayLike, shape: str = "") -> None:
        given = np.array(samples, float)
        # The sum turns −0 into 0.
        self.samples, self.shape = given.reshape(len(given), -1) + 0.0, shape
        self._digest = hashlib.sha256(self.samples.tobytes()).hexdigest()[:32]

    def runs(self) -> tuple[Array, Array]:
        """The levels that it holds in turn, and for how many samples each."""
        changes = (self.samples[1:] != self.samples[:-1]).any(axis=1)
        starts = np.flatnonzero(np.append(True, changes))
        return self.samples[starts], np.diff(starts, append=len(self))

    def __len__(self) -> int:
        return len(self.samples)

    def __repr__(self) -> str:
        return f"<Signal {self.samples.shape} {self._digest}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Signal) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(self._digest)
