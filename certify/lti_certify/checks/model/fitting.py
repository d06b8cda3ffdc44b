"""Finds the filter that wrong code does implement. It only explains a finding, and decides none."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.signal import lfilter

from lti_certify.compare.realizations import stage_of
from lti_certify.compare.running import Model
from lti_certify.core.floats import Array

# Inputs, the model's outputs, and the code's.
Record = tuple[Array, Array, Array]

# A filter explains the code if it leaves this part of the difference from the model.
_LEFT = 0.1
_MOST_SHIFT, _MOST_EXTRA, _ROUNDS = 3, 2, 5
_MOST_SHOWN = 9


def _shifted(values: Array, lag: int) -> Array:
    return np.pad(values, (max(lag, 0), max(-lag, 0)))[max(-lag, 0) :][: len(values)]


def _explains(records: list[Record], predict: Callable[[Array, Array], Array], spare: int) -> bool:
    """On all records, and so at several amplitudes. The last samples may be unknown."""
    most = _LEFT * max(abs(wanted - found).max() for _, wanted, found in records)
    return all(
        abs(predict(u, wanted) - found)[: len(u) - spare].max() <= most
        for u, wanted, found in records
    )


def _scaled(records: list[Record]) -> str | None:
    _, wanted, found = records[0]
    for lag in sorted(range(-_MOST_SHIFT, _MOST_SHIFT + 1), key=abs):
        moved, known = _shifted(wanted, lag), slice(len(found) + min(lag, 0))
        gain = moved[known] @ found[known] / (moved[known] @ moved[known] or 1)
        if _explains(records, lambda _, y: gain * _shifted(y, lag), max(-lag, 0)):  # noqa: B023
            times = f" times {gain:.4g}" * bool(not lag or abs(gain - 1) > 1e-3)
            samples = f"{abs(lag)} sample{'s' * (abs(lag) > 1)}"
            return f"the model{times}" + f", {samples} {'late' if lag > 0 else 'early'}" * bool(lag)
    return None


def _fits(inputs: Array, found: Array, taps: int, order: int) -> Iterator[tuple[Array, Array]]:
    """Least squares, on data that is filtered by the last denominator (Steiglitz and McBride)."""
    a = np.ones(1)
    for _ in range(_ROUNDS):
        u, y = lfilter([1], a, [inputs, found])
        columns = [_shifted(u, k) for k in range(taps)] + [
            -_shifted(y, k + 1) for k in range(order)
        ]
        table = np.column_stack(columns)
        if not np.isfinite(table).all():
            return
        sizes = np.linalg.norm(table, axis=0) + 1e-300
        both = np.linalg.lstsq(table / sizes, y, rcond=None)[0] / sizes
        yield both[:taps], (a := np.append(1, both[taps:]))


def _listed(values: Array) -> str:
    kept = np.where(abs(values) > 1e-5 * abs(values).max(), values, 0)
    return f"[{', '.join(f'{x:.5g}' for x in np.trim_zeros(kept, 'b')) or 0}]"


def implemented(model: Model, records: list[Record]) -> str | None:
    """None unless the code is linear. The first record has noise for its input."""
    if scaled := _scaled(records):
        return scaled
    value = model.system.transfer_matrix()[0, 0]
    b, a = (np.array(x, float) for x in stage_of(value.numerator, value.denominator))
    inputs, _, found = records[0]
    sizes = [
        (taps, order)
        for order in range(len(np.trim_zeros(a)) + _MOST_EXTRA)
        for taps in range(max(len(b) - _MOST_EXTRA, 1), len(b) + _MOST_EXTRA + 1)
    ]
    for taps, order in [(len(b), len(np.trim_zeros(a)) - 1), *sorted(sizes, key=sum)]:
        fits = list(_fits(inputs, found, taps, order))
        for top, bottom in fits[::-1]:
            # The slow modes of a narrow filter hide its numerator, but for the first samples.
            start = lfilter(top, bottom, inputs[: 2 * taps]), found[: 2 * taps]
            is_sure = model.precision.lsb or np.allclose(*start, 0, 1e-4 * abs(start[1]).max())
            if is_sure and _explains(records, lambda u, _: lfilter(top, bottom, u), 0):  # noqa: B023
                if max(taps, len(b)) <= _MOST_SHOWN:
                    theirs, ours = (
                        f"b = {_listed(x)}, a = {_listed(y)}" for x, y in ((top, bottom), (b, a))
                    )
                    return f"{theirs},\nwhere the model has {ours}"
                size = max(taps, len(b))
                top, b = (np.pad(x, (0, size - len(x))) for x in (top, b))
                k = int(abs(top - b).argmax())
                return f"a filter with b[{k}] = {top[k]:.5g}, where the model has {b[k]:.5g}"
    return None
