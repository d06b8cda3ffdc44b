"""For `watch`: what each call of SciPy asks. A translation has the call's parameters."""

from collections.abc import Callable
from functools import partial
from itertools import starmap
from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._scipy_filter_calls import DROPPED, FILTER_CALLS, asked_rates
from lti_certify.targets.questions import (
    EVEN,
    Grid,
    NotJudged,
    Question,
    Questions,
    System,
    channels,
    checked,
    grid,
    kind,
    matrix,
    not_modelled,
    numbers,
    scalar_tf,
    state,
    table,
    unmodelled,
)
from lti_certify.targets.wire import StateSpace, TransferMatrix

OLDEST = "scipy", (1, 11)
# For each class, its kind and the attributes to copy.
OBJECTS = {
    "StateSpace": ("ss", "_A _B _C _D _dt"),
    "TransferFunction": ("tf", "_num _den _dt"),
    "ZerosPolesGain": ("zpk", "_zeros _poles _gain _dt"),
    "Bunch": ("a placement", "gain_matrix computed_poles"),
}
SPECIFIED: dict[str, str] = {}
# The library's other names for the parameters of a translation.
SYNONYMS = {"x0": "X0", "t": "T", "u": "U", "n": "N", "b": "num", "a": "den"}
# Keywords that change no right answer, unless a translation takes them.
HARMLESS = {"method", "balanced", "rtol", "maxiter", "plot"}

_FIELDS = {"tf": ("num", "den"), "zpk": ("zeros", "poles", "gain"), "ss": "ABCD"}
_DEFAULT_SAMPLES = 100
_MOST_CANCELLING = 1e9


def settings() -> dict[str, Any]:
    """SciPy has none."""
    return {}


def _parts(system: Any, discrete: bool = False) -> tuple[list[Any], float]:
    """Of an object or a tuple. An unspecified period counts as 1, as it does in the library."""
    if kind(system) in _FIELDS:
        return [getattr(system, x) for x in _FIELDS[system.kind]], float(system.dt or 0)
    if kind(system):
        raise not_modelled(kind(system))
    return (system[:-1], float(system[-1])) if discrete else (system, 0.0)


def _rows_of_zeros(zeros: Any, gain: Any) -> list[tuple[Any, Any]]:
    """A table of zeros has a row for each output."""
    rows = np.atleast_2d(zeros)
    return list(zip(rows, np.broadcast_to(np.ravel(gain), len(rows)), strict=True))


def _require_expandable(poles: Any, dt: float) -> None:
    """The operations take coefficients, whose rounding must not show beside any pole."""
    gaps = abs(1 - abs(poles)) if dt else abs(poles.real)
    points = np.exp(1j * (abs(np.angle(poles)) + gaps)) if dt else 1j * (abs(poles.imag) + gaps)
    points = points[gaps > EVEN * abs(poles)]
    terms = np.polyval(abs(np.atleast_1d(np.poly(poles))), abs(points))
    if (terms > _MOST_CANCELLING * abs(points[:, None] - poles).prod(axis=1)).any():
        raise NotJudged("the judge needs coefficients, and those cannot hold these poles")


def _data(parts: list[Any], dt: float) -> System:
    if len(parts) == 4:
        if parts[3] is None:
            parts = [*parts[:3], np.zeros((len(matrix(parts[2])), len(matrix(parts[1]).T)))]
        return StateSpace._make([*map(np.atleast_2d, parts), dt])
    if len(parts) == 3:
        _require_expandable(np.ravel(parts[1]), dt)
        rows = _rows_of_zeros(parts[0], parts[2])
        parts = [[gain * np.poly(zeros) for zeros, gain in rows], np.poly(np.ravel(parts[1]))]
        parts[0] = np.reshape(parts[0], (len(rows), -1))
    num, den = np.atleast_2d(parts[0]), np.atleast_1d(parts[1])
    return TransferMatrix([[x] for x in num], [[den]] * len(num), dt)


def _system(given: Any, discrete: bool = False) -> System:
    system = checked(_data(*_parts(given, discrete)))
    if isinstance(system, TransferMatrix):
        num, den = (np.trim_zeros(x[0][0], "f") for x in system[:2])
        if len(num) and abs(num[0] / den[0]) <= 1e-14:
            raise NotJudged(DROPPED)
    return system


def _timed(given: Any, discrete: bool) -> System:
    if bool((system := _system(given, discrete)).dt) != discrete:
        raise NotJudged("the system has another time base than the function")
    return system


def _arithmetic(rule: Callable[..., Questions], got: Any, *given: Any) -> Questions:
    operands = [_system(x) if kind(x) else numbers(x) for x in given]
    return rule("ss", operands, lambda: _data(*_parts(got)))


def _roots(which: str, got: Any, system: Any) -> Questions:
    """The zeros are those from the first input."""
    plant = channels(_system(system), None, 0 if which == "zeros" else None)
    return ask.roots(which, plant, lambda: got)


def _conversion(to: str, got: Any, system: Any, input: Any = None) -> Questions:
    parts, dt = _parts(system)
    if len(parts) == len(_FIELDS[to]):
        return

    def answer() -> Any:
        found = _parts(got) if kind(got) else (got, dt)
        return found[0] if to == "zpk" else _data(*found)

    def one_output(k: int, row: tuple[Any, Any]) -> Question:
        case = row[0], numbers(parts[1], complex).ravel(), row[1], dt
        own = answer if len(rows) == 1 else lambda: channels(answer(), k, None)
        return Question("zpk_to_tf", case, own)

    if len(parts) == 3 and to == "tf":
        rows = _rows_of_zeros(numbers(parts[0], complex), numbers(parts[2]))
        yield from starmap(one_output, enumerate(rows))
    else:
        # Without being told which, it converts the first input.
        yield from ask.converted(channels(_system(system), None, input or 0), to, answer)


def _construction(to: str, got: Any, cls: Any, *data: Any, dt: Any = None) -> Questions:
    """It converts only if it is given a system."""
    if len(data) == 1 and kind(data[0]) in _FIELDS:
        yield from _conversion(to, got, data[0])


def _from_matrices(to: str, got: Any, A: Any, B: Any, C: Any, D: Any, input: int = 0) -> Questions:
    return _conversion(to, got, [A, B, C, D], input)


def _sample(got: Any, system: Any, dt: Any, method: str = "zoh", alpha: Any = None) -> Questions:
    return ask.sampled(_system(system), dt, method, alpha, None, lambda: _data(*_parts(got, True)))


def _bilinear(got: Any, num: Any, den: Any, fs: Any = 1.0) -> Questions:
    def answer() -> System:
        # Leading zeros are dropped from the numerator, as for powers of z.
        return _data(got, 1 / fs)

    return ask.sampled(_system([num, den]), 1 / fs, "tustin", None, None, answer)


def _grid(system: System, T: Any, got: Any, N: Any = None) -> Grid:
    """A discrete response has every sample up to the last time."""
    if T is None:
        return grid(system, None, got and got[0], count=N or _DEFAULT_SAMPLES)
    if (times := numbers(T).ravel())[0]:
        raise NotJudged("its times do not start at 0")
    if not system.dt:
        return grid(system, times, got and got[0])
    if abs((steps := times[-1] / system.dt) - round(steps)) > EVEN * steps:
        raise NotJudged("its last time is not a sample")
    return grid(system, None, got and got[0], count=round(steps) + 1)


def _at_samples(inputs: Any, T: Any, samples: Grid) -> Any:
    """A discrete input is linear between the times for which it is given."""
    given, times = numbers(inputs), samples.times
    if T is None or (np.size(T) == len(times) and abs(T - times).max() <= EVEN * times[-1]):
        return given
    return np.apply_along_axis(lambda x: np.interp(times, numbers(T), x), 0, given)


def _unit_input(
    operation: str,
    discrete: bool,
    got: Any,
    system: Any,
    X0: Any = None,
    T: Any = None,
    N: Any = None,
) -> Questions:
    def samples() -> Any:
        return np.stack(got[1], axis=2) if discrete else got[1]

    plant = _timed(system, discrete)
    times = _grid(plant, T, got, N)
    if discrete and operation == "impulse" and T is not None:
        # SciPy would stretch the impulse to the second of other times.
        times = grid(plant, T, times.returned)
    return ask.to_unit_input(operation, plant, times, state(plant, X0), samples)


def _simulation(
    discrete: bool, got: Any, system: Any, U: Any, T: Any = None, X0: Any = None, interp: Any = True
) -> Questions:
    unmodelled(interp=not interp)
    plant = _timed(system, discrete)
    times = _grid(plant, T, got, len(U) if T is None else None)
    inputs = _at_samples(U, T, times) if discrete else U
    states = (lambda: got[2]) if got and len(got) > 2 else None
    return ask.to_inputs(plant, times, inputs, state(plant, X0), lambda: got[1], states)


def _freqresp(
    discrete: bool, got: Any, system: Any, w: Any = None, N: Any = 10_000, whole: Any = False
) -> Questions:
    """Discrete frequencies are in radians for each sample."""
    plant = _timed(system, discrete)
    asked = asked_rates(w, N, np.pi * (1 + bool(whole)) if discrete else None, got and got[0])
    return ask.swept(plant, asked, lambda: got[1], got and got[0], 1 / (plant.dt or 1))


def _bode(discrete: bool, got: Any, system: Any, w: Any = None, N: Any = 100) -> Questions:
    """In discrete time it takes radians for each sample, and returns rad/s."""

    def values() -> Any:
        return 10 ** (got[1] / 20) * np.exp(1j * np.radians(got[2]))

    plant = _timed(system, discrete)
    asked = asked_rates(w, N, np.pi if discrete else None, got and got[0])
    return ask.swept(plant, asked / (plant.dt or 1), values, got and got[0])


def _freqs(got: Any, num: Any, den: Any, worN: Any = None) -> Questions:
    asked = asked_rates(worN, 200, None, got and got[0])
    return ask.swept(checked(scalar_tf(num, den, 0.0)), asked, lambda: got[1], got and got[0])


def _residue(got: Any, num: Any, den: Any) -> Questions:
    yield Question("partial_fractions", (checked(scalar_tf(num, den, 0.0)),), lambda: got)


def _place(got: Any, A: Any, B: Any, poles: Any) -> Questions:
    main, shape = ask.placed(A, B, poles, lambda: got.gain_matrix)
    yield from (main, shape)
    if got:
        A, B, _ = main.arguments
        closed = StateSpace(A - B @ main.answer(), B, B.T, np.zeros((len(B.T),) * 2), 0.0)
        yield Question("ss_poles", (closed,), lambda: got.computed_poles)


def _riccati(
    discrete: bool, got: Any, a: Any, b: Any, q: Any, r: Any, e: Any = None, s: Any = None
) -> Questions:
    unmodelled(e=e)
    yield ask.riccati(discrete, a, b, q, r, s, lambda: got)


def _lyapunov(discrete: bool, got: Any, a: Any, q: Any, method: Any = None) -> Questions:
    yield ask.lyapunov(discrete, a, q if discrete else -numbers(q, complex), lambda: got)


def _expm(got: Any, A: Any) -> Questions:
    """The last two axes are those of each matrix."""
    for index in np.ndindex(np.shape(A)[:-2]):
        yield ask.exponential(numbers(A)[index], partial(lambda x: np.asarray(got)[x], index))


def _sylvester(got: Any, a: Any, b: Any, q: Any) -> Questions:
    yield Question("sylvester", (matrix(a), matrix(b), -matrix(q)), lambda: got)


def _responses(discrete: bool, prefix: str = "") -> dict[str, Callable[..., Questions]]:
    return {
        f"{prefix}step": partial(_unit_input, "step", discrete),
        f"{prefix}impulse": partial(_unit_input, "impulse", discrete),
        f"{prefix}lsim output": partial(_simulation, discrete),
        f"{prefix}freqresp": partial(_freqresp, discrete),
        f"{prefix}bode": partial(_bode, discrete),
    }


_FORMS = "StateSpace", "TransferFunction", "ZerosPolesGain"

CALLS = table(
    {
        "scipy.linalg": {
            "solve_continuous_are": partial(_riccati, False),
            "solve_discrete_are": partial(_riccati, True),
            "solve_continuous_lyapunov": partial(_lyapunov, False),
            "solve_discrete_lyapunov": partial(_lyapunov, True),
            "solve_sylvester": _sylvester,
            "expm": _expm,
        },
        "scipy.signal": {
            **_responses(False),
            **_responses(True, "d"),
            "ss2tf": partial(_from_matrices, "tf"),
            "ss2zpk": partial(_from_matrices, "zpk"),
            "tf2ss": lambda got, num, den: _conversion("ss", got, [num, den]),
            "tf2zpk": lambda got, num, den: _conversion("zpk", got, [num, den]),
            "zpk2tf": lambda got, z, p, k: _conversion("tf", got, [z, p, k]),
            "zpk2ss": lambda got, z, p, k: _conversion("ss", got, [z, p, k]),
            "cont2discrete": _sample,
            "bilinear": _bilinear,
            "freqs": _freqs,
            **FILTER_CALLS,
            "residue": _residue,
            "place_poles": _place,
            "residuez invres invresz bilinear_zpk freqs_zpk freqz_zpk": None,
            "lp2lp lp2hp lp2bp lp2bs": None,
        },
        "scipy.signal.TransferFunction": {"__new__": partial(_construction, "tf")},
        "scipy.signal.ZerosPolesGain": {"__new__": partial(_construction, "zpk")},
        "scipy.signal.lti": _responses(False),
        "scipy.signal.dlti": _responses(True),
        " ".join(f"scipy.signal.{x}" for x in _FORMS): {
            f"to_{to}": partial(_conversion, to) for to in _FIELDS
        },
        " ".join(f"scipy.signal._ltisys.{x}Continuous" for x in _FORMS): {"to_discrete": _sample},
        "scipy.signal.StateSpace": {
            **ask.operators(_arithmetic),
            "__new__": partial(_construction, "ss"),
            "poles": partial(_roots, "poles"),
            "zeros": partial(_roots, "zeros"),
        },
    }
)
