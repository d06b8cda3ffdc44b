"""Calls that build, convert or reduce one system, or find its roots and gains."""

from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._python_control_calls.objects import (
    as_given,
    as_system,
    as_written,
    for_each,
    of_system,
)
from lti_certify.targets.questions import (
    NotJudged,
    Part,
    Question,
    Questions,
    form,
    kind,
    matrix,
    not_modelled,
    numbers,
    scalar_tf,
    shape,
    shaped,
    unmodelled,
)
from lti_certify.targets.wire import StateSpace

_NO_TIME_BASE = "the system has dt=None, so it is neither continuous nor discrete"


def conversion(to: str, got: Any, *data: Any) -> Questions:
    if len(data) in (2, 4):
        # The time base is then the configured default.
        data = *data, getattr(got, "dt", 0) or 0
    return ask.converted(as_written(*data), to, lambda: as_given(got))


def construction(to: str, got: Any, *data: Any, **options: Any) -> Questions:
    """It converts only if it is given a system of the other form."""
    if data and kind(data[0]) in {"ss", "tf"} - {to}:
        unmodelled(dt=len(data) > 1 or "dt" in options)
        yield from conversion(to, got, data[0])
    elif to == "ss" and len(data) > 3 and data[3] is None and not kind(data[0]) and got:
        system = as_written(*data[:3], 0, got.dt or 0)
        yield Question("ss_poles", (system,), lambda: got.D, part=Part.FEEDTHROUGH)


def parts_of(to: str, got: Any, sys: Any) -> Questions:
    if kind(sys) != to:
        system = as_system(sys)
        yield from ask.converted(system, to, lambda: [*got, system.dt])


def zpk(got: Any, zeros: Any, poles: Any, gain: Any, dt: Any = None) -> Questions:
    factors = numbers(zeros, complex).ravel(), numbers(poles, complex).ravel(), numbers(gain)
    period = float((getattr(got, "dt", 0) if dt is None else dt) or 0)
    yield Question("zpk_to_tf", (*factors, period), lambda: as_given(got))


def roots_of(which: str, got: Any, sys: Any) -> Questions:
    return ask.roots(which, as_system(sys), lambda: got)


def pole_zero_map(got: Any, sys: Any) -> Questions:
    yield from ask.roots("poles", as_system(sys), lambda: got.poles)
    yield from ask.roots("zeros", as_system(sys), lambda: got.zeros)


def locus(got: Any, sys: Any, gains: Any = None, xlim: Any = None, ylim: Any = None) -> Questions:
    for one, each in for_each(got, sys):
        yield from pole_zero_map(one, each)
        yield from loci(one and [one.loci, one.gains], each, gains)


def loci(got: Any, sys: Any, gains: Any = None, *more: Any, **style: Any) -> Questions:
    """Only the older way of plotting them returns numbers: the poles, and the gains."""
    if isinstance(got, list) and kind(sys) in ("ss", "tf"):
        loop, asked = as_system(sys), numbers(got[1] if gains is None else gains).ravel()
        yield Question(f"{form(loop)}_poles", (loop,), lambda: (asked, got[0]), part=Part.LOCUS)


def powers(is_output: bool, got: Any, A: Any, B: Any, t: Any = None) -> Questions:
    A, other = matrix(A), numbers(B)
    other = other.reshape(-1, len(A)) if is_output else other.reshape(len(A), -1)
    B, C = (np.zeros((len(A), 1)), other) if is_output else (other, np.zeros((1, len(A))))
    system, count = StateSpace(A, B, C, np.zeros((len(C), len(B.T))), 0.0), min(t or len(A), len(A))
    name = "observable_rank" if is_output else "controllable_rank"
    yield Question(name, (system,), lambda: (got, count, is_output), part=Part.POWERS)


def damp(got: Any, sys: Any, doprint: Any = True) -> Questions:
    system = as_system(sys)
    yield from ask.roots("poles", system, lambda: got[2])
    if form(system) == "tf" and shape(system) != (1, 1):
        raise not_modelled("the damping of a transfer matrix")
    yield Question("damping", (system,), lambda: got[:2])


def dcgain(got: Any, sys: Any, warn_infinite: Any = False) -> Questions:
    return matlab_dcgain(got, sys, default_dt=0)


def matlab_dcgain(got: Any, *data: Any, default_dt: Any) -> Questions:
    if len(data) == 3:
        raise not_modelled("zeros, poles and gain in place of a system")
    if len(data) > 1 and default_dt is None:
        raise NotJudged(_NO_TIME_BASE)
    system = as_written(*data, *[default_dt] * (len(data) > 1))
    yield Question(f"{form(system)}_dcgain", (system,), lambda: shaped(got, *shape(system)))


def evaluate(got: Any, sys: Any, x: Any, squeeze: Any = None) -> Questions:
    system = as_system(sys)
    return ask.at_points(
        system, x, lambda: np.moveaxis(shaped(got, *shape(system), np.size(x)), -1, 0)
    )


def minreal(got: Any, sys: Any, tol: Any = None, verbose: Any = True) -> Questions:
    unmodelled(tol=bool(tol))
    yield from of_system("x_minreal", as_given)(got, sys)


def sample(
    got: Any,
    sys: Any,
    Ts: Any,
    method: str = "zoh",
    alpha: Any = None,
    prewarp_frequency: Any = None,
) -> Questions:
    return ask.sampled(
        as_system(sys, 0.0), Ts, method, alpha, prewarp_frequency, lambda: as_given(got)
    )


def balred(got: Any, sys: Any, orders: Any, method: str = "truncate") -> Questions:
    def to_order(k: int) -> Question:
        case = as_system(sys), np.ravel(orders)[k]
        return Question("balanced_truncation", case, lambda: as_given(got if kind(got) else got[k]))

    unmodelled(method=method != "truncate")
    return map(to_order, range(np.size(orders)))


def modred(got: Any, sys: Any, elim_states: Any, method: str = "matchdc") -> Questions:
    case = as_system(sys), np.unique(numbers(elim_states)), method.replace("matchdc", "match_dc")
    yield Question("eliminate_states", case, lambda: as_given(got))


def canonical(got: Any, sys: Any, form: str = "reachable") -> Questions:
    unmodelled(form=form not in ("reachable", "modal"))
    yield (main := Question(f"{form}_form", (as_system(sys),), lambda: as_given(got[0])))
    if kind(sys) == "ss":
        yield main.about(Part.TRANSFORMATION, lambda: (as_given(got[0]), got[1]))


def pade(got: Any, T: Any, n: Any = 1, numdeg: Any = None) -> Questions:
    main = Question("pade", (numbers(T), n), lambda: scalar_tf(got[0], got[1], 0.0))
    degree = n if numdeg is None else numdeg + n * (numdeg < 0)
    yield main if degree == n else main.about(Part.COEFFICIENTS, lambda: (main.answer(), degree))
