"""For `watch`: what each call of python-control asks. A translation has the call's parameters."""

import sys as python
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, starmap
from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters import _python_control_wiring as wiring
from lti_certify.targets.questions import (
    DELAYS,
    NONLINEAR,
    NotJudged,
    Part,
    Question,
    Questions,
    System,
    Translation,
    Wired,
    channels,
    checked,
    form,
    grid,
    kind,
    matrix,
    not_modelled,
    numbers,
    scalar_tf,
    shape,
    shaped,
    state,
    static,
    table,
    unmodelled,
)
from lti_certify.targets.wire import StateSpace, TransferMatrix

# Earlier releases order the arguments of several functions otherwise.
OLDEST = "control", (0, 10)
# For each class, its kind and the attributes to copy. A kind that is no form is also a reason.
OBJECTS = {
    "StateSpace": ("ss", f"A B C D dt {DELAYS}"),
    "TransferFunction": ("tf", f"num_array den_array num den dt {DELAYS}"),
    "FrequencyResponseData": ("frequency response data", "omega frdata fresp"),
    "TimeResponseData": ("time response data", "t y x"),
    "NyquistResponseData": ("Nyquist data", "count contour response"),
    "PoleZeroData": ("pole-zero data", "poles zeros gains loci"),
    "InputOutputSystem": (NONLINEAR, ""),
}
# The functions that need more attributes of each object, and tell a tuple from a list.
SPECIFIED = {"control.interconnect": "name input_index output_index"}
# The library's other names for the parameters of a translation.
SYNONYMS = dict.fromkeys(("sysdata", "sysc", "system", "xsys", "sys1"), "sys")
SYNONYMS |= {"timepts": "T", "inputs": "U", "initial_state": "X0", "x0": "X0", "sys2": "other"}
SYNONYMS |= {"input_indices": "input", "output_indices": "output", "timepts_num": "T_num"}
SYNONYMS |= {"p": "poles", "ELIM": "elim_states", "L": "sys", "kvect": "gains", "k": "gains"}
# Keywords that change no right answer, unless a translation takes them.
HARMLESS = {"name", "inputs", "outputs", "states", "copy_names", "method", "display_format"}
HARMLESS |= {"squeeze", "return_x", "return_states", "transpose", "print_warning"}
HARMLESS |= {"warn_infinite", "warn_unstable", "warn_encirclements", "warn_nyquist"}
_DATA = OBJECTS["FrequencyResponseData"][0]
_RAW = "data in place of a system"
_NO_TIME_BASE = "the system has dt=None, so it is neither continuous nor discrete"


def settings() -> dict[str, Any]:
    """Those of `config.defaults` that change a right answer, by the parameters that take them."""
    defaults = python.modules["control"].config.defaults.data
    return {
        "default_dt": defaults.get("control.default_dt"),
        "indent_direction": defaults.get("nyquist.indent_direction"),
    }


def _data(sys: Any) -> System:
    """An unspecified period counts as 1, as it does in the library."""
    if kind(sys) not in ("ss", "tf"):
        raise not_modelled(kind(sys) or _RAW)
    dt = None if sys.dt is None else float(sys.dt)
    if sys.kind == "ss":
        return StateSpace(sys.A, sys.B, sys.C, sys.D, dt)
    return TransferMatrix(sys.num, sys.den, dt)


def _system(sys: Any, dt: float | None = None) -> System:
    """`dt` is that of the systems that it is joined to. Alone, dt=None counts as continuous."""
    if kind(sys) == "ss" and sys.D.size and np.isnan(sys.D).all():
        raise NotJudged("its D is NaN, which is what python-control makes of D=None")
    system = checked(_data(sys))
    if dt is not None and (sys.dt is None or (sys.dt is True and dt)):
        return system._replace(dt=dt)
    return system._replace(dt=system.dt or 0.0)


def _time_base(sys: Any, is_continuous_too: bool) -> list[Question]:
    """In place of a simulation's questions, if the system has dynamics and dt=None."""
    if isinstance(system := _system(sys), StateSpace):
        is_static = not system.A.size
    else:
        is_static = all(len(x) == 1 for part in system[:2] for row in part for x in row)
    asked = Question(f"{form(system)}_poles", (system,), lambda: is_continuous_too)
    return [asked._replace(part=Part.TIME_BASE)] * (sys.dt is None and not is_static)


def _operands(*given: Any) -> list[Any]:
    periods = [x.dt for x in given if kind(x) in ("ss", "tf") and x.dt is not None]
    dt = min(periods, key=lambda x: x is True, default=None)
    return [_system(x, dt and float(dt)) if kind(x) else numbers(x) for x in given]


def _arithmetic(rule: Callable[..., Questions], got: Any, *given: Any) -> Questions:
    operands = _operands(*given)
    to = next(x for x in map(kind, (got, *given)) if x in ("ss", "tf"))
    if not any(map(kind, given)):
        raise not_modelled(_RAW)
    return rule(to, operands, lambda: _data(got))


def _feedback(got: Any, sys: Any, other: Any = 1, sign: Any = -1) -> Questions:
    def closed(to: str, pair: list[Any], answer: ask.Answer) -> Questions:
        return ask.loop(to, [pair[0], pair[1] if sign == -1 else ask.negated(pair[1])], answer)

    unmodelled(sign=sign not in (1, -1))
    return _arithmetic(closed, got, sys, other)


def _lft(got: Any, sys: Any, other: Any, nu: int = -1, ny: int = -1) -> Questions:
    plant, controller = _operands(sys, other)
    unmodelled(nu=nu not in (-1, shape(controller)[0]), ny=ny not in (-1, shape(controller)[1]))
    yield Question("lft", (plant, controller), lambda: _data(got))


def _wired(blocks: list[System], wires: wiring.Wiring, got: Any) -> Questions:
    dt = blocks[0].dt
    case = static(wires.gain(), dt), Wired(blocks, dt)
    yield Question("lft", case, lambda: _data(got) if got.kind == "ss" else Wired([_data(got)], dt))


def _blocks(*given: Any) -> list[System]:
    operands = _operands(*given)
    dt = next(x.dt for x in operands if hasattr(x, "dt"))
    return [x if hasattr(x, "dt") else static(matrix(x), dt) for x in operands]


def _append(got: Any, *systems: Any) -> Questions:
    blocks = _blocks(*systems)
    return _wired(blocks, wiring.side_by_side(*np.sum(list(map(shape, blocks)), axis=0)), got)


def _connect(got: Any, sys: Any, Q: Any, inputv: Any, outputv: Any) -> Questions:
    system = _system(sys)
    return _wired([system], wiring.by_numbers(*shape(system), Q, inputv, outputv), got)


def _interconnect(
    got: Any,
    syslist: Any,
    connections: Any = None,
    inplist: Any = None,
    outlist: Any = None,
    *,
    inputs: Any = None,
    outputs: Any = None,
    add_unused: Any = False,
    dt: Any = None,
    **others: Any,
) -> Questions:
    given = getattr(syslist, "items", syslist)
    blocks = [x._replace(dt=x.dt or float(dt or 0)) for x in _blocks(*given)]
    unmodelled(add_unused=add_unused)
    if got is None:
        raise NotJudged("the library refused it")
    inplist = (inputs or others.get("input") or []) if inplist is None else inplist
    outlist = (outputs or others.get("output") or []) if outlist is None else outlist
    return _wired(blocks, wiring.by_names(given, connections, inplist, outlist), got)


def _weighted(g: Any, *weights: Any) -> tuple[list[System], wiring.Wiring]:
    """A scalar weight stands for one in each channel."""
    places = [k for k, x in enumerate(weights) if x is not None]
    plant, *given = _blocks(g, *(weights[k] for k in places))
    (outputs, inputs), blocks, sizes = shape(plant), [plant], []
    for k, weight in zip(places, given, strict=True):
        count = (inputs if k == 1 else outputs) if shape(weight) == (1, 1) else 1
        blocks += [weight] * count
        sizes.append((k, count * shape(weight)[0]))
    return [*blocks, static(np.eye(outputs), plant.dt)], wiring.weighted(outputs, inputs, sizes)


def _augw(got: Any, g: Any, w1: Any = None, w2: Any = None, w3: Any = None) -> Questions:
    return _wired(*_weighted(g, w1, w2, w3), got)


def _mixsyn(got: Any, g: Any, w1: Any = None, w2: Any = None, w3: Any = None) -> Questions:
    blocks, wires = _weighted(g, w1, w2, w3)
    for block in (x for x in blocks if isinstance(x, TransferMatrix) and shape(x) != (1, 1)):
        if any((np.roots(x).real >= 0).any() for row in block.den for x in row):
            raise not_modelled("the states that it gives an unstable transfer matrix")
    plant = Wired(blocks, blocks[0].dt, wires.gain())
    return _synthesis(got and [*got[:2], got[2][0]], plant, *shape(blocks[0]))


def _of_system(operation: str, answer: Callable[[Any], Any] = lambda got: got) -> Any:
    """For a function of one system alone."""

    def translation(got: Any, sys: Any) -> Questions:
        system = _system(sys)
        name = operation.replace("x_", f"{form(system)}_")
        yield Question(name, (system,), lambda: answer(got))

    return translation


def _depth(value: Any) -> int:
    """Of lists that may be ragged."""
    return 1 + _depth(value[0]) if isinstance(value, list) else np.ndim(value)


def _written(*data: Any) -> System:
    """From the matrices or the coefficients that some functions take in place of a system."""
    if len(data) == 1:
        return _system(data[0])
    dt = float(data[-1]) if len(data) % 2 else 0.0
    if len(data) < 4:
        if all(_depth(x) == 3 for x in data[:2]):
            return checked(TransferMatrix(data[0], data[1], dt))
        if np.ndim(data[0]) > 1 or np.ndim(data[1]) > 1:
            raise not_modelled(_RAW)
        return checked(scalar_tf(data[0], data[1], dt))
    A, B, C, D = map(numbers, data[:4])
    size = len(matrix(A))
    B, C = (B if B.ndim == 2 else B.reshape(size, -1)), matrix(C)
    return StateSpace(matrix(A), B, C, matrix(D) if D.any() else np.zeros((len(C), len(B.T))), dt)


def _conversion(to: str, got: Any, *data: Any) -> Questions:
    if len(data) in (2, 4):
        # The time base is then the configured default.
        data = *data, getattr(got, "dt", 0) or 0
    return ask.converted(_written(*data), to, lambda: _data(got))


def _construction(to: str, got: Any, *data: Any, **options: Any) -> Questions:
    """It converts only if it is given a system of the other form."""
    if data and kind(data[0]) in {"ss", "tf"} - {to}:
        unmodelled(dt=len(data) > 1 or "dt" in options)
        yield from _conversion(to, got, data[0])
    elif to == "ss" and len(data) > 3 and data[3] is None and not kind(data[0]) and got:
        system = _written(*data[:3], 0, got.dt or 0)
        yield Question("ss_poles", (system,), lambda: got.D, part=Part.FEEDTHROUGH)


def _parts(to: str, got: Any, sys: Any) -> Questions:
    if kind(sys) != to:
        system = _system(sys)
        yield from ask.converted(system, to, lambda: [*got, system.dt])


def _zpk(got: Any, zeros: Any, poles: Any, gain: Any, dt: Any = None) -> Questions:
    factors = numbers(zeros, complex).ravel(), numbers(poles, complex).ravel(), numbers(gain)
    period = float((getattr(got, "dt", 0) if dt is None else dt) or 0)
    yield Question("zpk_to_tf", (*factors, period), lambda: _data(got))


def _roots(which: str, got: Any, sys: Any) -> Questions:
    return ask.roots(which, _system(sys), lambda: got)


def _pole_zero_map(got: Any, sys: Any) -> Questions:
    yield from ask.roots("poles", _system(sys), lambda: got.poles)
    yield from ask.roots("zeros", _system(sys), lambda: got.zeros)


def _locus(got: Any, sys: Any, gains: Any = None, xlim: Any = None, ylim: Any = None) -> Questions:
    for one, each in _for_each(got, sys):
        yield from _pole_zero_map(one, each)
        yield from _loci(one and [one.loci, one.gains], each, gains)


def _loci(got: Any, sys: Any, gains: Any = None, *more: Any, **style: Any) -> Questions:
    """Only the older way of plotting them returns numbers: the poles, and the gains."""
    if isinstance(got, list) and kind(sys) in ("ss", "tf"):
        loop, asked = _system(sys), numbers(got[1] if gains is None else gains).ravel()
        yield Question(f"{form(loop)}_poles", (loop,), lambda: (asked, got[0]), part=Part.LOCUS)


def _powers(is_output: bool, got: Any, A: Any, B: Any, t: Any = None) -> Questions:
    A, other = matrix(A), numbers(B)
    other = other.reshape(-1, len(A)) if is_output else other.reshape(len(A), -1)
    B, C = (np.zeros((len(A), 1)), other) if is_output else (other, np.zeros((1, len(A))))
    system, count = StateSpace(A, B, C, np.zeros((len(C), len(B.T))), 0.0), min(t or len(A), len(A))
    name = "observable_rank" if is_output else "controllable_rank"
    yield Question(name, (system,), lambda: (got, count, is_output), part=Part.POWERS)


def _damp(got: Any, sys: Any, doprint: Any = True) -> Questions:
    system = _system(sys)
    yield from ask.roots("poles", system, lambda: got[2])
    if form(system) == "tf" and shape(system) != (1, 1):
        raise not_modelled("the damping of a transfer matrix")
    yield Question("damping", (system,), lambda: got[:2])


def _dcgain(got: Any, sys: Any, warn_infinite: Any = False) -> Questions:
    return _matlab_dcgain(got, sys, default_dt=0)


def _matlab_dcgain(got: Any, *data: Any, default_dt: Any) -> Questions:
    if len(data) == 3:
        raise not_modelled("zeros, poles and gain in place of a system")
    if len(data) > 1 and default_dt is None:
        raise NotJudged(_NO_TIME_BASE)
    system = _written(*data, *[default_dt] * (len(data) > 1))
    yield Question(f"{form(system)}_dcgain", (system,), lambda: shaped(got, *shape(system)))


def _evaluate(got: Any, sys: Any, x: Any, squeeze: Any = None) -> Questions:
    system = _system(sys)
    return ask.at_points(
        system, x, lambda: np.moveaxis(shaped(got, *shape(system), np.size(x)), -1, 0)
    )


def _for_each(got: Any, sys: Any) -> Iterator[tuple[Any, Any]]:
    """A list of systems gives a list of responses."""
    if not isinstance(sys, list):
        got, sys = [got], [sys]
    return ((got and got[k], one) for k, one in enumerate(sys))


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


def _frequency_response(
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
            _system(sys),
            _frequencies(omega, omega_limits, omega_num, returned),
            lambda: np.moveaxis(got.frdata if hasattr(got, "frdata") else got.fresp, 2, 0),
            returned,
        )

    return chain.from_iterable(starmap(one, _for_each(got, sys)))


def _own_response(got: Any, sys: Any, omega: Any = None, squeeze: Any = None) -> Questions:
    """The method takes two numbers for two frequencies, and the function for limits."""
    return _frequency_response(got, sys, None if omega is None else numbers(omega))


def _bode(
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
        _system(data[0][0] if isinstance(data[0], list) else data[0]),
        _frequencies(omega, omega_limits, omega_num, got[2]),
        lambda: np.moveaxis(got[0] * np.exp(1j * got[1]), -1, 0),
        got[2],
    )


def _margins(names: tuple[str, ...], got: Any, sys: Any) -> Questions:
    """The result has the margins, and then their frequencies."""

    def one(k: int, name: str) -> Questions:
        yield (main := Question(f"{form(loop)}_{name}_margin", (loop,), lambda: got[k]))
        yield main.about(Part.FREQUENCY, lambda: (got[k], got[k + len(names)]))

    if isinstance(sys, list) or kind(sys) == _DATA:
        return _of_data(got, sys)
    loop = _system(sys)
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


def _disk_margins(
    got: Any, sys: Any, omega: Any, skew: Any = 0, returnall: Any = False
) -> Questions:
    loop, rates, skew = _system(sys), np.sort(numbers(omega).ravel()), numbers(skew).item()
    if got is None:
        raise NotJudged("the library refused it")
    yield Question(f"{form(loop)}_disk_margin", (loop,), lambda: (rates, skew, got), part=Part.DISK)


def _stability_margins(
    got: Any, sys: Any, returnall: Any = False, epsw: Any = 0, method: str = "best"
) -> Questions:
    unmodelled(epsw=bool(epsw), method=method == "frd")
    if returnall:
        loop = _system(sys)
        yield Question(f"{form(loop)}_gain_margin", (loop,), lambda: got, part=Part.MARGINS)
    else:
        yield from _margins(("gain", "phase", "stability"), got, sys)


def _nyquist(got: Any, sys: Any, *, indent_direction: str = "right") -> Questions:
    def one(got: Any, sys: Any) -> Questions:
        loop, part = _system(sys), Part.LEFT_COUNT if indent_direction == "left" else None
        yield Question(f"{form(loop)}_nyquist_count", (loop,), lambda: got.count, part=part)
        if got:
            yield from ask.at_points(loop, got.contour, lambda: got.response)

    unmodelled(indent_direction=indent_direction not in ("right", "left"))
    return chain.from_iterable(starmap(one, _for_each(got, sys)))


def _linfnorm(got: Any, sys: Any) -> Questions:
    yield (main := Question("linf_norm", (_system(sys),), lambda: got[0]))
    yield main.about(Part.FREQUENCY, lambda: got)


def _bandwidth(got: Any, sys: Any, dbdrop: Any = -3) -> Questions:
    unmodelled(dbdrop=bool(dbdrop != -3))
    yield from _of_system("x_bandwidth")(got, sys)


def _norm(got: Any, sys: Any, p: Any = 2) -> Questions:
    unmodelled(p=p not in (2, "inf"))
    yield from _of_system("h2_norm" if p == 2 else "linf_norm")(got, sys)


def _minreal(got: Any, sys: Any, tol: Any = None, verbose: Any = True) -> Questions:
    unmodelled(tol=bool(tol))
    yield from _of_system("x_minreal", _data)(got, sys)


def _sample(
    got: Any,
    sys: Any,
    Ts: Any,
    method: str = "zoh",
    alpha: Any = None,
    prewarp_frequency: Any = None,
) -> Questions:
    return ask.sampled(_system(sys, 0.0), Ts, method, alpha, prewarp_frequency, lambda: _data(got))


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
        system, is_list = _system(each), isinstance(got, list)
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

    return chain.from_iterable(starmap(one, _for_each(got, sys)))


def _step(
    got: Any,
    sys: Any,
    T: Any = None,
    X0: Any = 0,
    input: Any = None,
    output: Any = None,
    T_num: Any = None,
) -> Questions:
    return _responses("step", got, sys, T, T_num, None, X0, input, output)


def _impulse(
    got: Any, sys: Any, T: Any = None, input: Any = None, output: Any = None, T_num: Any = None
) -> Questions:
    return _responses("impulse", got, sys, T, T_num, input=input, output=output)


def _initial(
    got: Any, sys: Any, T: Any = None, X0: Any = 0, output: Any = None, T_num: Any = None
) -> Questions:
    return _responses("simulate", got, sys, T, T_num, X0=X0, output=output)


def _forced(
    got: Any, sys: Any, T: Any = None, U: Any = 0, X0: Any = 0, transpose: Any = False
) -> Questions:
    return _responses("simulate", got, sys, T, None, numbers(U) if transpose else numbers(U).T, X0)


def _matlab_response(
    operation: str,
    got: Any,
    sys: Any,
    T: Any = None,
    input: Any = 0,
    output: Any = None,
    return_x: Any = False,
) -> Questions:
    return _responses(operation, got, sys, T, input=input, output=output)


def _lsim(got: Any, sys: Any, U: Any = 0, T: Any = None, X0: Any = 0) -> Questions:
    return _forced(got, sys, T, U, X0, transpose=True)


def _step_info(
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
    system, resolution = _system(sys), 0.0
    if np.size(T) > 1:
        resolution = np.diff(numbers(T).ravel()).max()
    elif T is not None and T_num and not system.dt:
        resolution = numbers(T).item() / (T_num - 1)
    if system.dt and resolution and not np.isclose(resolution, system.dt, atol=0):
        raise NotJudged("its times are not the samples")
    return starmap(one, np.ndindex(shape(system)))


def _stepinfo(
    got: Any,
    sys: Any,
    T: Any = None,
    yfinal: Any = None,
    SettlingTimeThreshold: Any = 0.02,
    RiseTimeLimits: Any = (0.1, 0.9),
) -> Questions:
    unmodelled(yfinal=yfinal)
    levels = {"SettlingTimeThreshold": SettlingTimeThreshold, "RiseTimeLimits": RiseTimeLimits}
    return _step_info(got, sys, T, **levels)


def _matrices(discrete: bool, count: int, given: tuple[Any, ...]) -> tuple[bool, list[Any]]:
    """The time base, and the arguments with the first `count` matrices of a system in its place."""
    if not kind(given[0]):
        return discrete, list(map(matrix, given))
    system = _system(given[0], float(discrete))
    if form(system) == "tf" or (discrete and not system.dt):
        raise NotJudged("it needs a state-space system in its own time base")
    return bool(system.dt), [*system[:count], *map(matrix, given[1:])]


def _regulator(discrete: bool, got: Any, *given: Any) -> Questions:
    """The result is the gain, the solution and the poles."""
    discrete, (A, B, Q, R, *cross) = _matrices(discrete, 2, given)
    S = cross[0] if cross and cross[0].any() else None
    yield (solution := ask.riccati(discrete, A, B, Q, R, S, lambda: got[1]))
    yield solution.about(Part.POLES, lambda: got[2])
    if S is None:
        plant = StateSpace(A, B, np.zeros((1, len(A))), np.zeros((1, len(B.T))), float(discrete))
        yield Question("lqr", (plant, Q, R), lambda: got[0])
    else:
        yield ask.in_shape(solution, lambda: got[0], *B.T.shape)
    if S is not None or len(B.T) > 1:
        yield solution.about(Part.GAIN, lambda: got[0])


def _estimator(discrete: bool, got: Any, *given: Any) -> Questions:
    discrete, (A, G, C, Q, R) = _matrices(discrete, 3, given)
    plant = StateSpace(A, G, C, np.zeros((len(C), len(G.T))), float(discrete))
    yield Question("lqe", (plant, Q, R), lambda: got[0])
    yield (solution := ask.riccati(discrete, A.T, C.T, G @ Q @ G.T, R, None, lambda: got[1]))
    yield solution.about(Part.POLES, lambda: got[2])
    if len(C) > 1:
        yield solution.about(Part.GAIN, lambda: np.transpose(got[0]))


def _riccati(
    discrete: bool,
    got: Any,
    A: Any,
    B: Any,
    Q: Any,
    R: Any = None,
    S: Any = None,
    E: Any = None,
    stabilizing: Any = True,
) -> Questions:
    unmodelled(E=E, stabilizing=not stabilizing)
    R = np.eye(len(matrix(B).T)) if R is None else R
    reordered = got and [got[2], got[0], got[1]]
    return _regulator(discrete, reordered, A, B, Q, R, *[S] * (S is not None))


def _lyapunov(discrete: bool, got: Any, A: Any, Q: Any, C: Any = None, E: Any = None) -> Questions:
    unmodelled(E=E, C=C if discrete else None)
    if C is None:
        yield ask.lyapunov(discrete, A, Q, lambda: got)
    else:
        yield Question("sylvester", (matrix(A), matrix(Q), matrix(C)), lambda: got)


def _gram(got: Any, sys: Any, type: str) -> Questions:
    """The operation `gramians` wants both, so one alone is judged by its equation."""
    unmodelled(type=type not in ("c", "o"))
    if not isinstance(system := _system(sys), StateSpace):
        raise NotJudged("it needs a state-space system")
    A, B = (system.A, system.B) if type == "c" else (system.A.T, system.C.T)
    yield ask.lyapunov(bool(system.dt), A, B @ B.T, lambda: got)


def _place(got: Any, A: Any, B: Any, poles: Any) -> Questions:
    return ask.placed(A, B, poles, lambda: got)


def _balred(got: Any, sys: Any, orders: Any, method: str = "truncate") -> Questions:
    def to_order(k: int) -> Question:
        case = _system(sys), np.ravel(orders)[k]
        return Question("balanced_truncation", case, lambda: _data(got if kind(got) else got[k]))

    unmodelled(method=method != "truncate")
    return map(to_order, range(np.size(orders)))


def _modred(got: Any, sys: Any, elim_states: Any, method: str = "matchdc") -> Questions:
    case = _system(sys), np.unique(numbers(elim_states)), method.replace("matchdc", "match_dc")
    yield Question("eliminate_states", case, lambda: _data(got))


def _canonical(got: Any, sys: Any, form: str = "reachable") -> Questions:
    unmodelled(form=form not in ("reachable", "modal"))
    yield (main := Question(f"{form}_form", (_system(sys),), lambda: _data(got[0])))
    if kind(sys) == "ss":
        yield main.about(Part.TRANSFORMATION, lambda: (_data(got[0]), got[1]))


def _pade(got: Any, T: Any, n: Any = 1, numdeg: Any = None) -> Questions:
    main = Question("pade", (numbers(T), n), lambda: scalar_tf(got[0], got[1], 0.0))
    degree = n if numdeg is None else numdeg + n * (numdeg < 0)
    yield main if degree == n else main.about(Part.COEFFICIENTS, lambda: (main.answer(), degree))


def _h2syn(got: Any, P: Any, nmeas: int, ncon: int) -> Questions:
    yield Question("h2_synthesis", (_system(P), nmeas, ncon), lambda: _data(got))


def _hinfsyn(got: Any, P: Any, nmeas: int, ncon: int) -> Questions:
    return _synthesis(got, _system(P), nmeas, ncon)


def _synthesis(got: Any, plant: System | Wired, nmeas: int, ncon: int) -> Questions:
    main = Question("hinf_synthesis", (plant, nmeas, ncon), lambda: [_data(got[0]), got[2]])
    yield main
    if got:
        controller = _system(got[0])._replace(dt=plant.dt)
        yield main.about(Part.GAMMA, lambda: (controller, got[2]))
        yield Question("lft", (plant, controller), lambda: _data(got[1]), part=Part.LOOP)


_FUNCTIONS_AND_METHODS: dict[str, Translation] = {
    "poles": partial(_roots, "poles"),
    "zeros": partial(_roots, "zeros"),
    "damp": _damp,
    "dcgain": _dcgain,
    "bandwidth": _bandwidth,
    "feedback": _feedback,
    "minreal": _minreal,
    "step_response": _step,
    "impulse_response": _impulse,
    "initial_response": _initial,
    "forced_response": _forced,
    "append": _append,
    "ispassive": None,
}

CALLS = table(
    {
        "control": {
            **_FUNCTIONS_AND_METHODS,
            "ss": partial(_construction, "ss"),
            "tf": partial(_construction, "tf"),
            "tf2ss": partial(_conversion, "ss"),
            "ss2tf": partial(_conversion, "tf"),
            "ssdata": partial(_parts, "ss"),
            "tfdata": partial(_parts, "tf"),
            "zpk": _zpk,
            "series": lambda got, *systems: _arithmetic(ask.product, got, *systems[::-1]),
            "parallel": lambda got, *terms: _arithmetic(ask.total, got, *terms),
            "negate": lambda got, sys: _arithmetic(ask.product, got, -1, sys),
            "frequency_response freqresp": _frequency_response,
            "evalfr": _evaluate,
            "pole_zero_map": _pole_zero_map,
            "bode_plot": _bode,
            "margin": lambda got, *data: _margins(
                ("gain", "phase"), got, data[0] if len(data) == 1 else list(data)
            ),
            "disk_margins": _disk_margins,
            "root_locus_map": _locus,
            "root_locus_plot": _loci,
            "ctrb": partial(_powers, False),
            "obsv": lambda got, A, C, t=None: _powers(True, got, A, C, t),
            "interconnect": _interconnect,
            "connect": _connect,
            "augw": _augw,
            "mixsyn": _mixsyn,
            "stability_margins": _stability_margins,
            "nyquist_response": _nyquist,
            "norm": _norm,
            "linfnorm": _linfnorm,
            "sample_system": _sample,
            "step_info": _step_info,
            "lqr": partial(_regulator, False),
            "dlqr": partial(_regulator, True),
            "lqe": partial(_estimator, False),
            "dlqe": partial(_estimator, True),
            "care": partial(_riccati, False),
            "dare": partial(_riccati, True),
            "lyap": partial(_lyapunov, False),
            "dlyap": partial(_lyapunov, True),
            "gram": _gram,
            "place acker place_varga": _place,
            "hsvd": _of_system("hankel_singular_values"),
            "balred": _balred,
            "modred": _modred,
            "canonical_form": _canonical,
            "reachable_form": lambda got, sys: _canonical(got, sys, "reachable"),
            "modal_form": lambda got, sys: _canonical(got, sys, "modal"),
            "pade": _pade,
            "h2syn": _h2syn,
            "hinfsyn": _hinfsyn,
            "era markov bdschur": None,
            "observable_form similarity_transform phase_crossover_frequencies": None,
            "singular_values_response gangof4_response": None,
            "input_output_response linearize find_eqpt describing_function_response": None,
            "describing_function combine_tf split_tf": None,
            "create_statefbk_iosystem create_estimator_iosystem": None,
            "get_input_ff_index get_output_fb_index solve_passivity_LMI": None,
        },
        "control.StateSpace control.TransferFunction": {
            **_FUNCTIONS_AND_METHODS,
            **ask.operators(_arithmetic),
            "frequency_response freqresp": _own_response,
            "__call__ horner": _evaluate,
            "sample": _sample,
            "to_ss": partial(_construction, "ss"),
            "to_tf": partial(_construction, "tf"),
            "lft": _lft,
        },
        "control.FrequencyResponseData control.NonlinearIOSystem": {
            **ask.operators(_arithmetic),
            "feedback": _feedback,
            "linearize": None,
        },
        "control.LinearICSystem": {"__call__": _evaluate},
        "control.matlab": {
            "step": partial(_matlab_response, "step"),
            "impulse": partial(_matlab_response, "impulse"),
            "initial": lambda got, sys, T=None, X0=0, input=None, output=None: _initial(
                got, sys, T, X0, output
            ),
            "lsim": _lsim,
            "stepinfo": _stepinfo,
            "dcgain": _matlab_dcgain,
            "bode": _bode,
            "connect": _connect,
            "rlocus": _loci,
        },
    }
)
