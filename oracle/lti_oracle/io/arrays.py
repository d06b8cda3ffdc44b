"""The arrays of MATLAB and Octave as the lists of a document. All have two dimensions or more."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from lti_oracle.errors import FormatError
from lti_oracle.io import limits

T = TypeVar("T")


def require_matrix(shape: Sequence[int]) -> tuple[int, int]:
    if len(shape) < 2 or min(shape) < 0 or any(size != 1 for size in shape[2:]):
        raise FormatError(f"an array of shape {tuple(shape[:5])} is no matrix")
    if shape[0] == 1:
        limits.require_degree(shape[1] - 1)
    else:
        limits.require_shape(*shape)
    return shape[0], shape[1]


def by_columns(items: Sequence[T], height: int, width: int) -> list[list[T]]:
    if len(items) != height * width:
        raise FormatError(f"a {height}×{width} array has {len(items)} entries")
    return [list(items[i::height]) for i in range(height)]


def from_triples(
    triples: Iterable[tuple[int, int, float]], height: int, width: int
) -> list[list[float]]:
    rows: list[list[float]] = [[0] * width for _ in range(height)]
    for i, j, value in triples:
        if not (0 <= i < height and 0 <= j < width):
            raise FormatError("a sparse entry lies outside its matrix")
        rows[i][j] = value
    return rows


def as_written(rows: list[list[T]]) -> T | list[T] | list[list[T]]:
    """These formats cannot tell a number or a flat list from a matrix of one row."""
    if len(rows) != 1:
        return rows if any(rows) else []
    return rows[0][0] if len(rows[0]) == 1 else rows[0]
