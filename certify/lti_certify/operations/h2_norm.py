"""The H2 norm. Where it is infinite, an error is a fair answer too."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import edge_plants, physical, planted
from lti_certify.cases.arguments import SS, Case
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_number
from lti_certify.compare.conditioning import by_measurement
from lti_certify.compare.expectations import LEEWAY, Expectation, tolerates
from lti_certify.compare.filters import require_squarable, rough_lyapunov
from lti_certify.compare.grading import Grade, grade
from lti_certify.compare.near_poles import least_h2_norm
from lti_certify.compare.norms import (
    RATIO_OF_ROUNDINGS,
    Finite,
    is_near_boundary,
    judge_finite,
    judge_infinite,
    near_number,
    speed_and_gain,
    square_root,
)
from lti_certify.compare.poles import Eigenvalues
from lti_certify.compare.reference import Reference
from lti_certify.compare.stability import (
    distance_to_stable,
)
from lti_certify.compare.verdicts import Judgement, Verdict, verdict_at
from lti_certify.core.floats import Array, norm, quadruple
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import signed_distances
from lti_certify.core.precision import precision
from lti_oracle import StateSpace, h2_norm_squared, h2_norm_squared_bounds
from lti_strategies import periods
from lti_strategies.draws import one_in

# A Gramian in a poor basis is off by up to this many units of roundoff.
_GRAMIAN_ROUNDINGS = 100
# About what floating point makes of 1/0, when rounding has moved the 0.
_ROUNDED_INFINITY = 1e15


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    if one_in(draw, 5):
        return draw(planted.around_the_boundary("ss"))
    dt = draw(periods())
    return draw(planted.singles("ss", stable=True, strictly_proper=not dt, dt=dt))


_EDGES = [physical.singles_of(edge_plants.lopsided, "ss", stable=True)] * 3


@operation(Cases(_planted(), physical.mostly_stable(), edges=_EDGES), "H2 norm", system=SS)
def h2_norm(system: StateSpace) -> Reference:
    """The result is the H2 norm: infinite if unstable, or with continuous feedthrough."""
    return H2Norm(system)


@dataclass(frozen=True)
class H2Norm(Reference):
    system: StateSpace

    def judge(self, raw: Answer[object]) -> Judgement:
        answer, system = read_number(raw), self.system
        square = h2_norm_squared_bounds(system)
        if square is None:
            is_clear = _has_continuous_feedthrough(system) or _is_clearly_unstable(system)
            return judge_infinite(answer, system, (lambda x: math.inf) if is_clear else _least_h2)
        graded = partial(_grade_h2, square.lower)

        def least(tame: StateSpace) -> float:
            return _least_h2(tame, math.sqrt(_of_gramians(_h2_bound(tame)) * precision().rounding))

        finite = Finite(square_root(square.lower), graded, least, _h2_unit(system))
        return judge_finite(answer, system, finite, has_hidden_mode=not system.is_stable())

    def may_refuse(self) -> bool:
        system = self.system
        return (
            _has_continuous_feedthrough(system)
            or not system.is_stable()
            or is_near_boundary(system)
        )

    def expect(self) -> Expectation:
        system = self.system
        square = h2_norm_squared(system)
        if square is None:
            near = near_number(math.inf, 0)
        elif not system.is_stable():
            near = near_number(math.sqrt(square), math.sqrt(square))
        else:
            exact, bound = math.sqrt(square), _h2_bound(system)
            # The root of a square that is off by δ is off by δ/root, and never by more than √δ.
            condition = bound and bound / max(exact, math.sqrt(bound * LEEWAY))
            near = near_number(exact, condition)._replace(exact=square)
        # It is fragile if a finite norm may come out infinite, or the reverse.
        rival = _ROUNDED_INFINITY if square is None else math.inf
        return Expectation(near, tolerates(self.judge, [rival]))


def _h2_unit(system: StateSpace) -> float:
    speed, gain = speed_and_gain(system)
    return gain * math.sqrt(speed)


def _least_h2(system: StateSpace, blur: float = 0.0) -> float:
    """Beside the boundary, the rounding of a Gramian can cancel nearly all of the square."""
    sure = least_h2_norm(system)
    return max(sure * precision().nearby, sure - blur - RATIO_OF_ROUNDINGS * _h2_unit(system))


def _grade_h2(square: Fraction, system: StateSpace, found: float) -> Grade:
    """Compares the squares, since a root magnifies the rounding of a norm near zero."""
    exact = square_root(square)
    gap = abs(math.copysign(found * found, found) - exact**2)
    forward_error = abs(found / exact - 1) if exact else 0

    def graded(condition: Array | float) -> Grade:
        return grade(np.array([gap]), np.array([forward_error]), np.array([condition]))

    def change(perturbation: Perturbation) -> float:
        moved = h2_norm_squared_bounds(perturbation.system(system))
        return math.inf if moved is None else float(abs(moved.lower - square))

    bound = _h2_bound(system)
    if (by_bound := graded(bound)).verdict is not Verdict.ILL_POSED:
        return by_bound
    # The bound is too generous to excuse a visible error, so measure. But no perturbation
    # shows the rounding of the Gramian itself, and that share of the bound stays.
    gramian = _of_gramians(bound)
    return by_measurement(
        lambda condition: graded(np.fmax(condition, gramian)), float(square), change
    )


def _of_gramians(bound: float) -> float:
    return bound * _GRAMIAN_ROUNDINGS * precision().epsilon / precision().rounding


def _h2_bound(system: StateSpace) -> float:
    """The condition number of the square, for a method whose Gramian has a small residual."""
    A, B, C, D = quadruple(system)
    if not system.nstates:
        return norm(D) ** 2
    if not system.is_stable():
        A, B, C = _mirrored(A, B, C, bool(system.dt))
    reachability = norm(rough_lyapunov(A, B @ B.conj().T, bool(system.dt)))
    observability = norm(rough_lyapunov(A.conj().T, C.conj().T @ C, bool(system.dt)))
    a, b, c, d = map(norm, (A, B, C, D))
    require_squarable(B, C, reachability * observability + d * d)
    # A residual as large as the equation's terms reaches the square through the other Gramian.
    residual = (1 + a * a if system.dt else 2 * a) * reachability + b * b
    return residual * observability + c * c * reachability + d * d


def _mirrored(A: Array, B: Array, C: Array, discrete: bool) -> tuple[Array, Array, Array]:
    """With the unstable modes reflected in the boundary, where they then weigh as much."""
    from scipy.linalg import schur

    T, basis = schur(A, "complex")
    places = T.diagonal()
    images = 1 / places.conj() if discrete else -places.conj()
    np.fill_diagonal(T, np.where(signed_distances(places, discrete) > 0, images, places))
    return T, basis.conj().T @ B, C @ basis


# What makes a norm infinite, or nearly so


def _has_continuous_feedthrough(system: StateSpace) -> bool:
    return not (system.dt or system.D.is_zero())


def _is_clearly_unstable(system: StateSpace) -> bool:
    """Whether a pole that is not hidden lies further out than rounding can move it."""
    poles = Eigenvalues(system, system.minimal_realization().pole_polynomial())
    return verdict_at(distance_to_stable(poles, bool(system.dt))) is not Verdict.PASS
