"""The conditions on the degrees of invariant factors that output feedback can assign."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

from lti_oracle.algebra.regions import Region
from lti_oracle.errors import ShapeError, UndefinedError
from lti_oracle.systems.models import System, plant_of

Configuration = Literal["unity", "output"]

_NAMES = {
    "rosenbrock-hayton": ("Rosenbrock and Hayton's condition (1.5)", "λ_j + μ_1 − 1"),
    "unity": ("Hammer's Theorem 3.1 (i)", "σ_j + [ρ_1 − 1]⁺"),
    "output": ("Hammer's Theorem 3.1 (ii)", "σ_j + ν_1 − 1"),
}


@dataclass(frozen=True)
class DegreeTest:
    """For every i, the i highest degrees must add up to at least the first i of `degrees`."""

    kind: str
    degrees: tuple[int, ...]

    def failure(self, degrees: Sequence[int]) -> str | None:
        """The first inequality that invariant factors of these degrees break, or None."""
        if len(degrees) != len(self.degrees):
            raise ShapeError(f"expected {len(self.degrees)} degrees, got {len(degrees)}")
        sums = zip(accumulate(sorted(degrees, reverse=True)), accumulate(self.degrees), strict=True)
        for i, (given, needed) in enumerate(sums, 1):
            if given < needed:
                name, term = _NAMES[self.kind]
                return f"{name} needs Σ deg φ_j ≥ Σ ({term}) over j ≤ {i}, but {given} < {needed}"
        return None

    def passes(self, degrees: Sequence[int]) -> bool:
        return self.failure(degrees) is None

    @staticmethod
    def _of(kind: str, indices: Sequence[int], largest: int) -> "DegreeTest":
        return DegreeTest(kind, tuple(index + max(largest - 1, 0) for index in indices))


def degree_test(
    system: System,
    kind: Configuration | Literal["rosenbrock-hayton"],
    region: Region | None = None,
) -> DegreeTest:
    """A sufficient condition, by the plant's exact indices. Theorem 3.1 needs a square plant."""
    if kind not in _NAMES:
        raise ValueError(f"kind must be one of {', '.join(map(repr, _NAMES))}, not {kind!r}")
    plant = plant_of(system)
    if kind == "rosenbrock-hayton":
        if not plant.is_strictly_proper():
            raise UndefinedError(f"{_NAMES[kind][0]} needs a strictly proper plant")
        first, second = plant.reachability_indices(), plant.observability_indices()
    else:
        plant._require_square_nonsingular_strictly_proper(_NAMES[kind][0])
        first = plant.stability_indices(region)
        second = plant.pole_indices(region) if kind == "unity" else plant.latency_indices(region)
    return DegreeTest._of(kind, first, max(second, default=0))
