"""Normal forms of polynomial and rational matrices, each with its transformations."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, Literal, TypeVar

from lti_oracle.algebra import reduction
from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.grid import Grid
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction

Form = TypeVar("Form", PolyMatrix, RationalMatrix)
By = Literal["rows", "columns"]


@dataclass(frozen=True)
class NormalForm(Generic[Form]):
    """`form == left @ original @ right`, with `left` and `right` unimodular.

    A form reached `by` rows has the identity for `right`, and one reached by columns for `left`.
    """

    form: Form
    left: PolyMatrix
    right: PolyMatrix
    kind: str
    by: By | None = None

    def verify(self, original: Form | PolyMatrix | Matrix) -> bool:
        """Whether this is that form of `original`, checked without computing the form again."""
        if original.shape != (self.left.shape[1], self.right.shape[0]):
            return False
        if self.by is None and not self.kind.startswith("smith"):
            return False
        form = self.form.numerator if isinstance(self.form, RationalMatrix) else self.form
        untouched = {"rows": [self.right], "columns": [self.left], None: []}[self.by]
        return (
            all(side == PolyMatrix.identity(side.shape[0]) for side in untouched)
            and self.left.is_unimodular()
            and self.right.is_unimodular()
            and self.form._widen(self.left @ original @ self.right) == self.form
            and _HAS_SHAPE[self.kind](form.transpose() if self.by == "columns" else form)
        )

    def _repr_latex_(self) -> str:
        return self.form._repr_latex_()


def row_reduce(matrix: PolyMatrix | Matrix) -> NormalForm[PolyMatrix]:
    """A row-reduced form: the row degrees are the least possible. Zero rows come last."""
    return _one_sided(matrix, "rows", "reduced", reduction.weak_popov)


def column_reduce(matrix: PolyMatrix | Matrix) -> NormalForm[PolyMatrix]:
    """A column-reduced form: the column degrees are the least possible. Zero columns come last."""
    return _one_sided(matrix, "columns", "reduced", reduction.weak_popov)


def hermite_form(matrix: PolyMatrix | Matrix, *, by: By = "rows") -> NormalForm[PolyMatrix]:
    """The unique echelon form with monic pivots of higher degree than the entries above them.

    Zero rows come last. By columns, it is the transpose of the form of the transpose.
    """
    return _one_sided(matrix, by, "hermite", reduction.hermite)


def popov_form(matrix: PolyMatrix | Matrix, *, by: By = "rows") -> NormalForm[PolyMatrix]:
    """The unique reduced form whose pivots are monic and of highest degree in their columns.

    A row's pivot is its rightmost entry of highest degree. Pivots move right going down, and zero
    rows come last. By columns, it is the transpose of the form of the transpose.
    """
    return _one_sided(matrix, by, "popov", reduction.popov)


def smith_form(matrix: PolyMatrix | Matrix) -> NormalForm[PolyMatrix]:
    """The unique diagonal form whose entries are monic or zero, each dividing the next."""
    matrix = _polynomial(matrix)
    height, width = matrix.shape
    diagonal, left, right = reduction.smith(
        matrix._rows(), width, reduction.identity(height), reduction.identity(width)
    )
    return NormalForm(
        PolyMatrix.diagonal([Poly._wrap(factor) for factor in diagonal], matrix.shape),
        PolyMatrix._from_rows(left, height),
        PolyMatrix._from_rows(right, width).transpose(),
        "smith",
    )


def smith_mcmillan_form(matrix: RationalMatrix | PolyMatrix | Matrix) -> NormalForm[RationalMatrix]:
    """The unique form diag(ε_i/ψ_i), monic and in lowest terms, with ε_i | ε_i+1, ψ_i+1 | ψ_i."""
    if not isinstance(matrix, Grid):
        raise TypeError(
            f"expected a RationalMatrix, got {type(matrix).__name__}: write RationalMatrix(rows), "
            "or system.transfer_matrix().matrix for a system"
        )
    if not isinstance(matrix, RationalMatrix):
        matrix = RationalMatrix(matrix)
    smith = smith_form(matrix.numerator)
    form = RationalMatrix(smith.form) * RationalFunction(1, matrix.denominator)
    return NormalForm(form, smith.left, smith.right, "smith-mcmillan")


def _polynomial(matrix: object) -> PolyMatrix:
    """The argument of a form or a divisor. A constant matrix counts as a polynomial one."""
    if isinstance(matrix, PolyMatrix):
        return matrix
    if isinstance(matrix, Matrix):
        return PolyMatrix(matrix)
    hint = (
        "pass its numerator, or use smith_mcmillan_form"
        if isinstance(matrix, RationalMatrix)
        else "write PolyMatrix(rows), or system.transfer_matrix().right_fraction() for a system"
    )
    raise TypeError(f"expected a PolyMatrix, got {type(matrix).__name__}: {hint}")


def _one_sided(
    matrix: PolyMatrix | Matrix, by: By, kind: str, reduce: Callable[[reduction.Rows, int], object]
) -> NormalForm[PolyMatrix]:
    matrix = _polynomial(matrix)
    if by == "columns":
        dual = _one_sided(matrix.transpose(), "rows", kind, reduce)
        return NormalForm(dual.form.transpose(), dual.right, dual.left.transpose(), kind, by)
    if by != "rows":
        raise ValueError(f"by must be 'rows' or 'columns', not {by!r}")
    height, width = matrix.shape
    work = reduction.beside(matrix._rows(), reduction.identity(height))
    reduce(work, width)
    form, left = reduction.split(work, width)
    return NormalForm(
        PolyMatrix._from_rows(form, width),
        PolyMatrix._from_rows(left, height),
        PolyMatrix.identity(width),
        kind,
        by,
    )


def _has_normal_pivots(
    matrix: PolyMatrix, pivot_of: Callable[[reduction.Row, int], int | None]
) -> bool:
    """Pivots move right, are monic, and dominate their columns; zero rows come last."""
    rows, width = matrix._rows(), matrix.shape[1]
    found = [pivot_of(row, width) for row in rows]
    pivots = [column for column in found if column is not None]
    return (
        found[: len(pivots)] == pivots
        and all(a < b for a, b in pairwise(pivots))
        and all(rows[i][j].leading_coefficient() == 1 for i, j in enumerate(pivots))
        and all(
            row[j].degree() < rows[i][j].degree()
            for i, j in enumerate(pivots)
            for row in rows[:i] + rows[i + 1 :]
        )
    )


def _first_nonzero(row: reduction.Row, width: int) -> int | None:
    return next((j for j in range(width) if row[j]), None)


def _is_reduced(matrix: PolyMatrix) -> bool:
    is_zero = [degree < 0 for degree in matrix.row_degrees()]
    return matrix.is_row_reduced() and is_zero == sorted(is_zero)


def _is_smith(matrix: PolyMatrix) -> bool:
    diagonal = [matrix[i, i] for i in range(min(matrix.shape))]
    return matrix == PolyMatrix.diagonal([x.monic() for x in diagonal], matrix.shape) and all(
        a.divides(b) for a, b in pairwise(diagonal)
    )


_HAS_SHAPE: dict[str, Callable[[PolyMatrix], bool]] = {
    "reduced": _is_reduced,
    "hermite": lambda matrix: _has_normal_pivots(matrix, _first_nonzero),
    "popov": lambda matrix: _has_normal_pivots(matrix, reduction.leading_position),
    "smith": _is_smith,
    "smith-mcmillan": _is_smith,
}
