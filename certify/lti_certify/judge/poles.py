"""Poles as root problems: eigenvalues of A, or roots of the given denominators."""

import numpy as np

from lti_certify.judge import patterns
from lti_certify.judge.degeneracy import distance_to_lower_order
from lti_certify.judge.floats import Array, Data, array, norm, quotient, singular_values, vector
from lti_certify.judge.roots import RootProblem
from lti_certify.judge.sensitivity import envelope, frequency_unit, written_poles
from lti_certify.judge.verdicts import Distance, Verdict
from lti_oracle import Poly, StateSpace, TransferCoefficients, TransferMatrix


def pole_problem(system: Data) -> RootProblem:
    if isinstance(system, StateSpace):
        return Eigenvalues(system, system.pole_polynomial())
    plant = system.transfer_matrix()
    return TransferPoles(system, plant, plant.pole_polynomial())


class Eigenvalues(RootProblem):
    """`scale` is the size of the terms that A is a sum of, if they may have cancelled."""

    def __init__(self, system: StateSpace, exact: Poly, scale: float = 0.0) -> None:
        self.exact, self.A = exact, array(system.A)
        size = max(norm(self.A), scale) or 1.0
        self.scales = np.array([[size], [max(size, 1.0)]])

    def _singular_values(self, points: Array) -> Array:
        return singular_values(points[:, None, None] * np.eye(len(self.A)) - self.A)

    def residuals(self, places: Array) -> Array:
        return quotient(self._singular_values(places).min(axis=1, initial=np.inf), self.scales)

    def slack(self, points: Array) -> Array:
        return np.asarray(self.scales * (1 / self._singular_values(points)).sum(axis=1))


class TransferPoles(RootProblem):
    """`written` stands for `plant`, exactly or as a target's rounded result.

    `unit` is the scale of frequency of what that result was computed from. Poles that only its
    rounding has moved off the origin set no scale of their own.
    """

    def __init__(
        self, written: TransferCoefficients, plant: TransferMatrix, exact: Poly, unit: float = 0.0
    ) -> None:
        self.exact, self.written, self.plant = exact, written, plant
        # Finding the roots of the pole polynomial itself is a fair method too.
        self.polynomials = [vector(poly) for poly in {*written_poles(written), exact}]
        self.polynomials.sort(key=list)
        self.unit = max(frequency_unit(self.polynomials), unit)

    def _conditions(self, points: Array) -> Array:
        return np.array(
            [envelope(x, points, self.unit) / abs(np.polyval(x, points)) for x in self.polynomials]
        )

    def residuals(self, places: Array) -> Array:
        # A place so large that the polynomial overflows is far from every root.
        return np.asarray(np.nan_to_num(1 / self._conditions(places), nan=1.0).min(axis=0))

    def slack(self, points: Array) -> Array:
        return np.asarray(self._conditions(points).sum(axis=0))

    def excuse(self, missing: int, surplus: int, residual: Distance) -> tuple[Verdict, str] | None:
        if residual.verdict() is Verdict.WRONG:
            return None
        return self.excuse_order(missing, surplus)

    def excuse_order(self, missing: int, surplus: int) -> tuple[Verdict, str] | None:
        """Nearby plants have more poles and zeros, and fewer if some nearly cancel."""
        order = self.exact.degree()
        if surplus > patterns.largest_mcmillan_degree(self.written) - order or missing > order:
            return None
        if missing:
            verdict = distance_to_lower_order(self.plant, missing).verdict_on_degeneracy()
            return None if verdict is Verdict.WRONG else (verdict, "invented-degeneracy")
        return (Verdict.INACCURATE, "missed-degeneracy") if surplus else None
