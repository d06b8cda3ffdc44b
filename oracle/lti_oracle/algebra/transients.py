"""A decaying sum of exponentials in time: when it passes a level, and how high it gets."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import count
from math import factorial
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly

from lti_oracle.errors import LimitError

# The degree of a local polynomial. Close poles have huge terms that cancel, so it is high.
_DEGREE = 24
# Beats among several modes that hardly decay would take more than this many.
_MOST_POLYNOMIALS = 2000
_UNIT = arb(0, 1)


class Term(NamedTuple):
    """The real part of size · t^power · exp(rate · t)."""

    size: acb
    power: int
    rate: acb


class _Local(NamedTuple):
    """Within `error` of the sum, in the time since `centre`."""

    centre: arb
    poly: arb_poly
    slope: arb_poly
    error: arb


class _Stretch(NamedTuple):
    start: arb
    end: arb
    # Every value in it.
    values: arb
    # The value at one time in it.
    middle: arb
    time: arb
    local: _Local


class Transient:
    """In discrete time `head` has the first samples, and the terms hold from there on.

    Use it within one working precision. Times are found to `bits` bits, and values to 2^−bits.
    """

    def __init__(self, terms: Sequence[Term], head: Sequence[arb] | None, bits: int) -> None:
        self._terms, self._head, self._small = terms, head, arb(2) ** -bits
        self._polynomials = count()
        self._shortest = self._small / max((abs(x.rate).upper() for x in terms), default=arb(1))

    def _horizon(self, level: arb) -> arb:
        """A power of two, from which on the sum is smaller than this."""
        turns = [((x.power + 1) / -x.rate.real).upper() for x in self._terms]
        mantissa, exponent = max([arb(len(self._head or ())), *turns]).man_exp()
        time = arb(2) ** (mantissa.bit_length() + exponent)
        while not sum(_envelope(x, time, time) for x in self._terms) < level:
            time *= 2
        return time

    def _stretch(self, start: arb, end: arb, local: _Local | None = None) -> _Stretch:
        """In discrete time the end is left out."""
        centre, half = (start + end) / 2, (end - start) / 2
        if self._head is not None and half < 1:
            centre, half = start, arb(0)
        if local is None or not local.error * 2**8 < self._small:
            local = self._local(centre, half)
        since = centre - local.centre
        middle = local.poly(since) + _UNIT * local.error
        values = middle + local.slope(since + _UNIT * half) * _UNIT * half
        if self._head is not None and start < len(self._head):
            middle, centre = self._head[int(start.fmpq())], start
            values = arb(0, "inf") if half > 0 else middle
        return _Stretch(start, end, values, middle, centre, local)

    def _local(self, centre: arb, half: arb) -> _Local:
        if next(self._polynomials) > _MOST_POLYNOMIALS:
            raise LimitError("the response rings for too long to be followed")
        total, error = acb_poly([]), arb(0)
        for term in self._terms:
            bound, turn = _envelope(term, centre - half, centre + half), abs(term.rate) * half
            if turn <= 2 and bound * 2**16 > self._small:
                series = [term.size * (term.rate * centre).exp()]
                for k in range(1, _DEGREE):
                    series.append(series[-1] * term.rate / k)
                total += acb_poly(series) * acb_poly([centre, 1]) ** term.power
                error += bound * turn**_DEGREE / factorial(_DEGREE)
            elif term.rate.imag.is_zero():
                # It keeps its sign, so a response that creeps up is seen not to overshoot.
                least = (centre - half) ** term.power * (term.rate.real * (centre + half)).exp()
                ball = (term.size.real * least).union(term.size.real.sgn() * bound)
                total, error = total + ball.mid(), error + ball.rad()
            else:
                error += bound
        poly = arb_poly([x.real for x in total.coeffs()])
        return _Local(centre, poly, poly.derivative(), error.upper())

    def _halves(self, whole: _Stretch) -> list[_Stretch]:
        """None at all if it is short enough."""
        width, centre = whole.end - whole.start, (whole.start + whole.end) / 2
        least = max(whole.start * self._small, self._shortest) if self._head is None else 1
        if width <= least:
            return []
        pairs = (whole.start, centre), (centre, whole.end)
        return [self._stretch(*pair, whole.local) for pair in pairs]

    def _outside(self, low: arb, high: arb, end: arb, backward: bool) -> Iterator[_Stretch]:
        """In order of time, the shortest stretches that may have a value at or beyond a limit."""
        waiting = [self._stretch(arb(0), end)]
        while waiting:
            if low < (stretch := waiting.pop()).values < high:
                continue
            if halves := self._halves(stretch):
                waiting += halves if backward else halves[::-1]
            else:
                yield stretch

    def first_at_least(self, level: arb) -> tuple[arb, arb]:
        """Bounds on the first time at which it is at or above a negative level."""
        end, first = self._horizon(-level), None
        for stretch in self._outside(arb("-inf"), level, end, backward=False):
            first = stretch.start if first is None else first
            if stretch.middle >= level:
                return first, stretch.end if self._head is None else stretch.start
        return end if first is None else first, end

    def settles(self, band: arb) -> tuple[arb, arb]:
        """Bounds on the time from which on it is smaller than the band."""
        last = None
        for stretch in self._outside(-band, band, self._horizon(band), backward=True):
            last = stretch.end if last is None else last
            if abs(stretch.middle) >= band:
                return stretch.start if self._head is None else stretch.end, last
        return arb(0), arb(0) if last is None else last

    def peak(self, since: arb | int = 0) -> tuple[arb, arb, arb | None]:
        """Bounds on its supremum from that time on, which is at least its limit 0.

        Third is a time at which it reaches the lower bound, or None if that is the limit.
        """
        best, time, ties = arb(0), None, count()
        waiting = [(arb(0), next(ties), self._stretch(arb(0), self._horizon(self._small)))]
        while waiting:
            stretch = heapq.heappop(waiting)[2]
            top = stretch.values.upper()
            if top <= best + self._small or not (halves := self._halves(stretch)):
                return best, max(top, best, self._small), time
            for half in (x for x in halves if x.end > since):
                if half.time >= since and half.middle.lower() > best:
                    best, time = half.middle.lower(), half.time
                heapq.heappush(waiting, (-half.values.upper(), next(ties), half))
        return best, max(best, self._small), time


def _envelope(term: Term, start: arb, end: arb) -> arb:
    return (abs(term.size) * end**term.power * (term.rate.real * start).exp()).upper()
