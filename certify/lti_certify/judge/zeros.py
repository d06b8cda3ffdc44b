"""Zeros as root problems: the places where the system matrix, or the plant, loses rank."""

import math

import numpy as np

from lti_certify.judge import patterns
from lti_certify.judge.degeneracy import amplifies_either_way
from lti_certify.judge.floats import Array, Data, norm, quadruple, quotient, singular_values, vector
from lti_certify.judge.poles import TransferPoles
from lti_certify.judge.roots import RootProblem
from lti_certify.judge.sensitivity import Response, envelope
from lti_certify.judge.verdicts import Distance, Verdict
from lti_oracle import StateSpace, TransferCoefficients

_MISSED = Verdict.INACCURATE, "missed-degeneracy"


def zero_problem(system: Data) -> RootProblem:
    return InvariantZeros(system) if isinstance(system, StateSpace) else TransmissionZeros(system)


class InvariantZeros(RootProblem):
    projective = True

    def __init__(self, system: StateSpace) -> None:
        self.system, self.exact = system, system.zero_polynomial()
        self.landmarks = [system.pole_polynomial()]
        self.rank = system.nstates + system.transfer_matrix().normal_rank()
        A, B, C, D = quadruple(system)
        a, b, c, d = (norm(part) for part in (A, B, C, D))
        # Scaling the inputs or the outputs moves no zero.
        a = a or (b * c / d if b * c * d else 1.0)
        into, out = a / (b or a), a / (c or a)
        damping = math.sqrt(max(1.0, into * out * d / a))
        into, out = into / damping, out / damping
        self.matrices = [
            np.block([[A, into * B], [out * C, into * out * D]]),
            np.block([[A, B], [C, D]]),
        ]
        self.identity = np.zeros_like(self.matrices[0])
        self.identity[: len(A), : len(A)] = np.eye(len(A))

    def _conditions(self, points: Array) -> Array:
        """By yardstick and point, the pencil's size over each of its nonzero singular values."""
        shift = points[:, None, None] * self.identity
        return np.array(
            [
                ((norm(matrix) or 1) + abs(points[:, None]))
                / singular_values(matrix - shift)[:, : self.rank]
                for matrix in self.matrices
            ]
        )

    def residuals(self, places: Array) -> Array:
        return np.asarray(1 / self._conditions(places).max(axis=2, initial=0))

    def slack(self, points: Array) -> Array:
        return np.asarray(self._conditions(points).sum(axis=2))

    def excuse(self, missing: int, surplus: int, residual: Distance) -> tuple[Verdict, str] | None:
        pattern = abs(self.matrices[1]) + self.identity
        if self.rank == max(pattern.shape):
            return None
        # Next to a pencil that has lost rank are pencils with zeros anywhere.
        if self.rank < patterns.pattern_rank(pattern):
            return _MISSED
        if self.rank < min(pattern.shape) and amplifies_either_way(self.system):
            return _MISSED
        if residual.verdict() is Verdict.WRONG:
            return None
        if not missing:
            return Verdict.INACCURATE, "nearby-zero"
        displayed = self.exact.degree() - missing < patterns.generic_zero_count(self.system)
        return None if displayed and not amplifies_either_way(self.system) else _MISSED


class TransmissionZeros(RootProblem):
    projective = True

    def __init__(self, written: TransferCoefficients) -> None:
        self.written, self.plant = written, written.transfer_matrix()
        self.exact, self.rank = self.plant.zero_polynomial(), self.plant.normal_rank()
        self.poles = TransferPoles(written, self.plant, self.plant.pole_polynomial())
        self.landmarks = [self.poles.exact]

    def _conditions(self, points: Array) -> Array:
        """As for invariant zeros, with the zero polynomial itself as one more way to find them."""
        response, poly = Response.of(self.written, points), vector(self.exact)
        values = singular_values(response.values)[:, : self.rank]
        direct = envelope(poly, points, self.poles.unit) / abs(np.polyval(poly, points))
        return np.concatenate([response.slack[:, :, None] / values, direct[:, :, None]], axis=2)

    def residuals(self, places: Array) -> Array:
        return quotient(1, self._conditions(places).max(axis=2))

    def slack(self, points: Array) -> Array:
        return np.asarray(self._conditions(points).sum(axis=2) + self.poles.slack(points))

    def excuse(self, missing: int, surplus: int, residual: Distance) -> tuple[Verdict, str] | None:
        pattern = np.array([[bool(entry) for entry in row] for row in self.written.num.tolist()])
        if self.rank < patterns.pattern_rank(pattern):
            return _MISSED
        if residual.verdict() is Verdict.WRONG:
            return None
        # Only a plant that is square once its zero rows and columns go has zeros that persist.
        if self.rank < max(pattern.any(axis=0).sum(), pattern.any(axis=1).sum()):
            return _MISSED
        return self.poles.excuse_order(missing, surplus)
