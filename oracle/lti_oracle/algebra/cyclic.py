"""The Popov basis of the rows r with r·v ≡ 0 modulo g, from one linear system.

Let v be the cofactors of all but one of the rows that a square minor takes, and g the gcd of the
minors r·v over the other rows r. Every row then satisfies the congruence. If r·v takes every value
modulo g, the basis has a determinant of the degree of g. No common divisor of the rows can exceed
that, since it divides each minor: so the basis is their greatest common right divisor.
"""

from collections.abc import Sequence

from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_poly

from lti_oracle.algebra.bareiss import IntegerRows

# The degree of g times the bits of a residue. Beyond it, reduction modulo primes is faster.
_MOST_BITS = 2**14


def popov_basis(vector: Sequence[fmpz_poly], modulus: fmpz_poly) -> tuple[IntegerRows, fmpz] | None:
    """As rows and a denominator. None if the numbers are long, or the first residues dependent."""
    width, order, lead = len(vector), modulus.degree(), modulus.leading_coefficient()
    steps = max(0, max(map(fmpz_poly.length, vector)) - order) + (order - 1) // width + 1
    if order * steps * modulus.height_bits() > _MOST_BITS:
        return None
    # Residue k·width + j is that of s^k v_j. The scale keeps each step of each division in Z.
    scale = lead**steps
    residues = [entry * scale % modulus for entry in vector]
    for k in range(order):
        residues.append(residues[k].left_shift(1) % modulus)
    first, last = _columns(residues[:order], order), _columns(residues[order:], order)
    try:
        # Dixon's lifting stops when it has the answer, which is much shorter than the residues.
        solution = first.solve(-last, algorithm="dixon")  # type: ignore[call-arg]
    except ZeroDivisionError:
        return None
    weights, den = solution.numer_denom()
    # Each of the last residues is a sum of the first ones, which gives the row with that pivot.
    terms = [[*row, *[fmpz()] * k, den] for k, row in enumerate(weights.transpose().tolist())]
    rows = [terms[(i - order) % width] for i in range(width)]
    return [[fmpz_poly(row[j::width]) for j in range(width)] for row in rows], den


def _columns(polys: Sequence[fmpz_poly], length: int) -> fmpq_mat:
    return fmpq_mat(fmpz_mat(length, len(polys), [x[k] for k in range(length) for x in polys]))
