"""Grossly wrong answers to any operation, and a way to tell that nearby data has one of them.

Nothing here asks the judge. Nearby data is solved by the sound specimens, in floating point.
"""

import contextlib

import numpy as np

from lti_certify.reproducers.parts import sos_value
from lti_certify.targets import wire
from tests.certify.specimens.faults import target_source

SOUND = {}
exec(target_source(), SOUND)

SPOILERS = {
    "negated": lambda x: -x,
    "times 1000": lambda x: 1000 * x,
    "12345": lambda x: 0 * np.nan_to_num(x) + 12345,
    "NaN": lambda x: np.full(x.shape, np.nan),
    "zero": lambda x: 0 * np.nan_to_num(x),
}
# As parts of the largest move.
_MOVES = np.repeat([1e-4, 1e-2, 1], 4)
# A few random moves fall this far short of the worst.
_REACH = 30
_AROUND = np.array([0.31 + 0.7j, -1.3 + 0.9j, 3 + 2j])
_OF_SECTIONS = "butterworth", "zpk_to_sos"


def _is_array(value):
    return not isinstance(value, list | tuple) or all(np.isscalar(x) for x in value)


def _mapped(change, value):
    return change(np.asarray(value)) if _is_array(value) else [_mapped(change, x) for x in value]


def _flat(value):
    if _is_array(value):
        return np.asarray(value).ravel().astype(complex)
    return np.concatenate(list(map(_flat, value)))


def _form(answer):
    is_system = isinstance(answer, list | tuple) and len(answer) in (3, 5) and not _is_array(answer)
    if is_system and len(answer) == 5:
        return "ss"
    return "tf" if is_system and np.isscalar(answer[2]) and not _is_array(answer[0]) else None


def _system(answer):
    return (wire.StateSpace if len(answer) == 5 else wire.TransferMatrix)(*answer)


def spoiled(operation, answer, spoil):
    """Of a system, the outputs are spoiled. Neither truth value is gross."""
    if operation == "hinf_synthesis":
        return spoiled("", answer[0], spoil), answer[1]
    if operation in _OF_SECTIONS:
        return np.hstack([np.vstack([spoil(answer[:1, :3]), answer[1:, :3]]), answer[:, 3:]])
    if isinstance(answer, bool):
        return spoil(np.ones(())).item() or answer
    if form := _form(answer):
        outputs = (2, 3) if form == "ss" else (0,)
        return [_mapped(spoil, x) if k in outputs else x for k, x in enumerate(answer)]
    return _mapped(spoil, answer)


def _values(system, points):
    if len(system) == 3:
        pairs = (x for row in zip(*system[:2], strict=True) for x in zip(*row, strict=True))
        return np.array([np.polyval(a, points) / np.polyval(b, points) for a, b in pairs]).T
    A, B, C, D = map(np.asarray, system[:4])
    return C @ np.linalg.solve(points[:, None, None] * np.eye(len(A)) - A, B[None]) + D


def _size(places):
    return abs(places).max(initial=0) or 1


def _poles(system):
    if len(system) == 5:
        return np.linalg.eigvals(system[0])
    return np.concatenate([np.roots(x) for row in system[1] for x in row])


def _cost(plant, controller, gamma=None):
    """The H2 norm of the loop; or its H∞ norm over gamma, which may be anything up to 1."""
    loop = wire.StateSpace(*SOUND["lft"](plant, wire.StateSpace(*controller)))
    if gamma is None:
        return SOUND["h2_norm"](loop._replace(D=loop.D * bool(loop.dt)))
    return max(SOUND["linf_norm"](loop) / gamma, 1) if SOUND["ss_is_stable"](loop) else np.inf


def _viewer(operation, arguments, right):
    """A function from an answer to numbers that all right answers share."""
    if operation.endswith("_synthesis"):
        return lambda x: _flat(_cost(arguments[0], *(x if len(x) == 2 else [x])))
    if operation == "place":
        A, B, poles = arguments
        return lambda K: np.poly((A - B @ K) / _size(np.asarray(poles)))
    if operation.endswith(("_poles", "_zeros")):
        (system,) = arguments
        points = _AROUND * _size(np.r_[_flat(right), _poles(system), bool(system.dt)])
        return lambda roots: np.prod(points[:, None] - _flat(roots), axis=1)
    if operation.endswith("_phase_margin"):
        return lambda degrees: np.exp(1j * np.pi * _flat(degrees) / 180)
    if operation.endswith("_to_zpk"):
        return lambda x: x[2] * np.prod(2j - _flat(x[0])) / _flat(np.prod(2j - _flat(x[1])))
    if operation in _OF_SECTIONS:
        return lambda x: np.array([sos_value(x, z) for z in _AROUND])
    if operation == "damping":
        return lambda x: _flat([x[0], x[0] * x[1]])
    if operation in ("smith_form", "gcrd", "right_fraction"):
        return lambda x: _flat(_mapped(lambda poly: poly / (poly.flat[0] or 1), x))
    if _form(right):
        points = _AROUND * max(_size(_poles(right)), bool(right[-1]))
        return lambda x: _values(x, points).ravel()
    return lambda x: np.where(np.isfinite(numbers := _flat(x)), numbers, np.inf)


def _is_impossible(operation, answer):
    """For any data at all. A value is NaN where its formula meets a pole."""
    numbers = _flat(answer).real
    if operation.endswith(("_dcgain", "_evaluate", "_frequency_response")):
        return False
    is_size = operation.endswith(("_norm", "_bandwidth", "_margin")) and "phase" not in operation
    return bool(np.isnan(numbers).any() or (is_size and (numbers < 0).any()))


def _moved(value, size, source):
    """Each matrix in proportion to its norm, and each polynomial to its largest coefficient."""
    if isinstance(value, wire.StateSpace):
        return wire.StateSpace(*(_moved(x, size, source) for x in value[:-1]), value.dt)
    if isinstance(value, wire.TransferMatrix):
        speed = max(_size(_poles(value)), bool(value.dt))

        def moved(poly):
            units = speed ** np.arange(len(poly))
            return poly + size * abs(poly / units).max() * units * source.normal(size=len(poly))

        return wire.TransferMatrix(_mapped(moved, value.num), _mapped(moved, value.den), value.dt)
    if not isinstance(value, np.ndarray) or value.dtype != float or value.ndim < 2:
        return value
    noise = source.normal(size=value.shape)
    noise = noise @ noise.T if np.array_equal(value, value.T) else noise
    return value + size * np.linalg.norm(value) * noise


def _nearby_answers(operation, arguments, right, most):
    """To data that is moved by up to `most`; and a right system, moved as storing it may."""
    source = np.random.default_rng(0)
    for size in most * _MOVES:
        with contextlib.suppress(Exception):
            yield SOUND[operation](*(_moved(x, size, source) for x in arguments))
        if _form(right):
            yield _moved(_system(right), size, source)


def _is_among(gross, views):
    """Whether it is one of the views, or within how far they stray, or they are beside a pole."""
    views = [x for x in views if x.shape == gross.shape]
    if any(np.allclose(x, gross, 1e-3, 0, equal_nan=True) for x in views):
        return True
    if not (finite := [x for x in views if np.isfinite(x).all()]):
        return False
    first, strays = finite[0], abs(np.array(finite) - finite[0]).max(axis=0)
    is_beside_pole = (strays > abs(first) / 2).any() and len({x.tobytes() for x in finite}) > 2
    return is_beside_pole or np.linalg.norm(gross - first) <= _REACH * np.linalg.norm(strays)


def _is_lost(system, size):
    """Whether such a move changes its values wholly, at the frequency of one of its own modes."""
    rest, source = bool(system.dt), np.random.default_rng(0)
    speeds = abs(_poles(system) - rest)
    points = rest + _AROUND[0] * speeds[speeds > 1e-12 * _size(speeds)]
    if not len(points):
        return False
    values, *others = (
        _values(_moved(system, x, source), points).reshape(len(points), -1)
        for x in (0, size, size, size)
    )
    sizes = np.linalg.norm(values, axis=1)
    return any((np.linalg.norm(x - values, axis=1) > sizes / 2).any() for x in others)


def is_had_nearby(operation, arguments, right, gross, most):
    """By data that is moved by up to this part of its size."""
    view = _viewer(operation, arguments, right)
    if _is_impossible(operation, gross):
        return False
    if _is_among(view(gross), [view(right)]):
        return True
    systems = [x for x in arguments if hasattr(x, "dt")] + [_system(x) for x in [right] if _form(x)]
    if any(_is_lost(x, most) for x in systems):
        return True
    others = [right, *_nearby_answers(operation, arguments, right, most)]
    # Next to a pencil whose zeros come and go are pencils with zeros anywhere.
    has_any_zero = operation.endswith("_zeros") and len(set(map(np.size, others))) > 1
    return has_any_zero or _is_among(view(gross), map(view, others))
