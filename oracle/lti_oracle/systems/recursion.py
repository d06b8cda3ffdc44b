"""Long runs of a discrete system, and the ℓ1 norm of its impulse response.

Exact numbers would grow with each step, so the recursion runs on whole numbers and drops less than
one unit in each. What it gives is then the exact response to an input that is off by that much,
and this residual bounds the error however ill-conditioned the denominator is.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import chain, islice, repeat
from operator import mul
from typing import Any, NamedTuple

from flint import fmpq_poly, fmpz_poly

from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import LimitError, ShapeError, UndefinedError
from lti_oracle.systems.models import System, TransferMatrix, plant_of

# Enough for the recursion to come to rest, with a gain of up to 2^100 around it.
_GUARD_BITS = 128
_LARGEST = 2**1023
_MOST_SAMPLES = 2**22
# A long input is multiplied by the numerator in parts, which keeps the time linear.
_BLOCK = 4096


class Filtered(NamedTuple):
    """Each output is the float nearest to a number that is within `error` of the true one."""

    outputs: list[Any]
    error: Fraction


class _Taps(NamedTuple):
    """gain · b(1/z)/a(1/z), with whole coefficients."""

    gain: Fraction
    b: fmpz_poly
    a: tuple[int, ...]

    @staticmethod
    def of(function: RationalFunction) -> "_Taps":
        num, den = function.numerator._raw, function.denominator._raw
        lag = den.degree() - num.degree()
        b = fmpz_poly([0] * lag + num.numer().coeffs()[::-1])
        a = [int(x) for x in den.numer().coeffs()[::-1]]
        while not a[-1]:
            a.pop()
        return _Taps(Fraction(int(den.denom()), int(num.denom())), b, tuple(a))


def _discrete(system: System) -> TransferMatrix:
    plant = plant_of(system)
    if not plant.dt:
        raise UndefinedError("this needs a discrete system: discretize it first")
    plant._require_proper("response")
    return plant


def _recursion(a: Sequence[int], forcing: Iterable[int]) -> Iterator[int]:
    """y with a * y = forcing, but for less than a[0] in each sample."""
    first, *rest = a
    past = deque([0] * len(rest), len(rest))
    for value in forcing:
        past.appendleft(y := (value - sum(map(mul, rest, past))) // first)
        yield y


@lru_cache(maxsize=16)
def _inverse(a: tuple[int, ...], count: int, bits: int) -> tuple[fmpz_poly, int]:
    """The first samples of a[0]/a in units of 2^−(bits + guard), and how many of them count.

    It ends early where it has died out: the residual is then below 2^−bits, zeros included. Or
    where it has outgrown any float, and then fewer than `count` samples count.
    """
    one, samples, quiet = 1 << (bits + _GUARD_BITS), [], 0
    small = (a[0] << (_GUARD_BITS - 1)) // (len(a) * sum(map(abs, a)))
    large = one * _LARGEST**2
    for y in islice(_recursion(a, chain([a[0] * one], repeat(0))), count):
        samples.append(y)
        quiet = quiet + 1 if -small <= y <= small else 0
        if quiet >= len(a):
            break
        if not -large < y < large:
            return fmpz_poly(samples), len(samples)
    return fmpz_poly(samples), count


def _impulse(taps: _Taps, count: int, bits: int) -> tuple[list[int], Fraction, int]:
    """Whole numbers, their unit and how many samples count, zeros at the end included."""
    inverse, valid = _inverse(taps.a, count, bits)
    samples = list(map(int, (taps.b * inverse).coeffs()[:valid]))
    return samples, taps.gain / (taps.a[0] << (bits + _GUARD_BITS)), valid


def _floats(samples: Iterable[int], unit: Fraction) -> list[float]:
    """Up to the first that no float holds."""
    top, bottom, found = unit.numerator, unit.denominator, list[float]()
    try:
        found.extend(x * top / bottom for x in samples)
    except OverflowError:
        found.append(math.nan)
    return found


@converting
def impulse_samples(system: System, count: int, bits: int = 32) -> list[float]:
    """The impulse response of a scalar discrete system, cut off where it has died out.

    Up to any sample, the errors sum to less than 2^−bits of the magnitudes, if `bits` is at most
    50. A response that outgrows the floats ends in one NaN.
    """
    if (plant := _discrete(system)).shape != (1, 1):
        raise ShapeError("this needs one input and one output")
    samples, unit, valid = _impulse(_Taps.of(plant[0, 0]), count, bits + 2)
    found = _floats(samples, unit)
    return found if valid == count or (found and math.isnan(found[-1])) else [*found, math.nan]


@converting
def l1_norm(system: System, bits: int = 32) -> Interval | float:
    """The largest output that inputs of at most 1 can cause in a discrete system, from rest.

    That is the sum of the magnitudes of the impulse response, over all inputs, for the output where
    it is largest. It is enclosed to `bits` bits, and is `math.inf` if the response is not stable.

    >>> 2 in l1_norm(([1], [1, "1/2"], 1))
    True
    """
    plant, largest = _discrete(system), Fraction(0)
    if not plant.stability_region.is_stable(plant.matrix.denominator):
        return math.inf
    for row in plant.matrix.tolist():
        total = Fraction(0)
        for taps in map(_Taps.of, row):
            if (
                _inverse(taps.a, _MOST_SAMPLES, bits + 2)[0].length()
                > _MOST_SAMPLES - taps.b.length()
            ):
                raise LimitError(f"the response lasts for more than {_MOST_SAMPLES:,} samples")
            samples, unit, _ = _impulse(taps, _MOST_SAMPLES, bits + 2)
            total += sum(map(abs, samples)) * unit
        largest = max(largest, total)
    return Interval.around(largest, largest / 2 ** (bits + 1))


@converting
def filtered(system: System, inputs: Any, bits: int = 96) -> Filtered:
    """The outputs of a discrete system from rest, for runs of any length.

    `inputs` has a number for each sample, or a row of them. So have the outputs: a number only if
    the system has one output and the inputs have no rows. The error is below 2^−bits of the peak
    that each input alone causes. From where an output outgrows the floats, it is NaN.

    >>> filtered(([1, 0], [1, "-1/2"], 1), [1, 1, 0]).outputs
    [1.0, 1.5, 0.75]
    """
    plant = _discrete(system)
    rows = inputs.tolist() if hasattr(inputs, "tolist") else list(inputs)
    is_flat = not (rows and isinstance(rows[0], list | tuple))
    columns = [rows] if is_flat else list(zip(*rows, strict=True))
    if rows and len(columns) != plant.ninputs:
        raise ShapeError(f"inputs needs {plant.ninputs} columns, but has {len(columns)}")
    signals, outputs, error = list(map(_whole, columns)), [], Fraction(0)
    for functions in plant.matrix.tolist():
        parts = [
            _response(_Taps.of(function), *signal, bits)
            for function, signal in zip(functions, signals, strict=False)
            if function and any(signal[0])
        ]
        samples, unit = _summed(parts) if parts else (repeat(0, len(rows)), Fraction(1))
        found = _floats(samples, unit)
        outputs.append(found + [math.nan] * (len(rows) - len(found)))
        error = max(error, sum((x.error for x in parts), Fraction(0)))
    if is_flat and len(outputs) == 1:
        return Filtered(outputs[0], error)
    return Filtered(list(map(list, zip(*outputs, strict=True))), error)


def _whole(signal: Sequence[Any]) -> tuple[list[int], int]:
    """Whole numbers, and their common denominator."""
    if all(type(x) is float for x in signal):
        if not all(map(math.isfinite, signal)):
            raise UndefinedError("an input is not finite")
        pairs = [x.as_integer_ratio() for x in signal]
        common = max((bottom for _, bottom in pairs), default=1)
        return [top * (common // bottom) for top, bottom in pairs], common
    exact = fmpq_poly([*map(to_fmpq, signal), 1])
    return list(map(int, exact.numer().coeffs()[:-1])), int(exact.denom())


class _Response(NamedTuple):
    samples: Iterator[int]
    unit: Fraction
    error: Fraction


def _response(taps: _Taps, signal: list[int], denominator: int, bits: int) -> _Response:
    inverse, valid = _inverse(taps.a, len(signal), 2)
    # A bound on the sum of the magnitudes of a[0]/a, through which each dropped unit passes.
    gain = (sum(map(abs, map(int, inverse.coeffs()))) >> (1 + _GUARD_BITS)) + 1
    # The first output that is not zero is this over a[0], and the peak is no smaller.
    first = next(filter(None, map(int, taps.b.coeffs()))) * next(filter(None, signal))
    shift = max(bits + (gain * taps.a[0]).bit_length() - first.bit_length() + 1, 0)
    forcing = (x << shift for x in _convolved(taps.b, signal))
    unit = taps.gain / (denominator << shift)
    return _Response(islice(_recursion(taps.a, forcing), valid), unit, gain * unit)


def _convolved(b: fmpz_poly, signal: list[int]) -> Iterator[int]:
    overlap = b.length() - 1
    for start in range(0, len(signal), _BLOCK):
        first, end = max(start - overlap, 0), min(start + _BLOCK, len(signal))
        product = map(int, (b * fmpz_poly(signal[first:end])).coeffs()[start - first :])
        yield from islice(chain(product, repeat(0)), end - start)


def _summed(parts: list[_Response]) -> tuple[Iterable[int], Fraction]:
    if len(parts) == 1:
        return parts[0].samples, parts[0].unit
    common = math.lcm(*(x.unit.denominator for x in parts))
    weights = [int(x.unit * common) for x in parts]
    together = zip(*(x.samples for x in parts), strict=False)
    return (sum(map(mul, weights, row)) for row in together), Fraction(1, common)
