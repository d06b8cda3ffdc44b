"""Says in plain words why an operation has no answer for a user's data."""

from fractions import Fraction

from lti_certify.cases.arguments import Case, systems_of
from lti_certify.cases.periods import can_sample
from lti_certify.checks.check import Check
from lti_certify.checks.operation import names_of
from lti_certify.core.floats import is_improper
from lti_certify.core.points import modes, written_poles
from lti_certify.operations.bandwidth import x_bandwidth
from lti_certify.operations.canonical_forms import reachable_form
from lti_certify.operations.impulse import impulse
from lti_certify.operations.initial import initial
from lti_certify.operations.lqe import lqe
from lti_certify.operations.lqr import lqr
from lti_certify.operations.margins import (
    x_gain_margin,
    x_nyquist_count,
    x_phase_margin,
    x_stability_margin,
)
from lti_certify.operations.partial_fractions import partial_fractions
from lti_certify.operations.riccati import care, dare
from lti_certify.operations.simulate import simulate
from lti_certify.operations.step import step
from lti_certify.operations.step_info import step_info
from lti_certify.operations.zpk import x_to_zpk
from lti_certify.targets.questions import IMPROPER
from lti_oracle import StateSpace, uncontrollable_polynomial

THE_SYSTEM = "the system"


_MARGINS = names_of(x_gain_margin, x_phase_margin, x_stability_margin, x_nyquist_count)
_SCALAR = _MARGINS | names_of(x_bandwidth, step_info, reachable_form, partial_fractions, x_to_zpk)
_RESPONSES = names_of(step, impulse, initial, simulate)
# So many e-folds leave nothing of a mode.
_GONE = 1000
# What each lacks without stability.
_STABLE = {
    "step_info": "its overshoot means nothing",
    "hankel_singular_values": "it has no Hankel singular values",
    "balanced_truncation": "it has no balanced form",
}


def is_only_stiff(check: Check, case: Case) -> bool:
    """Whether a response lacks nothing but that its fastest modes are gone within one step."""
    if check.id not in _RESPONSES or (system := systems_of(case)[0]).dt:
        return False
    period = case[1]
    assert isinstance(period, Fraction)
    steps = modes(system) * float(period)
    lasting = steps[steps.real > -_GONE]
    slow = StateSpace([[Fraction(lasting.real.max(initial=0))]], [[1]], [[1]])
    shorter = system, period / 2 ** int(abs(steps).max(initial=0)).bit_length(), *case[2:]
    is_tame = can_sample(slow, Fraction(1), "zoh") and abs(lasting).max(initial=0) <= _GONE
    return bool(is_tame) and check.admits(shorter)


def why_not(check: Check, case: Case) -> str:
    name, systems = check.id, systems_of(case)
    if len({x.dt for x in systems}) > 1:
        return "the systems have different sampling periods"
    if not check.cases.takes_improper and any(map(is_improper, systems)):
        return IMPROPER
    if name in _SCALAR and systems[0].shape != (1, 1):
        return "the system has several inputs or outputs"
    if name in (*_STABLE, *_MARGINS):
        system = systems[0]
        poles = written_poles(system)[0]
        hidden = poles // system.transfer_matrix().pole_polynomial()
        _, on, outside = system.stability_region.count_roots(poles if name in _STABLE else hidden)
        if name in _STABLE and on + outside:
            state = "is unstable" if outside else "has a pole on the stability boundary"
            return f"{THE_SYSTEM} {state}, so {_STABLE[name]}"
        if on + outside:
            return "the loop hides a mode that is not stable, so no margin makes it safe"
    if name in _RESPONSES and not systems[0].dt:
        period = case[1]
        assert isinstance(period, Fraction)
        if not can_sample(systems[0], period, "zoh"):
            return f"its step is far too long for the fastest mode of {THE_SYSTEM}"
    if name in names_of(lqr, lqe, care, dare) and not _is_stabilizable(check, case):
        return "no gain can make the loop stable"
    return check.cases.otherwise


def _is_stabilizable(check: Check, case: Case) -> bool:
    (system,) = check.subjects(case)
    assert isinstance(system, StateSpace)
    pair = system.transpose() if check.id in names_of(lqe) else system
    return system.stability_region.is_stable(uncontrollable_polynomial(pair.A, pair.B))
