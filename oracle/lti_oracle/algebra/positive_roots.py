"""Where an integer polynomial may vanish on the positive axis, by Descartes' rule of signs."""

from collections.abc import Iterator
from itertools import pairwise

from flint import arb, arb_poly, ctx, fmpq, fmpz, fmpz_poly

from lti_oracle.algebra.balls import working_precision

_NEXT = fmpz_poly([1, 1])
_APART = 2**12
_GUARD = 8

Bracket = tuple[fmpq, fmpq]


def positive_roots(poly: fmpz_poly, depth: int) -> list[Bracket]:
    """Ascending closed intervals outside which there is no positive root. poly(0) must not be 0.

    Each holds one simple root, and is then far narrower than the distance to the next, or it is
    so narrow, 2^−depth of its ends, that it was not searched further.
    """
    found = _brackets(poly, depth)
    for index in range(len(found) - 1):
        for _ in range(2 * depth):
            (a, b), (c, d) = found[index : index + 2]
            if max(b - a, d - c) * _APART <= c - b:
                break
            wider = index + (d - c > b - a)
            if (half := _halved(poly, *found[wider])) is None:
                break
            found[wider] = half
    return found


def positive_root_balls(poly: fmpz_poly) -> list[arb]:
    """The distinct ones, ascending, to the working precision. poly(0) must not be 0."""
    simple, bits = poly // poly.gcd(poly.derivative()), ctx.prec
    # Simple roots part in the end, so the depth needs no limit.
    return [_refined(simple, low, high, bits) for low, high in _brackets(simple, -1)]


def _brackets(poly: fmpz_poly, depth: int) -> list[Bracket]:
    if not _sign_changes(terms := poly.coeffs()):
        return []
    return sorted(_octaves(terms, -_root_exponent(terms[::-1]), _root_exponent(terms), depth))


def _refined(poly: fmpz_poly, low: fmpq, high: fmpq, bits: int) -> arb:
    """Newton's method guesses the one root between the ends, and a change of sign proves it."""
    if low == high:
        return arb(low)
    # An end may be a root too.
    first, precision = _sign(poly, low) or _sign(poly.derivative(), low), 2 * bits
    while True:
        with working_precision(precision):
            curve, left, right = arb_poly(poly), arb(low), arb(high)
            guess = _newton(curve * first, left, right, bits + _GUARD)
            before, after = (guess * (1 + side * arb(2) ** -bits) for side in (-1, 1))
            if left < before and after < right and curve(before) * curve(after) < 0:
                return before.union(after)
        precision, bits = 2 * precision, bits + precision // 4


def _newton(curve: arb_poly, left: arb, right: arb, bits: int) -> arb:
    """For a curve that falls through zero. A step that leaves the bracket or is slow halves it."""
    slope, small, stride = curve.derivative(), left * arb(2) ** -bits, right - left
    x = ((left + right) / 2).mid()
    while stride > small and not (value := curve(x)).contains(0):
        left, right = (x, right) if value > 0 else (left, x)
        step = (value / slope(x)).mid()
        is_good = left < x - step < right and 2 * abs(step) < stride
        following = (x - step if is_good else (left + right) / 2).mid()
        x, stride = following, abs(following - x)
    return x


def _sign_changes(terms: list[fmpz]) -> int:
    return sum(a != b for a, b in pairwise([x > 0 for x in terms if x]))


def _root_exponent(terms: list[fmpz]) -> int:
    """Every root is smaller than 2 to this power: it is below 2·max |aₙ₋ₖ/aₙ|^(1/k)."""
    top, *rest = (x.bit_length() for x in reversed(terms))
    return max((length - top + 1) // k for k, length in enumerate(rest, 1) if length) + 2


def _scaled(terms: list[fmpz], exponent: int) -> list[fmpz]:
    """A positive multiple of the polynomial at 2^exponent·x."""
    least = min(0, exponent * (len(terms) - 1))
    return [x << (exponent * k - least) for k, x in enumerate(terms)]


def _most_roots(terms: list[fmpz]) -> int:
    """A bound on the number of roots strictly between 0 and 1, of the right parity."""
    return _sign_changes(fmpz_poly(terms[::-1])(_NEXT).coeffs())


def _octaves(terms: list[fmpz], low: int, high: int, depth: int) -> Iterator[Bracket]:
    """The roots from 2^low up to 2^high, that one excepted."""
    unit = fmpz_poly(_scaled(terms, low))(fmpz_poly([1, 2 ** (high - low) - 1])).coeffs()
    if high - low == 1:
        yield from _bisect(unit, fmpq(2) ** low, depth)
    elif not unit[0] or _most_roots(unit):
        yield from _octaves(terms, low, (low + high) // 2, depth)
        yield from _octaves(terms, (low + high) // 2, high, depth)


def _bisect(unit: list[fmpz], start: fmpq, depth: int) -> Iterator[Bracket]:
    """The roots from start up to 2·start, where the polynomial `unit` has them in [0, 1)."""
    pending = [(unit, start, start, depth)]
    while pending:
        terms, low, width, left = pending.pop()
        while not terms[0]:
            yield low, low
            terms = terms[1:]
        count = _most_roots(terms)
        if count == 1 or (count and not left):
            yield low, low + width
        elif count:
            terms, width = _scaled(terms, -1), width / 2
            upper = fmpz_poly(terms)(_NEXT).coeffs()
            pending += [(terms, low, width, left - 1), (upper, low + width, width, left - 1)]


def _halved(poly: fmpz_poly, low: fmpq, high: fmpq) -> Bracket | None:
    """The half with the change of sign, if there is one."""
    middle = (low + high) / 2
    first, centre, last = (_sign(poly, x) for x in (low, middle, high))
    if first * last >= 0:
        return None
    return (middle, high) if centre == first else (low, middle) if centre else (middle, middle)


def _sign(poly: fmpz_poly, point: fmpq) -> int:
    value = poly(point)
    return (value > 0) - (value < 0)
