"""`lyap`, `dlyap`, `place` and `lqr`."""

import cmath
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.judge import equations
from lti_certify.judge.answers import read_matrix
from lti_certify.judge.degeneracy import distance_to_unreachable
from lti_certify.judge.floats import LARGE, array, norm, rounded
from lti_certify.judge.points import modes
from lti_certify.judge.verdicts import PASSED, Judgement, Verdict, verdict_on_degeneracy
from lti_certify.operations import cases, physical, scope
from lti_certify.operations.check import Case, Check
from lti_certify.operations.scaling import rescaled
from lti_certify.operations.session import Session, refusal
from lti_certify.targets.process import Refusal
from lti_oracle import (
    Matrix,
    Poly,
    StateSpace,
    has_unique_lyapunov_solution,
    uncontrollable_polynomial,
)
from lti_strategies.draws import SPARSE, between, numbers, one_in, table
from lti_strategies.physical.design import weights_for
from lti_strategies.physical.timing import rates
from lti_strategies.quantities import decimal, shortened

Poles = tuple[complex, ...]

_REAL_PARTS = (-1, -2, -3, -0.5, -4, -1.5, 0, 0.5, -5, -0.25, 1, -6)


def _gram(draw: st.DrawFn, size: int) -> Matrix:
    factor = Matrix(table(draw, size, between(draw, 1, size), SPARSE))
    return factor @ factor.transpose()


def _dynamic(draw: st.DrawFn, max_states: int, **options: object) -> StateSpace:
    shape = scope.shape(draw)
    system = rounded(
        rescaled(draw, draw(cases.systems("ss", max_states, shape, min_states=1, **options)))[0]
    )
    assert isinstance(system, StateSpace)
    assume(system.nstates)
    return system


@st.composite
def _lyapunov_cases(draw: st.DrawFn, discrete: bool) -> Case:
    A = _dynamic(draw, cases.MAX_STATES, dt=int(discrete), stable=not one_in(draw, 3)).A
    size = A.shape[0]
    while not has_unique_lyapunov_solution(A, discrete):
        A = A * Fraction(3, 4) if discrete else A - Matrix.identity(size) * Fraction(1, 4)
    if one_in(draw, 3):
        half = Matrix(table(draw, size, size))
        return A, half + half.transpose()
    return A, _gram(draw, size) + Matrix.identity(size) * int(not one_in(draw, 3))


@st.composite
def _physical_lyapunov(draw: st.DrawFn, discrete: bool) -> Case:
    """A Gramian, or the certificate of stability that Q = I gives."""
    (system,) = physical.in_time_base(draw, physical.plant(draw, stable=True), discrete=discrete)
    assume(bool(system.dt) == discrete)
    options = list(_lyapunov_around(system))
    return options[between(draw, 0, len(options) - 1)]


def _lyapunov_around(system: StateSpace) -> Iterator[Case]:
    yield system.A, Matrix.identity(system.nstates)
    for x in (system, system.transpose())[: 2 if system.nstates <= LARGE else 1]:
        yield x.A, x.B @ x.B.transpose()


def _unforced(A: Matrix, dt: int = 0) -> StateSpace:
    size = A.shape[0]
    return StateSpace(A, Matrix.zeros(size, 1), Matrix.zeros(1, size), dt=dt)


def _lyapunov_check(name: str, discrete: bool, equation: str) -> Check:
    def accepts(A: Matrix, Q: Matrix) -> bool:
        fits = A.shape == Q.shape != (0, 0) and Q.transpose() == Q
        return fits and has_unique_lyapunov_solution(A, discrete)

    def judge(session: Session, A: Matrix, Q: Matrix) -> Judgement:
        answer = session.call_or_error(name, A, Q)
        if isinstance(answer.value, Refusal):
            return equations.judge_refused_lyapunov(refusal(name, answer.value), A, discrete)
        return equations.judge_lyapunov(read_matrix(answer, A.shape), A, Q, discrete)

    return Check(
        name,
        (name,),
        {"A": "n×n", "Q": "n×n"},
        lambda offer: _lyapunov_cases(discrete),
        judge,
        f"The result is the X with {equation}.",
        accepts,
        around=lambda x: _lyapunov_around(x) if bool(x.dt) == discrete else (),
        physical=lambda offer: _physical_lyapunov(discrete),
        subject=lambda A, Q: _unforced(A, int(discrete)),
        expect=lambda A, Q: equations.expect_lyapunov(A, Q, discrete),
    )


def _unit_of(A: Matrix) -> float:
    """A power of two near the spectral radius if that is far from 1, so poles can suit A."""
    radius = abs(modes(_unforced(A))).max() or norm(array(A)) or 1
    return 1.0 if 1 / 16 < radius < 16 else float(2 ** np.round(np.log2(radius)))


@st.composite
def _placement_cases(draw: st.DrawFn) -> Case:
    system = _dynamic(draw, 6, minimal=not one_in(draw, 3))
    repeats, poles = one_in(draw, 5), list[complex]()
    while len(poles) < system.nstates:
        real = numbers(draw, 1, _REAL_PARTS)[0]
        imag = numbers(draw, 1, (0, 0, 1, 2))[0] if len(poles) + 1 < system.nstates else 0
        while complex(real, imag) in poles and not repeats:
            real -= 1
        poles += [complex(real, imag), complex(real, -imag)] if imag else [complex(real)]
    if repeats and len(poles) > 1 and not (poles[0].imag or poles[-1].imag):
        poles[-1] = poles[0]
    unit = _unit_of(system.A)
    return system.A, system.B, tuple(pole * unit for pole in poles)


@st.composite
def _physical_placement(draw: st.DrawFn) -> Case:
    plant = physical.plant(draw, most=6)
    exact: StateSpace = physical.in_time_base(draw, plant)[0]
    system = rounded(exact)
    assume(system.controllable_rank() == system.nstates)
    poles = _faster_poles(exact, decimal(draw, 1, 5), between(draw, 0, 2))
    # A list of poles has no order, and conjugates need not stand side by side.
    order = numbers(draw, 1, (poles, poles[::-1], poles[::2] + poles[1::2]))[0]
    return system.A, system.B, order


def _faster_poles(system: StateSpace, speedup: Fraction, style: int) -> Poles:
    """Each mode made faster and well damped; or all in a row, or in pairs, near the middle one."""
    speeds, size = rates(system), system.nstates
    places = modes(system)
    own = abs(np.log(places + 1e-300) / float(system.dt) if system.dt else places)
    own = np.sort(np.clip(own, float(speeds.slowest), float(speeds.fastest)))
    bases = own if style == 0 else [own[(size - 1) // 2]] * size
    wanted = [-float(shortened(x * speedup) * (1 + Fraction(k, 5))) for k, x in enumerate(bases)]
    poles = list(map(complex, wanted))
    for k in range(0, size - 1, 2) if style != 1 else ():
        if style == 2 or wanted[k + 1] > 2 * wanted[k]:
            poles[k : k + 2] = complex(wanted[k], wanted[k]), complex(wanted[k], -wanted[k])
    if not system.dt:
        return tuple(poles)
    # No loop is designed to be much faster than its own sampling.
    period = min(float(system.dt), 2 / max(map(abs, poles)))
    return tuple(cmath.exp(pole * period) for pole in poles)


def _driven(A: Matrix, B: Matrix, poles: Poles) -> StateSpace:
    """The call has no time base. It counts as discrete if the poles are stable only there."""
    discrete = all(abs(pole) < 1 for pole in poles) and any(pole.real >= 0 for pole in poles)
    return StateSpace(A, B, Matrix.zeros(1, A.shape[0]), dt=int(discrete))


def _polynomial(poles: Poles) -> Poly:
    parts = [(Fraction(pole.real), Fraction(pole.imag)) for pole in poles if pole.imag >= 0]
    return Poly.product(Poly([1, -2 * a, a * a + b * b] if b else [1, -a]) for a, b in parts)


def _can_ask(A: Matrix, B: Matrix, poles: Poles) -> bool:
    paired = all(poles.count(pole) == poles.count(pole.conjugate()) for pole in poles)
    return paired and A.shape == (len(poles),) * 2 and B.shape[0] == len(poles) and 0 not in B.shape


def _place(session: Session, A: Matrix, B: Matrix, poles: Poles) -> Judgement:
    fixed, wanted = uncontrollable_polynomial(A, B), _polynomial(poles)
    answer = session.call_or_error("place", A, B, poles)
    refused = isinstance(answer.value, Refusal)
    if not fixed.divides(wanted):
        return (
            PASSED if refused or answer.value is None else equations.no_gain_exists(answer, fixed)
        )
    if refused:
        # A pair next to an unreachable one may be refused, since no method can tell them apart.
        verdict = verdict_on_degeneracy(distance_to_unreachable(array(A), array(B), 1))
        crash = refusal("place", answer.value)
        return crash if verdict is Verdict.WRONG else crash.because(verdict, "invented-degeneracy")
    gain = read_matrix(answer, B.shape[::-1])
    return equations.judge_placement(gain, A, B, np.array(poles), wanted, _driven(A, B, poles).dt)


def _placement_around(system: StateSpace) -> Iterator[Case]:
    if system.nstates:
        unit = _unit_of(system.A)
        yield system.A, system.B, tuple(complex(-unit * (k + 1)) for k in range(system.nstates))
        for style in range(3 if system.nstates <= LARGE else 0):
            yield system.A, system.B, _faster_poles(system, Fraction(2), style)


def _has_optimum(system: StateSpace, Q: Matrix, R: Matrix) -> bool:
    region = system.stability_region
    return (
        system.nstates > 0
        and (Q.shape, R.shape) == (system.A.shape, (system.ninputs, system.ninputs))
        and Q.is_positive_semidefinite()
        and R.is_positive_definite()
        and region.is_stable(uncontrollable_polynomial(system.A, system.B))
        and region.is_stable(uncontrollable_polynomial(system.A.transpose(), Q))
    )


@st.composite
def _regulator_cases(draw: st.DrawFn) -> Case:
    system = _dynamic(draw, 6, **{"stable" if one_in(draw, 3) else "minimal": True})
    states, inputs = system.B.shape
    Q, R = _gram(draw, states), _gram(draw, inputs) + Matrix.identity(inputs)
    if not one_in(draw, 3) or not _has_optimum(system, Q, R):
        Q = Q + Matrix.identity(states)
    return system, Q, R * numbers(draw, 1, (1, 1, 2, 0.25, 16))[0]


@st.composite
def _physical_regulators(draw: st.DrawFn) -> Case:
    (system,) = physical.in_time_base(draw, physical.plant(draw, most=6))
    return system, *weights_for(draw, system)


def _regulators_around(system: StateSpace) -> Iterator[Case]:
    Q, R = Matrix.identity(system.nstates), Matrix.identity(system.ninputs)
    return ((system, Q, R * effort) for effort in (1, 100))


def _lqr(session: Session, system: StateSpace, Q: Matrix, R: Matrix) -> Judgement:
    answer = session.call_or_error("lqr", system, Q, R)
    if isinstance(answer.value, Refusal):
        return equations.judge_refused_regulator(refusal("lqr", answer.value), system, Q, R)
    return equations.judge_regulator(read_matrix(answer, system.B.shape[::-1]), system, Q, R)


CHECKS = [
    _lyapunov_check("lyap", False, "AX + XAᵀ + Q = 0"),
    _lyapunov_check("dlyap", True, "AXAᵀ − X + Q = 0"),
    Check(
        "place",
        ("place",),
        {"A": "n×n", "B": "n×m", "poles": "poles"},
        lambda offer: _placement_cases(),
        _place,
        "A − BK has the poles asked for. If no such K exists, the result is an error.",
        _can_ask,
        around=_placement_around,
        physical=lambda offer: _physical_placement(),
        # Beyond this, placing every pole is too ill-conditioned to judge, and robust methods crawl.
        most_states=LARGE,
        subject=_driven,
    ),
    Check(
        "lqr",
        ("lqr",),
        {"system": "ss", "Q": "n×n", "R": "m×m"},
        lambda offer: _regulator_cases(),
        _lqr,
        "The result is the stabilizing gain that minimizes the cost xᵀQx + uᵀRu over all time.",
        _has_optimum,
        around=_regulators_around,
        physical=lambda offer: _physical_regulators(),
    ),
]
