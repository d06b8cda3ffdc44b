"""The functions of MATLAB on numbers and matrices. The method `_name` stands for `name`."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.errors import FormatError
from lti_oracle.io import limits
from lti_oracle.io.layouts import with_roots
from lti_oracle.io.scripts import rounding
from lti_oracle.io.scripts.arithmetic import Arithmetic
from lti_oracle.io.scripts.values import (
    Several,
    Unordered,
    Value,
    flat,
    from_pairs,
    listed,
    parts,
    real,
    scalar,
    whole,
)
from lti_oracle.systems.delayed import AnySystem

# Of a real number.
EXACT: dict[str, Callable[[Fraction], Fraction | int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "fix": math.trunc,
    "round": lambda x: math.trunc(x + Fraction(1 if x > 0 else -1, 2)),
    "sign": lambda x: (x > 0) - (x < 0),
    "double": lambda x: x,
}
# Of a row or a column.
TOTALS: dict[str, Callable[[list[Fraction]], Fraction | int]] = {
    "sum": sum,
    "prod": math.prod,
    "max": max,
    "min": min,
}
MATRICES = (
    *("zeros", "ones", "eye", "diag", "blkdiag", "inv", "transpose", "size", "length", "numel"),
    *("conv", "poly", "polyval", "roots", "real", "imag", "conj", "det", "rank", "trace"),
    *("linspace", "ctrb", "obsv", "true", "false", "isempty", "strcmp", "cell2mat"),
)
# Of a system, matrix or polynomial whose roots, samples or gains are sought.
_HIGHEST_ORDER = 40


class Matrices(Arithmetic):
    def charge_order(self, order: int, *values: Value) -> None:
        """For work in balls, whose time the length of the result does not show."""
        if order > _HIGHEST_ORDER:
            raise FormatError(f"this call is followed up to the limit of order {_HIGHEST_ORDER}")
        self.charge(*values, power=max(order // 8, 1))
        self.budget.spend((order + 8) ** 3 << 9)

    def exactly(self, name: str, value: Value) -> Value:
        self.charge(matrix := real(value))
        return Matrix([list(map(EXACT[name], row)) for row in matrix.tolist()], matrix.shape)

    def total(self, name: str, *given: Value) -> Value:
        numbers = flat(listed(given[0]))
        if given[1:]:
            if name not in ("max", "min"):
                raise TypeError
            first, second = given
            numbers = [scalar(first), scalar(second)]
        self.charge(Matrix([numbers]), power=len(numbers) or 1)
        return Matrix([[TOTALS[name](numbers)]])

    def _shape(self, sizes: tuple[Value, ...]) -> tuple[int, int]:
        listed = [max(whole(Matrix([[x]])), 0) for size in sizes for x in flat(size)] or [1]
        if len(listed) > 2:
            raise FormatError("an array of three dimensions is no matrix")
        limits.require_shape(*listed)
        self.budget.count(listed[0] * listed[-1])
        return listed[0], listed[-1]

    def _zeros(self, *sizes: Value) -> Value:
        return Matrix.zeros(*self._shape(sizes))

    def _ones(self, *sizes: Value) -> Value:
        height, width = self._shape(sizes)
        return Matrix([[1]] * height, (height, 1)) @ Matrix([[1] * width], (1, width))

    def _eye(self, *sizes: Value) -> Value:
        return Matrix.diagonal([1] * min(shape := self._shape(sizes)), shape)

    def _diag(self, entries: Value, offset: Value | None = None) -> Value:
        if offset is None and min((matrix := real(entries)).shape) > 1:
            return Matrix([[matrix[k, k]] for k in range(min(matrix.shape))])
        numbers, k = flat(entries), 0 if offset is None else whole(offset)
        size, _ = self._shape((Matrix([[len(numbers) + abs(k)]]),))
        self.charge(entries)
        rows = [[Fraction(0)] * size for _ in range(size)]
        for i, x in enumerate(numbers):
            rows[i + max(-k, 0)][i + max(k, 0)] = x
        return Matrix(rows, (size, size))

    def _blkdiag(self, *blocks: Value) -> Value:
        shapes = [real(x).shape for x in blocks]
        self._shape((Matrix([list(map(sum, zip(*shapes, strict=True)))]),))
        limits.require_shape(10 * len(blocks))
        return self.joined(
            [
                [
                    x if i == j else Matrix.zeros(shapes[i][0], shapes[j][1])
                    for j in range(len(blocks))
                ]
                for i, x in enumerate(blocks)
            ]
        )

    def _inv(self, value: Value) -> Value:
        return self.inverse(value)

    def _transpose(self, value: Value) -> Value:
        return real(value).transpose()

    def _size(self, value: Value, axis: Value | None = None) -> Value:
        shape = value.shape if isinstance(value, AnySystem) else real(value).shape
        if axis is not None and whole(axis) not in (1, 2):
            raise FormatError("a matrix has two dimensions")
        if axis is None:
            return Several([Matrix([[x]]) for x in shape], Matrix([shape]))
        return Matrix([[shape[whole(axis) - 1]]])

    def _length(self, value: Value) -> Value:
        return Matrix([[max(shape) if min(shape := parts(listed(value)).real.shape) else 0]])

    def _numel(self, value: Value) -> Value:
        return Matrix([[math.prod(parts(listed(value)).real.shape)]])

    def _isempty(self, value: Value) -> Value:
        return Matrix([[int(not scalar(self._numel(value)))]])

    def _true(self) -> Value:
        return Matrix([[1]])

    def _false(self) -> Value:
        return Matrix([[0]])

    def _strcmp(self, first: Value, second: Value) -> Value:
        if not (isinstance(first, str) and isinstance(second, str)):
            raise TypeError
        return Matrix([[int(first == second)]])

    def _cell2mat(self, cells: Value) -> Value:
        if not isinstance(cells, list):
            raise TypeError
        return self.joined(cells)

    def _real(self, value: Value) -> Value:
        return parts(value).real

    def _imag(self, value: Value) -> Value:
        return parts(value).imag

    def _conj(self, value: Value) -> Value:
        return self.transposed(self.transposed(value, True), False)

    def _det(self, value: Value) -> Value:
        self.charge(value, solves=True)
        return Matrix([[real(value).det()]])

    def _rank(self, value: Value) -> Value:
        self.charge(value, solves=True)
        return Matrix([[real(value).rank()]])

    def _trace(self, value: Value) -> Value:
        return Matrix([[real(value).trace()]])

    def _linspace(self, first: Value, last: Value, count: Value | None = None) -> Value:
        limits.require_shape(points := 100 if count is None else whole(count))
        self.charge(Matrix.zeros(1, points), first, last)
        start, stop = scalar(first), scalar(last)
        step = (stop - start) / max(points - 1, 1)
        return Matrix([[stop - k * step for k in reversed(range(points))]])

    def _ctrb(self, A: Value, B: Value) -> Value:
        self.charge_order(size := real(A).shape[0], A, B)
        blocks = [B]
        while len(blocks) < size:
            blocks.append(self.apply("*", A, blocks[-1]))
        return self.joined([blocks])

    def _obsv(self, A: Value, C: Value) -> Value:
        return self._transpose(self._ctrb(self._transpose(A), self._transpose(C)))

    def _polyval(self, poly: Value, point: Value) -> Value:
        def step(total: Value, term: Fraction) -> Value:
            return self.apply("+", self.apply(".*", total, point), Matrix([[term]]))

        return reduce(step, flat(poly), self._false())

    def roots_of(self, poly: Poly) -> Value:
        self.charge_order(poly.degree(), Matrix([poly.coefficients()]))
        found = rounding.rounded_roots(poly)
        column = from_pairs([[x] for x in found], (len(found), 1))
        return Unordered(column) if len(set(found)) > 1 else column

    def _roots(self, poly: Value) -> Value:
        return self.roots_of(Poly(flat(poly)))

    def _conv(self, first: Value, second: Value) -> Value:
        a, b = flat(first), flat(second)
        limits.require_degree((length := len(a) + len(b) - 1) - 1)
        self.charge(first, second, power=2)
        numbers = (Poly(a) * Poly(b)).coefficients()
        row = Matrix([[0] * (length - len(numbers)) + list(numbers)])
        return row.transpose() if real(first if len(a) > len(b) else second).shape[0] > 1 else row

    def _from_roots(self, roots: Value) -> Poly:
        pairs = list(zip(*map(flat, parts(roots := listed(roots))), strict=True))
        self.charge(roots, power=len(pairs) or 1)
        return with_roots(pairs)

    def _poly(self, roots: Value) -> Value:
        if isinstance(roots, Matrix) and min(roots.shape) > 1:
            self.charge(roots, solves=True)
            return Matrix([roots.characteristic_polynomial().coefficients()])
        return Matrix([self._from_roots(roots).coefficients()])
