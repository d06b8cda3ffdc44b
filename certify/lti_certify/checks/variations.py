"""Cases near a given one: with one piece changed, or made harder in one way."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases.arguments import Argument, Case, Role, kind_of
from lti_certify.cases.arguments.systems import with_gain
from lti_certify.cases.scaling import in_time_unit
from lti_certify.checks.check import Check
from lti_certify.compare.response import rounded_values
from lti_certify.core.floats import Data, array
from lti_certify.core.points import modes, points_around, signed_distances
from lti_oracle import Matrix, Poly, Sections, StateSpace, TransferCoefficients
from lti_strategies.draws import numbers, one_in

Change = Callable[[Check, Case], Case]

# A harder case stays physical: time constants from nanoseconds to centuries, a spread of them that
# double precision can hold, sampling at a billionth of one, and a quality factor of 1e5.
_RATES = 1e-10, 1e10
_MOST_SPREAD = 1e9
_LEAST_DAMPING = 5e-6
_SIZES = 1e-15, 1e15
_MOST_SAMPLES = 5000


def siblings(case: Case) -> list[Case]:
    """The case with just one argument, or one part of a system, changed.

    Called right after the case, these show what a target keeps from one call to the next.
    """
    return [
        (*case[:index], other, *case[index + 1 :])
        for index, argument in reversed(list(enumerate(case)))
        for other in kind_of(argument).siblings(argument)
        if other != argument
    ]


def _on_plants(change: Callable[[Data], Data]) -> Change:
    """Changes every system of a case, or the one that its matrices stand for."""

    def changed_case(check: Check, case: Case) -> Case:
        if check.cases.subject is None:
            return tuple(change(x) if isinstance(x, Data) else x for x in case)
        changed = change(subject := check.cases.subject(*case))
        assert isinstance(changed, StateSpace)
        # The B and C of a Sylvester equation are no parts of its subject.
        return tuple(
            changed.matrices()[name] if subject.matrices().get(name) == x else x
            for name, x in check.named(case).items()
        )

    return changed_case


def _with_roles(check: Check, case: Case) -> list[tuple[Role | None, Argument]]:
    return [(kind.role, x) for kind, x in zip(check.parameters.values(), case, strict=False)]


def _on_argument(role: Role, factor: Fraction | int) -> Change:
    def changed_case(check: Check, case: Case) -> Case:
        return tuple(
            x * factor if its is role and isinstance(x, Fraction | int | complex | Matrix) else x
            for its, x in _with_roles(check, case)
        )

    return changed_case


def _substituted(system: TransferCoefficients, inner: Poly) -> TransferCoefficients:
    def composed(poly: Poly) -> Poly:
        terms = enumerate(reversed(poly.coefficients()))
        return sum((inner**k * x for k, x in terms), Poly(0))

    return system.rewritten(lambda num, den: (composed(num), composed(den)))


def _retimed(unit: Fraction, system: Data) -> Data:
    if isinstance(system, StateSpace):
        return system if system.dt and unit > 1 else in_time_unit(system, unit)
    rest = int(bool(system.dt))
    return _substituted(system, Poly([1 / unit, rest - rest / unit]))


def on_clock(unit: Fraction) -> Change:
    """The same problem on another clock. For a discrete system: sampled faster."""

    def changed_case(check: Check, case: Case) -> Case:
        rest = int(any(x.dt for x in check.subjects(case)))

        def follow(role: Role | None, x: Argument) -> Argument:
            if role is Role.PERIOD and isinstance(x, Fraction):
                return x if rest else x / unit
            if role is Role.FREQUENCY and isinstance(x, Fraction):
                return x * unit
            if isinstance(x, tuple):
                return type(x)(follow(role, pole) for pole in x)
            return rest + (x - rest) * unit if isinstance(x, complex) else x

        moved = _on_plants(partial(_retimed, unit))(check, case)
        return tuple(follow(*pair) for pair in _with_roles(check, moved))

    return changed_case


def _with_gain(gain: Fraction, system: Data) -> Data:
    if isinstance(system, StateSpace):
        return StateSpace(system.A, system.B * gain, system.C, system.D * gain, system.dt)
    if isinstance(system, Sections):
        return with_gain(system, gain)
    return TransferCoefficients(system.num * gain, system.den, system.dt)


def amplified(gain: Fraction) -> Change:
    return _on_plants(partial(_with_gain, gain))


def _less_damped(system: Data) -> Data:
    """Its least stable mode goes seven eighths of the way to the boundary."""
    margin = signed_distances(modes(system), bool(system.dt)).max(initial=-math.inf)
    if not -math.inf < margin < 0 or (system.dt and margin < -0.99):
        return system
    shift = Fraction(f"{-margin * 7 / 8:.2g}")
    stretch = 1 + shift / (1 + Fraction(margin)) if system.dt else Fraction(1)
    if isinstance(system, TransferCoefficients):
        return _substituted(system, Poly([1 / stretch, 0] if system.dt else [1, -shift]))
    A = system.A * stretch if system.dt else system.A + Matrix.identity(system.nstates) * shift
    return StateSpace(A, system.B, system.C, system.D, system.dt)


def _stiffer(state: int, system: Data) -> Data:
    """One state gets eight times the mass or capacity."""
    if not isinstance(system, StateSpace) or system.nstates < 2:
        return system
    weights = [Fraction(1)] * system.nstates
    weights[state] /= 8
    slower, rest = Matrix.diagonal(weights), Matrix.identity(len(weights)) * int(bool(system.dt))
    A = rest + slower @ (system.A - rest)
    return StateSpace(A, slower @ system.B, system.C, system.D, system.dt)


_EIGHT = Fraction(8)
# These leave the systems as they are, so they suit a user's own plant too.
OF_ARGUMENTS: list[Change] = [
    *(_on_argument(Role.PERIOD, x) for x in (4, 1 / _EIGHT)),
    _on_argument(Role.HORIZON, 4),
    *(_on_argument(Role.WEIGHT, x) for x in (64, 1 / _EIGHT**2)),
    *(_on_argument(Role.POINT, x) for x in (8, 1 / _EIGHT)),
]
OF_PLANTS: list[Change] = [
    *(on_clock(x) for x in (1 / _EIGHT, _EIGHT)),
    _on_plants(_less_damped),
    *(amplified(x) for x in (1 / _EIGHT**2, _EIGHT**2)),
    *(_on_plants(partial(_stiffer, state)) for state in (0, -1)),
]


def in_far_units(draw: st.DrawFn, check: Check, case: Case) -> Case:
    """In nanoseconds or years, or with a gain of nano or giga. Powers of two keep its structure."""
    unit = Fraction(2) ** numbers(draw, 1, (-30, 30, -24, 24, -33))[0]
    if any(x.dt for x in check.subjects(case)) or one_in(draw, 4):
        return amplified(unit)(check, case)
    return on_clock(unit)(check, case)


@np.errstate(all="ignore")
def is_plausible(check: Check, case: Case) -> bool:
    """Whether a plant and a task like this could come up in engineering."""
    period = next(
        (
            x
            for role, x in _with_roles(check, case)
            if role is Role.PERIOD and isinstance(x, Fraction)
        ),
        None,
    )
    matrices = [array(x) for x in case if isinstance(x, Matrix)]
    for system in check.subjects(case):
        if not _has_plausible_modes(system, period):
            return False
        matrices += [array(system.B), array(system.C)] if isinstance(system, StateSpace) else []
        if isinstance(system, TransferCoefficients):
            matrices.append(rounded_values(system, points_around(modes(system), bool(system.dt))))
    sizes = [abs(x).max() for x in matrices if x.any()]
    is_short = all(x <= _MOST_SAMPLES for x in case if isinstance(x, int))
    return is_short and all(_SIZES[0] <= x <= _SIZES[1] for x in sizes)


def _has_plausible_modes(system: Data, period: Fraction | None) -> bool:
    places = modes(system)
    speeds, gaps = abs(places - bool(system.dt)), abs(signed_distances(places, bool(system.dt)))
    # Modes on the boundary, or that only rounding keeps off it, have no time constant.
    is_moving = speeds > 1e-13 * abs(places).max(initial=0)
    speeds, damping = speeds[is_moving], gaps[is_moving] / speeds[is_moving]
    if not len(speeds):
        return True
    per_sample = speeds if system.dt else speeds * float(period or math.inf)
    return bool(
        _RATES[0] <= speeds.min() <= speeds.max() <= min(_RATES[1], _MOST_SPREAD * speeds.min())
        and per_sample.min() * _MOST_SPREAD >= 1
        and np.all((damping >= _LEAST_DAMPING) | (damping < 1e-13))
    )
