"""Minors over Z[s] by Kronecker substitution.

At a large power of two, the coefficients of a polynomial are the digits of its value.
"""

from collections.abc import Sequence

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

Rows = Sequence[Sequence[fmpz_poly]]


def determinant(rows: Rows) -> fmpz_poly:
    values, size = _values(rows)
    return _polynomial(fmpz_mat(values).det(), size)


def cofactors(rows: Rows) -> list[fmpz_poly]:
    values, size = _values(rows)
    width = len(rows) + 1
    kernel, nullity = fmpz_mat(values).nullspace()
    if nullity > 1:
        return [fmpz_poly()] * width
    # The cofactors span the kernel, and one of them fixes the scale.
    vector = [kernel[j, 0] for j in range(width)]
    j = next(j for j, x in enumerate(vector) if x)
    known = fmpz_mat([row[:j] + row[j + 1 :] for row in values]).det() * (-1) ** j
    scale = known / fmpq(vector[j])
    return [_polynomial(x * scale.p // scale.q, size) for x in vector]


def _values(rows: Rows) -> tuple[list[list[fmpz]], int]:
    """And the bytes of a digit, which holds any coefficient of a minor that takes all rows."""
    # No coefficient exceeds the largest modulus on the unit circle, which Hadamard's bound limits.
    square = 1
    for row in rows:
        square *= sum([(x.length() << x.height_bits()) ** 2 for x in row]) or 1
    size = square.bit_length() // 16 + 2
    base = fmpz(1) << 8 * size
    return [[entry(base) for entry in row] for row in rows], size


def _polynomial(value: fmpz, size: int) -> fmpz_poly:
    count, half = value.bit_length() // (8 * size) + 1, 1 << 8 * size - 1
    # Adding half the base to each digit makes them all positive.
    offset = int.from_bytes(half.to_bytes(size, "little") * count, "little")
    digits = (int(value) + offset).to_bytes(size * count, "little")
    starts = range(0, len(digits), size)
    return fmpz_poly([int.from_bytes(digits[k : k + size], "little") - half for k in starts])
