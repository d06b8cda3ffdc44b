"""The Popov basis of a matrix's rows, found modulo primes and then proved over Q.

A row is packed into one polynomial, with s^k in column j at the power k·width + j. Its leading
term is then its pivot, and a row operation is one operation of FLINT.
"""

from collections.abc import Sequence
from functools import cache
from math import isqrt

from flint import fmpq_poly, fmpz, fmpz_poly, nmod_poly

from lti_oracle.algebra import reduction
from lti_oracle.algebra.bareiss import IntegerRows

_MOST_PRIMES = 1024


def popov_basis(rows: IntegerRows, minors: fmpz_poly) -> reduction.Rows | None:
    """`minors` is a nonzero gcd of minors of full width. None if the numbers are too long.

    The true basis has a determinant that divides it, and so keeps its degree modulo a
    prime that spares its leading coefficient. No common divisor can therefore exceed the
    degree found there, and one that has that degree is the greatest.
    """
    width, packed = len(rows[0]), [_packed(row) for row in rows]
    shape, lifted, modulus, count = list[int](), list[fmpz_poly](), 1, 0
    for prime in map(prime_at, range(_MOST_PRIMES)):
        if minors.leading_coefficient() % prime == 0:
            continue
        basis = _popov([nmod_poly(row, prime) for row in packed], width)
        if (found := [row.degree() for row in basis]) != shape:
            shape, lifted, modulus, count = found, [fmpz_poly()] * width, 1, 0
        weight = pow(modulus, -1, prime)
        for k, (known, row) in enumerate(zip(lifted, basis, strict=True)):
            step = (row - nmod_poly(known, prime)) * weight
            lifted[k] = known + fmpz_poly(list(map(int, step.coeffs()))) * modulus
        modulus, count = modulus * prime, count + 1
        guess = rationals(lifted, modulus) if count & (count - 1) == 0 else None
        if guess and _divides(guess, packed):
            return [[fmpq_poly(x.coeffs()[j::width]) for j in range(width)] for x in guess]
    return None


@cache
def prime_at(index: int) -> int:
    """The primes below 2⁶⁴, descending. Ask for them in order."""
    candidate = prime_at(index - 1) if index else 2**64 - 1
    while not fmpz(candidate := candidate - 2).is_prime():
        pass
    return candidate


def _packed(row: Sequence[fmpz_poly]) -> fmpz_poly:
    terms: list[int | fmpz] = [0] * (len(row) * max(map(fmpz_poly.length, row)))
    for j, entry in enumerate(row):
        terms[j : j + len(row) * entry.length() : len(row)] = entry.coeffs()
    return fmpz_poly(terms)


def _divides(basis: list[fmpq_poly], rows: list[fmpz_poly]) -> bool:
    """Whether all rows reduce to zero. They are interleaved, so that one step serves them all."""
    width, count = len(basis), len(rows)
    rest = sum((row.inflate(count).left_shift(i) for i, row in enumerate(rows)), fmpz_poly())
    spread = [row.numer().inflate(count) for row in basis]
    while rest:
        top = rest.degree() // count
        by, lead = spread[top % width], basis[top % width].denom()
        if (shift := top * count - by.degree()) < 0:
            return False
        terms = rest.right_shift(top * count)
        if (common := terms.content().gcd(lead)) != lead:
            rest *= lead // common
        rest -= (by * (terms // common)).left_shift(shift)
    return True


def _remainder(row: nmod_poly, basis: dict[int, nmod_poly], width: int) -> nmod_poly:
    """Cancels leading terms for as long as the monic rows of the basis can."""
    while (top := row.degree()) >= 0:
        by = basis.get(top % width)
        if by is None or (shift := top - by.degree()) < 0:
            break
        row -= by.left_shift(shift) * row[top]
    return row


def _popov(rows: list[nmod_poly], width: int) -> list[nmod_poly]:
    """Mulders and Storjohann (2003), and then the terms below each pivot."""
    basis: dict[int, nmod_poly] = {}
    for row in rows:
        while row := _remainder(row, basis, width):
            position = (top := row.degree()) % width
            basis[position], row = row * row[top] ** -1, basis.get(position, row * 0)
    tops = [basis[j].degree() for j in range(width)]
    for j, row in basis.items():
        for power in range(tops[j] - 1, min(tops) - 1, -1):
            if (shift := power - tops[power % width]) >= 0:
                row -= basis[power % width].left_shift(shift) * row[power]
        basis[j] = row
    return [basis[j] for j in range(width)]


def rationals(rows: list[fmpz_poly], modulus: int) -> list[fmpq_poly] | None:
    """Wang's reconstruction. The entries mostly share a denominator, so few need it."""
    bound, den, found = isqrt(modulus // 2), 1, []
    for row in rows:
        terms = list(map(int, row.coeffs()))
        for term in terms:
            if (term * den + bound) % modulus > 2 * bound:
                a, b, x, y = modulus, term * den % modulus, 0, 1
                while b > bound:
                    a, b, x, y = b, a % b, y, x - a // b * y
                if (den := den * abs(y)) > bound:
                    return None
        half = modulus // 2
        found.append(fmpq_poly([(term * den + half) % modulus - half for term in terms], den))
    return found
