"""The numerator of a transfer matrix, from the Markov parameters C Aᵏ B in integer arithmetic."""

from math import isqrt

from flint import fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly

_GIANT_STEPS_FROM = 12


def numerator(A: Matrix, B: Matrix, C: Matrix, D: Matrix, poles: Poly) -> PolyMatrix:
    """The polynomial part of `poles`, which is det(sI − A), times the expansion at infinity."""
    (a, unit), (b, into), (c, out), (d, through) = (x._raw.numer_denom() for x in (A, B, C, D))
    states, (outputs, inputs) = A.shape[0], D.shape
    # In t = unit·s, the state matrix is a, and all polynomials have integer coefficients.
    scaled = (poles._raw(fmpq_poly([0, 1]) / unit) * unit**states).numer()
    t, above = fmpz_poly([0, unit]), scaled * (unit * through)
    series = zip(*_parameters(a, b, c)[::-1], strict=True) if states else [()] * (outputs * inputs)
    entries = [(fmpz_poly(list(terms)) * above).right_shift(states) for terms in series]
    for index, gain in enumerate(d.entries()):
        if gain:
            entries[index] += scaled * (gain * into * out)
    entries = entries if unit == 1 else [entry(t) for entry in entries]
    rows = [entries[i * inputs : (i + 1) * inputs] for i in range(outputs)]
    return PolyMatrix._from_integers(rows, unit**states * into * out * through, inputs)


def _parameters(A: fmpz_mat, B: fmpz_mat, C: fmpz_mat) -> list[list[fmpz]]:
    """The entries of each. Small steps on the right and large ones on the left save products."""
    count = A.nrows()
    stride = 1 << isqrt(count).bit_length() if count >= _GIANT_STEPS_FROM else count
    rights = [B]
    while len(rights) < stride:
        rights.append(A * rights[-1])
    leap, found = A**stride if stride < count else A, list[list[fmpz]]()
    while len(found) < count:
        C = C * leap if found else C
        found += [(C * right).entries() for right in rights[: count - len(found)]]
    return found
