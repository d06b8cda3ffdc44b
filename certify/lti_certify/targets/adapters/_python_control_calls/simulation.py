"""Time responses, and the figures of a step."""

from functools import partial
from itertools import chain, starmap
from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._python_control_calls.objects import as_system, for_each
from lti_certify.targets.questions import (
    NotJudged,
    Part,
    Question,
    Questions,
    channels,
    form,
    grid,
    numbers,
    shape,
    state,
    unmodelled,
)
from lti_certify.targets.wire import StateSpace


def _time_base(sys: Any, is_continuous_too: bool) -> list[Question]:
    """In place of a simulation's questions, if the system has dynamics and dt=None."""
    if isinstance(system := as_system(sys), StateSpace):
        is_static = not system.A.size
    else:
        is_static = all(len(x) == 1 for part in system[:2] for row in part for x in row)
    asked = Question(f"{form(system)}_poles", (system,), lambda: is_continuous_too)
    return [asked._replace(part=Part.TIME_BASE)] * (sys.dt is None and not is_static)


def _responses(
    operation: str,
    got: Any,
    sys: Any,
    T: Any,
    T_num: Any = None,
    U: Any = None,
    X0: Any = None,
    input: Any = None,
    output: Any = None,
) -> Questions:
    """A result is the library's object, or a list in MATLAB's order, which has time first."""

    def one(got: Any, each: Any) -> Questions:
        # It takes an impulse, and chooses times, as for a continuous system.
        if timeless := _time_base(each, operation == "impulse" or (U is None and np.size(T) < 2)):
            return iter(timeless)
        system, is_list = as_system(each), isinstance(got, list)
        start, system = state(system, X0), channels(system, output, input)
        returned = got and (got[1] if is_list else got.t)
        if np.size(T) > 1:
            times = grid(system, T, returned)
        elif system.dt and isinstance(sys, list):
            # They share one grid, which need not be that of this one's samples.
            times = grid(system, returned, returned)
        elif system.dt:
            count = np.shape(U)[0] if np.ndim(U) else None
            count = count if T is None else int(np.ceil(numbers(T).item() / system.dt)) + 1
            times = grid(system, None, returned, count=count)
        else:
            times = grid(system, None, returned, T, T_num)
        # Its discrete impulse is documented to have unit area, and so the height 1/dt.
        height = system.dt if operation == "impulse" and system.dt else 1

        def samples(index: int, name: str) -> Any:
            return (got[index] if is_list else np.moveaxis(getattr(got, name), -1, 0)) * height

        has_states = got and (len(got) > 2 if is_list else got.x is not None)
        answers = partial(samples, 0, "y"), partial(samples, 2, "x") if has_states else None
        if operation == "simulate":
            return ask.to_inputs(system, times, U, start, *answers)
        return ask.to_unit_input(operation, system, times, start, *answers)

    return chain.from_iterable(starmap(one, for_each(got, sys)))


def step_response(
    got: Any,
    sys: Any,
    T: Any = None,
    X0: Any = 0,
    input: Any = None,
    output: Any = None,
    T_num: Any = None,
) -> Questions:
    return _responses("step", got, sys, T, T_num, None, X0, input, output)


def impulse_response(
    got: Any, sys: Any, T: Any = None, input: Any = None, output: Any = None, T_num: Any = None
) -> Questions:
    return _responses("impulse", got, sys, T, T_num, input=input, output=output)


def initial_response(
    got: Any, sys: Any, T: Any = None, X0: Any = 0, output: Any = None, T_num: Any = None
) -> Questions:
    return _responses("simulate", got, sys, T, T_num, X0=X0, output=output)


def forced_response(
    got: Any, sys: Any, T: Any = None, U: Any = 0, X0: Any = 0, transpose: Any = False
) -> Questions:
    return _responses("simulate", got, sys, T, None, numbers(U) if transpose else numbers(U).T, X0)


def matlab_response(
    operation: str,
    got: Any,
    sys: Any,
    T: Any = None,
    input: Any = 0,
    output: Any = None,
    return_x: Any = False,
) -> Questions:
    return _responses(operation, got, sys, T, input=input, output=output)


def lsim(got: Any, sys: Any, U: Any = 0, T: Any = None, X0: Any = 0) -> Questions:
    return forced_response(got, sys, T, U, X0, transpose=True)


def step_info(
    got: Any,
    sys: Any,
    T: Any = None,
    T_num: Any = None,
    *,
    SettlingTimeThreshold: Any = 0.02,
    RiseTimeLimits: Any = (0.1, 0.9),
) -> Questions:
    def one(i: int, j: int) -> Question:
        def answer() -> Any:
            figures = got[i][j] if isinstance(got, list) else got
            return figures, RiseTimeLimits, SettlingTimeThreshold, resolution

        return Question("step_info", (channels(system, i, j),), answer, part=Part.FIGURES)

    # Its final value is the gain at s = 0.
    if timeless := _time_base(sys, True):
        return iter(timeless)
    system, resolution = as_system(sys), 0.0
    if np.size(T) > 1:
        resolution = np.diff(numbers(T).ravel()).max()
    elif T is not None and T_num and not system.dt:
        resolution = numbers(T).item() / (T_num - 1)
    if system.dt and resolution and not np.isclose(resolution, system.dt, atol=0):
        raise NotJudged("its times are not the samples")
    return starmap(one, np.ndindex(shape(system)))


def stepinfo(
    got: Any,
    sys: Any,
    T: Any = None,
    yfinal: Any = None,
    SettlingTimeThreshold: Any = 0.02,
    RiseTimeLimits: Any = (0.1, 0.9),
) -> Questions:
    unmodelled(yfinal=yfinal)
    levels = {"SettlingTimeThreshold": SettlingTimeThreshold, "RiseTimeLimits": RiseTimeLimits}
    return step_info(got, sys, T, **levels)
