"""Least degrees of the polynomial vectors x for which F·x has no poles on one side of a boundary.

With F = E/χ, and ψ the factor of χ with the forbidden roots, the condition is E·x ≡ 0 (mod ψ). So
the degrees follow from which of the columns sⁱ·E_j mod ψ depend on earlier ones. ψ is irrational,
and each column is settled by one of three proofs:

- balls show that it is independent;
- a rank over Q shows that it would be dependent whichever roots of each factor were forbidden;
- balls show that the minors are smaller than any nonzero algebraic integer of their kind can be.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from flint import acb_poly, arb, arb_poly, fmpq_mat, fmpq_poly, fmpz_poly

from lti_oracle.algebra import reduction
from lti_oracle.algebra.balls import MAX_PRECISION, working_precision
from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, product
from lti_oracle.algebra.regions import Region
from lti_oracle.algebra.roots import root_balls
from lti_oracle.errors import IrrationalSplitError

# When a proof of dependence is out of reach, independence is sought up to this many bits.
_LAST_TRY = 2**15
_MAX_DIVISORS = 512

Column = tuple[int, int]  # The input, and the power of s.


@dataclass(frozen=True)
class _Factor:
    """An irreducible factor of χ that has forbidden roots."""

    poly: Poly
    forbidden: int
    in_denominator: int
    in_poles: int

    @property
    def straddles(self) -> bool:
        return self.forbidden < self.poly.degree()

    @property
    def dimension(self) -> int:
        return self.forbidden * self.in_poles

    def dimension_of(self, generators: PolyMatrix) -> int:
        """The share of `dimension` that the polynomial multiples of these rows reach."""
        power, width = self.poly**self.in_denominator, generators.shape[1]
        rows = [[entry % power._raw for entry in row] for row in generators._rows()]
        basis = reduction.weak_popov((PolyMatrix.identity(width) * power)._rows() + rows, width)
        missed = sum(max(entry.degree() for entry in row) for row in basis.values())
        return self.forbidden * (width * self.in_denominator - missed // self.poly.degree())


def least_degrees(
    F: RationalMatrix, poles: Poly, shifts: Sequence[int], region: Region, *, stable: bool
) -> list[int]:
    """The degrees of a reduced basis, where entry j of a vector counts as of degree + shifts[j].

    `poles` is the pole polynomial of F. Its stable roots are forbidden, or else its unstable ones.
    """
    problem, precision = _Congruence(F, poles, region, stable), 128
    while True:
        with working_precision(precision):
            degrees, needed = problem.attempt(shifts, precision)
        if not needed:
            return degrees
        if needed > MAX_PRECISION and precision >= _LAST_TRY:
            raise IrrationalSplitError(
                f"the split at {region} is irrational, and its directions coincide to "
                f"{precision} bits; a proof would need {needed:,} bits, and the limit is "
                f"{MAX_PRECISION:,}"
            )
        precision = needed * 9 // 8 if precision < needed <= 2 * precision else 2 * precision


class _Congruence:
    def __init__(self, F: RationalMatrix, poles: Poly, region: Region, stable: bool) -> None:
        self._region, self._stable = region, stable
        in_denominator = dict(F.denominator.factors())
        self._factors = []
        for poly, power in poles.factors():
            inside = region.count_roots(poly).inside
            if forbidden := inside if stable else poly.degree() - inside:
                self._factors.append(_Factor(poly, forbidden, in_denominator[poly], power))
        self._dimension = sum(factor.dimension for factor in self._factors)
        self._modulus = _modulus(self._factors)
        self._columns = [
            _integral([entry % self._modulus for entry in column])
            for column in F.numerator.transpose()._rows()
        ]
        self._depends_over_q = cache(self._depends_for_any_roots)

    def attempt(self, shifts: Sequence[int], precision: int) -> tuple[list[int], int]:
        """The degrees and 0, or else the bits that would show an unsettled column dependent."""
        psi = self._forbidden_part(precision)
        if psi is None:
            return [], precision
        powers, active = [0] * len(shifts), set(range(len(shifts)))
        chosen: list[Column] = []
        pivots: list[tuple[int, list[arb]]] = []
        minor = arb(1)
        while active and len(chosen) < self._dimension:
            j = min(active, key=lambda j: (shifts[j] + powers[j], j))
            tried = (*chosen, (j, powers[j]))
            rests = [arb_poly(x.left_shift(powers[j])) % psi for x in self._columns[j]]
            vector = [rest[k] for rest in rests for k in range(psi.degree())]
            for row, pivot in pivots:
                lead = vector[row]
                vector = [a - lead * b for a, b in zip(vector, pivot, strict=True)]
                vector[row] = arb(0)
            row = max(range(len(vector)), key=lambda row: vector[row].abs_lower())
            if vector[row].abs_lower() > 0:
                minor *= vector[row]
                pivots.append((row, [entry / vector[row] for entry in vector]))
                chosen.append(tried[-1])
                powers[j] += 1
                continue
            if not self._depends_over_q(tried):
                bits = self._separation(tried, psi.degree())
                if not all(abs(minor * entry) < arb(2) ** -bits for entry in vector):
                    return [], bits
            active.remove(j)
        return [shift + power for shift, power in zip(shifts, powers, strict=True)], 0

    def _forbidden_part(self, precision: int) -> arb_poly | None:
        """ψ, or None if the balls are too wide to place the roots."""
        psi = arb_poly(_modulus([x for x in self._factors if not x.straddles]))
        for factor in (x for x in self._factors if x.straddles):
            balls = root_balls(factor.poly, precision)
            # No ball about a root on the boundary is ever inside, so the count tells them apart.
            roots = [x for x in balls if self._region._surely_contains(x) == self._stable]
            if len(roots) != factor.forbidden:
                return None
            part = arb_poly([x.real for x in acb_poly.from_roots(roots).coeffs()])
            for _ in range(factor.in_denominator):
                psi *= part
        return psi

    def _depends_for_any_roots(self, columns: tuple[Column, ...]) -> bool:
        """Whether a space of rational combinations generates a module too small to hold it."""
        shifted = [[fmpq_poly(x.left_shift(k)) for x in self._columns[j]] for j, k in columns]
        vectors = PolyMatrix._from_rows(shifted, len(shifted[0]))
        straddling = [factor for factor in self._factors if factor.straddles]
        for divisor in itertools.islice(_divisors(straddling), _MAX_DIVISORS):
            kernel = _relations(shifted, self._modulus // divisor._raw)
            generators = PolyMatrix(kernel) @ vectors
            if kernel.shape[0] > sum(factor.dimension_of(generators) for factor in straddling):
                return True
        return False

    def _separation(self, columns: tuple[Column, ...], degree: int) -> int:
        """A minor of these columns that is not zero exceeds 2 to the minus this.

        With a the leading coefficient of the integer modulus, a·ψ has algebraic integers for
        coefficients, whose conjugates Mignotte's bound limits. Each step of a division by it grows
        them by `step` bits. The norm of a nonzero algebraic integer is at least 1.
        """
        modulus = self._modulus.numer()
        step = 1 + degree + modulus.height_bits() + modulus.length().bit_length()
        height = math.factorial(len(columns)).bit_length()
        for j, power in columns:
            steps = max(entry.degree() for entry in self._columns[j]) + power - degree + 1
            height += max(x.height_bits() for x in self._columns[j]) + max(steps, 0) * step
        return height * math.prod(math.comb(x.poly.degree(), x.forbidden) for x in self._factors)


def _modulus(factors: Sequence[_Factor]) -> fmpq_poly:
    return product(factor.poly**factor.in_denominator for factor in factors)._raw


def _integral(column: list[fmpq_poly]) -> list[fmpz_poly]:
    common = math.lcm(*(int(entry.denom()) for entry in column))
    integers = [(entry * common).numer() for entry in column]
    content = math.gcd(*(int(entry.content()) for entry in integers)) or 1
    return [entry // content for entry in integers]


def _relations(vectors: list[list[fmpq_poly]], modulus: fmpq_poly) -> Matrix:
    """Rows that span the combinations of the vectors that the modulus divides."""
    rests = [[entry % modulus for entry in vector] for vector in vectors]
    table = [[rest[k] for rest in row for k in range(modulus.degree())] for row in rests]
    columns = Matrix._from_table(table, (len(table), len(table[0]))).transpose()
    basis, nullity = columns._raw.numer_denom()[0].nullspace()
    return Matrix._wrap(fmpq_mat(basis)).transpose()[:nullity, :]


def _divisors(factors: Sequence[_Factor]) -> Iterator[Poly]:
    """Those with the fewest and the most factors first, since they settle most cases."""
    for size in sorted(range(len(factors) + 1), key=lambda size: min(size, len(factors) - size)):
        for chosen in itertools.combinations(factors, size):
            powers = [[x.poly**k for k in range(x.in_denominator, 0, -1)] for x in chosen]
            yield from map(product, itertools.product(*powers))
