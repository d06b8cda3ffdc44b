"""What a brief analysis leaves out. The size of the system alone decides, so every run agrees."""

from typing import NamedTuple

from lti_oracle.systems.models import StateSpace, System

# About a second's work on a characteristic polynomial.
_UNIT = 6 * 10**10


class TooLargeError(Exception):
    """A brief analysis does not try this."""


class Size(NamedTuple):
    order: int
    # Of an entry of A, over the common denominator.
    bits: int
    # The entries of A that are not zero.
    filled: int
    shape: tuple[int, int]

    @staticmethod
    def of(system: System) -> "Size":
        if isinstance(system, StateSpace):
            above, below = system.A.over_common_denominator()
            entries = [x for x in above.entries() if x]
            bits = max(x.bit_length() for x in (below, *entries))
            return Size(system.nstates, bits, len(entries), system.shape)
        den = system.matrix.denominator
        bits = den._raw.numer().height_bits() // max(den.degree(), 1) + 1
        return Size(den.degree(), bits, 0, system.shape)

    @property
    def _work(self) -> int:
        return self.order**2 * (self.bits + 4) * (self.filled + self.order**2 // 6)

    def allows_poles(self) -> bool:
        return self._work <= 40 * _UNIT

    def allows_norms(self) -> bool:
        return self._work**2 * max(self.shape[0] * self.shape[1], 4) <= (55 * _UNIT) ** 2

    def allows_zeros(self) -> bool:
        """And the margins."""
        minors = 1 if self.shape[0] == self.shape[1] else 8
        return self._work * max(min(self.shape), 2) * minors <= 12 * _UNIT

    def allows_level_sets(self) -> bool:
        """The general route to the L∞ norm, and the stability margin."""
        return self.order <= 160

    def allows_steps(self) -> bool:
        entries = self.shape[0] * self.shape[1]
        return self.allows_zeros() and entries * self.order**2 <= 100_000

    def allows_indices(self, degree: int) -> bool:
        """Hammer's, for this McMillan degree."""
        return degree**2 * self.bits * min(self.shape) <= 300_000
