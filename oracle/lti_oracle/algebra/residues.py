"""Determinants and inverses of large matrices, put together from their values modulo primes."""

from collections.abc import Callable, Sequence
from itertools import count

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat, nmod, nmod_mat, nmod_poly

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.modular import prime_at
from lti_oracle.algebra.poly import Poly
from lti_oracle.errors import SingularError

# Far from the small numbers at which a structured problem is singular. Any other would do.
POINT = 0x9E3779B97F4A7C1


def integer_rows(matrix: Matrix) -> tuple[fmpz_mat, list[fmpz]]:
    """Each row times its own denominator, and those denominators."""
    rows = [fmpq_mat(1, len(row), row).numer_denom() for row in matrix._table()]
    entries = [x for row, _ in rows for x in row.entries()]
    return fmpz_mat(*matrix.shape, entries), [scale for _, scale in rows]


def combined(images: Sequence[tuple[int, fmpz_mat]]) -> tuple[fmpz, list[fmpz]]:
    """The product of the primes, and the entries nearest to 0 that have these residues."""
    modulus = fmpz(1)
    for prime, _ in images:
        modulus *= prime

    def total(part: Sequence[tuple[int, fmpz_mat]]) -> tuple[fmpz, fmpz_mat]:
        if len(part) == 1:
            prime, image = part[0]
            return fmpz(prime), image * pow(int(modulus // prime % prime), -1, prime)
        (a, x), (b, y) = total(part[: len(part) // 2]), total(part[len(part) // 2 :])
        return a * b, x * b + y * a

    half = modulus // 2
    return modulus, [(x + half) % modulus - half for x in total(images)[1].entries()]


def as_row(residues: Sequence[nmod]) -> fmpz_mat:
    return fmpz_mat(1, len(residues), list(map(int, residues)))


def _integers(bits: int, residues: Callable[[int], Sequence[nmod] | None]) -> list[fmpz] | None:
    """Integers below 2^bits. `residues` may refuse a prime that divides a number of that size.

    None if it refuses so many that the number must be 0.
    """
    images, needed = list[tuple[int, fmpz_mat]](), bits // 63 + 2
    for tried in count():
        if (found := residues(prime := prime_at(tried))) is not None:
            images.append((prime, as_row(found)))
        if len(images) == needed or tried - len(images) >= needed:
            break
    return combined(images)[1] if len(images) == needed else None


def _hadamard(matrix: fmpz_mat, extra: Sequence[fmpz]) -> int:
    """The bits of a bound on every minor, also if each row is changed by up to its `extra`."""
    lengths = (sum((x * x for x in row), fmpz(0)).isqrt() + 1 for row in matrix.tolist())
    return sum((length + more).bit_length() for length, more in zip(lengths, extra, strict=True))


def inverse(matrix: Matrix) -> Matrix:
    """For entries that are short beside those of the inverse, this is quicker than FLINT's."""
    rows, scales = integer_rows(matrix)
    size = len(scales)

    def adjugate(prime: int) -> list[nmod] | None:
        image = nmod_mat(rows, prime)
        return [*(image.inv() * det).entries(), det] if (det := image.det()) else None

    if (found := _integers(_hadamard(rows, [fmpz(0)] * size), adjugate)) is None:
        raise SingularError("the matrix is singular")
    det = found.pop()
    scaled = fmpz_mat(size, size, [x * scales[k % size] for k, x in enumerate(found)])
    return Matrix._wrap(fmpq_mat(scaled) / det)


def pencil_image(slope: fmpz_mat, offset: fmpz_mat, prime: int) -> nmod_poly:
    """det(s·slope + offset) modulo the prime."""
    E, P = nmod_mat(slope, prime), nmod_mat(offset, prime)
    for point in range(POINT, POINT + slope.nrows() + 1):
        if det := (there := E * point + P).det():
            # det(M + tE) = det(M) det(I + tM⁻¹E), a reversed characteristic polynomial.
            reverse = (-there.solve(E)).charpoly().coeffs()[::-1]
            return nmod_poly(reverse, prime).compose(nmod_poly([-point, 1], prime)) * det
    return nmod_poly([], prime)


def pencil(matrix: Matrix, states: int) -> tuple[fmpz_mat, fmpz_mat]:
    """The slope and offset of diag(sI, 0) − matrix, with each row scaled to integers."""
    rows, scales = integer_rows(matrix)
    slope = fmpz_mat(*matrix.shape)
    for k in range(states):
        slope[k, k] = scales[k]
    return slope, -rows


def pencil_determinant(slope: fmpz_mat, offset: fmpz_mat) -> Poly:
    """det(s·slope + offset) for a diagonal slope with no negative entry."""
    size = slope.nrows()

    def coefficients(prime: int) -> list[nmod]:
        image = pencil_image(slope, offset, prime)
        return [image[k] for k in range(size + 1)]

    # No coefficient exceeds the largest value on the unit circle.
    bits = _hadamard(offset, [slope[k, k] for k in range(size)])
    return Poly._wrap(fmpq_poly(_integers(bits, coefficients) or []))
