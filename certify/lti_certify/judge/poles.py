"""Poles as root problems: eigenvalues of A, or roots of the given denominators."""

import numpy as np

from lti_certify.judge import patterns
from lti_certify.judge.degeneracy import distance_to_lower_order
from lti_certify.judge.floats import Array, Data, array, norm, quotient, singular_values, vector
from lti_certify.judge.roots import RootProblem
from lti_certify.judge.sensitivity import envelope, frequency_unit, written_poles
from lti_certify.judge.verdicts import Distance, Verdict
from lti_oracle import Poly, StateSpace, TransferCoefficients


def pole_problem(system: Data, exact: Poly | None = None, scale: float = 0.0) -> RootProblem:
    """A law gives its own `exact` polynomial, and the `scale` of the terms that A is a sum of."""
    if isinstance(system, StateSpace):
        return Eigenvalues(system, exact or system.pole_polynomial(), scale)
    return TransferPoles(system, exact or system.transfer_matrix().pole_polynomial())


class Eigenvalues(RootProblem):
    def __init__(self, system: StateSpace, exact: Poly, scale: float) -> None:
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
    def __init__(self, written: TransferCoefficients, exact: Poly) -> None:
        self.exact, self.written = exact, written
        # Finding the roots of the pole polynomial itself is a fair method too.
        self.polynomials = [vector(poly) for poly in {*written_poles(written), exact}]
        self.polynomials.sort(key=list)
        self.unit = frequency_unit(self.polynomials)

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
        room = patterns.largest_mcmillan_degree(self.written) - self.exact.degree()
        return excuse_order(self.written, missing, surplus, room)


def excuse_order(
    written: TransferCoefficients, missing: int, surplus: int, room: int
) -> tuple[Verdict, str] | None:
    """Nearby plants have up to `room` more poles and zeros, and fewer if some nearly cancel."""
    if surplus > room or not (missing or surplus):
        return None
    if missing:
        plant = written.transfer_matrix()
        if not plant.is_proper() or missing > plant.mcmillan_degree():
            return None
        verdict = distance_to_lower_order(plant, missing).verdict_on_degeneracy()
        return None if verdict is Verdict.WRONG else (verdict, "invented-degeneracy")
    return Verdict.INACCURATE, "missed-degeneracy"
