"""The four matrices of a realization: fitting them together, and showing them."""

from collections.abc import Mapping
from fractions import Fraction

from lti_oracle.algebra.grid import SomeGrid
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import OracleError, ShapeError


def quadruple_text(parts: Mapping[str, SomeGrid], dt: Fraction) -> str:
    shown = parts if parts["A"].shape[0] else {"D": parts["D"]}
    lines = [f"{name} = " + str(part).replace("\n", "\n    ") for name, part in shown.items()]
    return "\n".join([*lines, f"dt = {dt}"] if dt else lines)


def quadruple_latex(parts: Mapping[str, SomeGrid]) -> str:
    return r",\quad ".join(f"{name} = {part.latex()}" for name, part in parts.items())


def named_matrix(name: str, rows: object) -> Matrix:
    try:
        return rows if isinstance(rows, Matrix) else Matrix(rows)
    except (OracleError, TypeError) as error:
        raise type(error)(f"{name}: {error}") from None


def fitted(name: str, matrix: Matrix, shape: tuple[int, int]) -> Matrix:
    if matrix.shape == shape:
        return matrix
    if matrix.shape == (0, 0) and 0 in shape:
        return Matrix.zeros(*shape)
    raise ShapeError(
        f"{name} is {matrix._size()}, but the other matrices need it to be {shape[0]}×{shape[1]}"
    )
