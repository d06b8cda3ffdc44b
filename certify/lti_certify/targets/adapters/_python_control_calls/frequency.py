"""Frequency responses, margins and norms."""

from itertools import chain, starmap
from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._python_control_calls.objects import (
    FREQUENCY_DATA,
    as_system,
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
    not_modelled,
    numbers,
    unmodelled,
)


def _frequencies(omega: Any, limits: Any, count: Any, returned: Any) -> Any:
    """Those that were asked for, sorted as the library sorts them."""
    if isinstance(omega, list) and len(omega) == 2 and limits is None:
        omega, limits = None, omega
    if omega is not None:
        return np.sort(numbers(omega).ravel())
    if limits is None:
        return returned
    low, high = numbers(limits)
    return np.geomspace(low, high, count or len(returned))


def frequency_response(
    got: Any,
    sys: Any,
    omega: Any = None,
    omega_limits: Any = None,
    omega_num: Any = None,
    Hz: Any = None,
    squeeze: Any = None,
) -> Questions:
    def one(got: Any, sys: Any) -> Questions:
        returned = got and got.omega
        return ask.swept(
            as_system(sys),
            _frequencies(omega, omega_limits, omega_num, returned),
            lambda: np.moveaxis(got.frdata if hasattr(got, "frdata") else got.fresp, 2, 0),
            returned,
        )

    return chain.from_iterable(starmap(one, for_each(got, sys)))


def own_response(got: Any, sys: Any, omega: Any = None, squeeze: Any = None) -> Questions:
    """The method takes two numbers for two frequencies, and the function for limits."""
    return frequency_response(got, sys, None if omega is None else numbers(omega))


def bode(
    got: Any,
    *data: Any,
    omega: Any = None,
    omega_limits: Any = None,
    omega_num: Any = None,
    **style: Any,
) -> Questions:
    """Only the older way of calling it returns numbers: magnitudes, radians and rad/s."""
    if not (isinstance(got, list) and len(got) == 3):
        return
    if not isinstance(got[0], np.ndarray):
        raise not_modelled("the Bode data of several systems")
    omega = next((x for x in data[1:] if isinstance(x, list | np.ndarray)), omega)
    yield from ask.swept(
        as_system(data[0][0] if isinstance(data[0], list) else data[0]),
        _frequencies(omega, omega_limits, omega_num, got[2]),
        lambda: np.moveaxis(got[0] * np.exp(1j * got[1]), -1, 0),
        got[2],
    )


def margins(names: tuple[str, ...], got: Any, sys: Any) -> Questions:
    """The result has the margins, and then their frequencies."""

    def one(k: int, name: str) -> Questions:
        yield (main := Question(f"{form(loop)}_{name}_margin", (loop,), lambda: got[k]))
        yield main.about(Part.FREQUENCY, lambda: (got[k], got[k + len(names)]))

    if isinstance(sys, list) or kind(sys) == FREQUENCY_DATA:
        return _of_data(got, sys)
    loop = as_system(sys)
    return chain.from_iterable(starmap(one, enumerate(names)))


def _of_data(got: Any, data: Any) -> Questions:
    """An object, or magnitudes, degrees and rad/s."""
    if kind(data):
        rates, values = data.omega, data.frdata if hasattr(data, "frdata") else data.fresp
    else:
        rates, values = data[2], numbers(data[0]) * np.exp(1j * np.radians(numbers(data[1])))
    rates, values = numbers(rates).ravel(), numbers(values, complex).ravel()
    if got is None or len(rates) != len(values) or not (np.diff(rates) > 0).all():
        raise NotJudged("its data is not one curve over rising frequencies")
    yield Question("tf_gain_margin", (), lambda: (rates, values, got), part=Part.DATA_MARGINS)


def disk_margins(
    got: Any, sys: Any, omega: Any, skew: Any = 0, returnall: Any = False
) -> Questions:
    loop, rates, skew = as_system(sys), np.sort(numbers(omega).ravel()), numbers(skew).item()
    if got is None:
        raise NotJudged("the library refused it")
    yield Question(f"{form(loop)}_disk_margin", (loop,), lambda: (rates, skew, got), part=Part.DISK)


def stability_margins(
    got: Any, sys: Any, returnall: Any = False, epsw: Any = 0, method: str = "best"
) -> Questions:
    unmodelled(epsw=bool(epsw), method=method == "frd")
    if returnall:
        loop = as_system(sys)
        yield Question(f"{form(loop)}_gain_margin", (loop,), lambda: got, part=Part.MARGINS)
    else:
        yield from margins(("gain", "phase", "stability"), got, sys)


def nyquist(got: Any, sys: Any, *, indent_direction: str = "right") -> Questions:
    def one(got: Any, sys: Any) -> Questions:
        loop, part = as_system(sys), Part.LEFT_COUNT if indent_direction == "left" else None
        yield Question(f"{form(loop)}_nyquist_count", (loop,), lambda: got.count, part=part)
        if got:
            yield from ask.at_points(loop, got.contour, lambda: got.response)

    unmodelled(indent_direction=indent_direction not in ("right", "left"))
    return chain.from_iterable(starmap(one, for_each(got, sys)))


def linfnorm(got: Any, sys: Any) -> Questions:
    yield (main := Question("linf_norm", (as_system(sys),), lambda: got[0]))
    yield main.about(Part.FREQUENCY, lambda: got)


def bandwidth(got: Any, sys: Any, dbdrop: Any = -3) -> Questions:
    unmodelled(dbdrop=bool(dbdrop != -3))
    yield from of_system("x_bandwidth")(got, sys)


def norm(got: Any, sys: Any, p: Any = 2) -> Questions:
    unmodelled(p=p not in (2, "inf"))
    yield from of_system("h2_norm" if p == 2 else "linf_norm")(got, sys)
