"""A state feedback that places the poles. With several inputs, many gains are right."""

import cmath
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import cast

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.cases import physical, scope
from lti_certify.cases.arguments import POLES, Case, Matrices
from lti_certify.cases.equations import dynamic, unforced
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, quoted, read_matrix
from lti_certify.compare.equations import gain_text, require_sane, size_of_loop
from lti_certify.compare.evidence import Places
from lti_certify.compare.poles import Eigenvalues
from lti_certify.compare.probes import RAISES, RESULT, Function, Probe, Variable
from lti_certify.compare.reference import Reference
from lti_certify.compare.roots import judge_roots
from lti_certify.compare.values import PROBE_SHARE, halfway
from lti_certify.compare.verdicts import PASSED, VISIBLE, Judgement, Verdict, verdict_on_degeneracy
from lti_certify.core.degeneracy import distance_to_unreachable
from lti_certify.core.floats import (
    LARGE,
    array,
    norm,
    root_list,
    rounded,
    vector,
)
from lti_certify.core.points import modes, roots_of
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text
from lti_oracle import (
    Matrix,
    Poly,
    StateSpace,
    uncontrollable_polynomial,
)
from lti_strategies.draws import NONZERO, between, numbers, one_in, table
from lti_strategies.physical.timing import rates
from lti_strategies.quantities import decimal, shortened

Poles = tuple[complex, ...]

_REAL_PARTS = (-1, -2, -3, -0.5, -4, -1.5, 0, 0.5, -5, -0.25, 1, -6)


def _unit_of(A: Matrix) -> float:
    """A power of two near the spectral radius if that is far from 1, so poles can suit A."""
    radius = abs(modes(unforced(A))).max() or norm(array(A)) or 1
    return 1.0 if 1 / 16 < radius < 16 else float(2 ** np.round(np.log2(radius)))


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    system = dynamic(draw, 6, minimal=not one_in(draw, 3))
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
def _physical(draw: st.DrawFn) -> Case:
    plant = physical.plant(draw, most=6)
    exact: StateSpace = physical.in_time_base(draw, plant)[0]
    system = rounded(exact)
    assume(system.controllable_rank() == system.nstates)
    poles = _faster_poles(exact, decimal(draw, 1, 5), between(draw, 0, 2))
    # A list of poles has no order, and conjugates need not stand side by side.
    order = numbers(draw, 1, (poles, poles[::-1], poles[::2] + poles[1::2]))[0]
    return system.A, system.B, order


@st.composite
def _all_alike(draw: st.DrawFn) -> Case:
    """Every pole in one place: critical damping, or a deadbeat loop."""
    A, B, poles = cast(tuple[Matrix, Matrix, Poles], draw(_physical()))
    assume(len(poles) > 2)
    is_deadbeat = _driven(A, B, poles).dt and one_in(draw, 2)
    return A, B, (0j if is_deadbeat else complex(poles[0].real),) * len(poles)


@st.composite
def _left_in_place(draw: st.DrawFn) -> Case:
    """Some poles are asked to stay, which makes a Sylvester equation singular."""
    rate = decimal(draw, 0.01, 1000)
    speeds = [rate * (k + 1) for k in range(between(draw, 2, 4))]
    inputs = table(draw, len(speeds), scope.shape(draw, 2)[1], NONZERO)
    poles = [-x if k == 0 or one_in(draw, 3) else -5 * x for k, x in enumerate(speeds)]
    return -Matrix.diagonal(speeds), Matrix(inputs), tuple(map(complex, poles))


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


def _can_ask(A: Matrix, B: Matrix, poles: Poles) -> bool:
    paired = all(poles.count(pole) == poles.count(pole.conjugate()) for pole in poles)
    return paired and A.shape == (len(poles),) * 2 and B.shape[0] == len(poles) and 0 not in B.shape


def _around(system: StateSpace) -> Iterator[Case]:
    if system.nstates:
        unit = _unit_of(system.A)
        yield system.A, system.B, tuple(complex(-unit * (k + 1)) for k in range(system.nstates))
        for style in range(3 if system.nstates <= LARGE else 0):
            yield system.A, system.B, _faster_poles(system, Fraction(2), style)


_CASES = Cases(
    _planted(),
    _physical(),
    edges=[_all_alike(), _left_in_place(), _all_alike()],
    accepts=_can_ask,
    otherwise="the poles are not one for each state, in conjugate pairs",
    around=_around,
    subject=_driven,
    # Beyond this, placing every pole is too ill-conditioned to judge, and robust methods crawl.
    most_states=LARGE,
    has_vectors=False,
)


@operation(_CASES, "Pole placement", A=Matrices("n", "n"), B=Matrices("n", "m"), poles=POLES)
def place(A: Matrix, B: Matrix, poles: Poles) -> Reference:
    """A − BK has the poles asked for. If no such K exists, the result is an error."""
    fixed, wanted = uncontrollable_polynomial(A, B), _polynomial(poles)
    return Placement(A, B, poles, wanted) if fixed.divides(wanted) else NoGain(fixed)


def _polynomial(poles: Poles) -> Poly:
    parts = [(Fraction(pole.real), Fraction(pole.imag)) for pole in poles if pole.imag >= 0]
    return Poly.product(Poly([1, -2 * a, a * a + b * b] if b else [1, -a]) for a, b in parts)


def _closed_loop(A: Matrix, B: Matrix, K: Matrix, dt: Fraction) -> Eigenvalues:
    closed = StateSpace(A - B @ K, B, K, dt=dt)
    return Eigenvalues(closed, closed.pole_polynomial(), size_of_loop(A, B, K))


@dataclass(frozen=True)
class Placement(Reference):
    """Each wanted pole must be an eigenvalue of a matrix near A − BK."""

    A: Matrix
    B: Matrix
    poles: Poles
    wanted: Poly

    def judge(self, raw: Answer[object]) -> Judgement:
        A, B, poles, wanted = self.A, self.B, np.array(self.poles), self.wanted
        answer, dt = read_matrix(raw, B.shape[::-1]), _driven(A, B, self.poles).dt
        require_sane(answer, B, max(norm(array(A)), norm(vector(wanted))))
        closed = _closed_loop(A, B, answer.value, dt)
        if closed.exact == wanted:
            return PASSED
        judgement = judge_roots(Answer(RESULT, poles), closed)
        if judgement.verdict is Verdict.PASS and not answer.exact:
            return PASSED
        placed = roots_of([closed.exact])
        loop = Variable("A") - Variable("B") @ Function.RESHAPE(answer.name, answer.value.shape)
        probe = halfway(Function.POLY(loop), vector(wanted), vector(closed.exact))
        if (
            probe.tolerance < VISIBLE * abs(vector(wanted)).max()
            and judgement.verdict is not Verdict.PASS
        ):
            points = closed.points()
            ratios = abs(
                np.prod((points[:, None] - placed) / (points[:, None] - poles), axis=1) - 1
            )
            at = int(np.nan_to_num(np.fmin(ratios, 1) / closed.condition(points)).argmax())
            ratio = Function.RATIO_AT(complex(points[at]), Function.EIGVALS(loop), poles)
            probe = Probe(ratio, 1.0, float(ratios[at]) * PROBE_SHARE)
        return replace(
            judgement,
            verdict=Verdict.WRONG if answer.exact else judgement.verdict,
            reason=judgement.reason or Reason.VALUE,
            expected=f"a gain that places {array_text(poles)}",
            observed=gain_text(answer.value, placed),
            probe=probe,
            evidence=Places(poles, placed),
        )

    def judge_refusal(self, crash: Judgement) -> Judgement:
        # A pair next to an unreachable one may be refused, since no method can tell them apart.
        verdict = verdict_on_degeneracy(distance_to_unreachable(array(self.A), array(self.B), 1))
        return (
            crash
            if verdict is Verdict.WRONG
            else crash.because(verdict, Reason.INVENTED_DEGENERACY)
        )


@dataclass(frozen=True)
class NoGain(Reference):
    # The modes that no gain moves.
    fixed: Poly

    def judge(self, answer: Answer[object]) -> Judgement:
        if answer.value is None:
            return PASSED
        return Judgement(
            Verdict.WRONG,
            Reason.NO_GAIN_EXISTS,
            f"an error: no gain moves the modes {array_text(root_list(self.fixed))}",
            quoted(answer.value),
            probe=RAISES,
        )

    def judge_refusal(self, crash: Judgement) -> Judgement:
        return PASSED
