"""Characteristic polynomial and adjugate over any commutative ring that contains the rationals."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from flint import fmpq

R = TypeVar("R")
Rows = list[list[R]]
Dot = Callable[[Sequence[R], Sequence[R]], R]


def multiply(left: Rows[R], right: Rows[R], width: int, dot: Dot[R]) -> Rows[R]:
    columns = [[row[j] for row in right] for j in range(width)]
    return [[dot(row, column) for column in columns] for row in left]


def characteristic(
    rows: Rows[R], constant: Callable[[fmpq], R], dot: Dot[R]
) -> tuple[list[R], Rows[R]]:
    """The coefficients of det(λI − M), highest first, and the X with M X = −det(−M)·I.

    Faddeev and LeVerrier's recurrence. It divides by integers only, so no entry is tested for zero.
    """
    size, one = len(rows), constant(fmpq(1))
    coefficients = [one]
    product = cofactors = [[constant(fmpq(0))] * size for _ in range(size)]
    for k in range(1, size + 1):
        cofactors = [list(row) for row in product]
        for i in range(size):
            cofactors[i][i] = dot([cofactors[i][i], coefficients[-1]], [one, one])
        product = multiply(rows, cofactors, size, dot)
        diagonal = [product[i][i] for i in range(size)]
        coefficients.append(dot(diagonal, [constant(fmpq(-1, k))] * size))
    return coefficients, cofactors
