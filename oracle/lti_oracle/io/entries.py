"""Numbers, matrices and polynomials from parsed lists, within the limits. Errors name the place."""

import contextlib
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import TypeVar

from flint import fmpq, fmpq_poly, fmpz

from lti_oracle.algebra.function_matrices import PolyMatrix
from lti_oracle.algebra.grid import rectangular
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import _is_listing, to_fmpq
from lti_oracle.errors import FormatError, OracleError
from lti_oracle.io import limits
from lti_oracle.io.expressions import PLAIN_SIGNS, parse_expression

T = TypeVar("T")
Item = TypeVar("Item")


@contextlib.contextmanager
def place(name: str) -> Iterator[None]:
    try:
        yield
    except (OracleError, TypeError) as error:
        raise FormatError(f"{name}: {error}") from None


def depth(item: object) -> int:
    """Of the lists around the first number."""
    levels = 0
    while _is_listing(item) and levels <= limits.MAX_NESTING:
        if getattr(item, "size", 1) == 0 and hasattr(item, "ndim"):
            return levels + int(item.ndim)
        item, levels = next(iter(item), None), levels + 1
    return levels


def is_bare_list(text: str) -> bool:
    """As in `1 -2`, which may be two numbers or their difference."""
    return bool(re.fullmatch(r"\s*+[-+.0-9eE]++(?:\s++[-+][.0-9][-+.0-9eE]*+)++\s*+", text))


def number(item: object, budget: limits.Budget) -> fmpq:
    if isinstance(item, (list, dict)):
        raise FormatError(
            f"expected a number, got {'a list' if _is_listing(item) else 'an object'}"
        )
    if isinstance(item, complex):
        raise FormatError("a number must be real")
    if isinstance(item, (str, Decimal)) and len(item := str(item)) > limits.MAX_DIGITS:
        raise FormatError(f"a number has more than {limits.MAX_DIGITS:,} digits")
    try:
        value = to_fmpq(item)
    except FormatError as error:
        if not isinstance(item, str):
            raise
        if is_bare_list(item.translate(PLAIN_SIGNS)):
            raise FormatError(f"{item[:40]!r} is ambiguous: put a list in brackets") from None
        try:
            return parse_expression(item, None, budget).numerator._raw[0]
        except FormatError as closer:
            raise FormatError(f"{error} ({closer})") from None
    budget.spend(value.height_bits())
    return value


def table(
    name: str, rows: object, read: Callable[[object], T]
) -> tuple[list[list[T]], tuple[int, int]]:
    with place(name):
        listed, shape = rectangular(rows, None)
        limits.require_shape(*shape)
    return read_each(name, listed, read), shape


def read_each(name: str, rows: list[list[Item]], read: Callable[[Item], T]) -> list[list[T]]:
    found: list[list[T]] = []
    try:
        for row in rows:
            found.append([])
            found[-1].extend(map(read, row))
    except (OracleError, TypeError) as error:
        raise FormatError(f"{name} entry ({len(found)}, {len(found[-1]) + 1}): {error}") from None
    return found


def matrix(name: str, rows: object, budget: limits.Budget) -> Matrix:
    return Matrix._from_table(*table(name, rows, lambda item: number(item, budget)))


def count_coefficients(name: str, rows: object, budget: limits.Budget) -> None:
    with place(name):
        listed = (item for row in rectangular(rows, None)[0] for item in row)
        budget.count(sum(len(x) if isinstance(x, list) else 1 for x in listed))


def polynomials(name: str, rows: object, budget: limits.Budget) -> PolyMatrix:
    def polynomial(item: object) -> Poly:
        items = list(item) if _is_listing(item) else [item]
        limits.require_degree(len(items) - 1)
        numbers = [number(x, budget) for x in reversed(items)]
        _require_common_multiple([x.q for x in numbers], len(numbers), budget)
        return Poly._wrap(fmpq_poly(numbers))

    found, shape = table(name, rows, polynomial)
    with place(name):
        polys = [x._raw for row in found for x in row]
        _require_common_multiple([x.denom() for x in polys], sum(map(len, polys)), budget)
    return PolyMatrix._from_table(found, shape)


def _require_common_multiple(denominators: list[fmpz], uses: int, budget: limits.Budget) -> None:
    """Coefficients are stored over one denominator, which each new prime lengthens for all."""
    common = fmpz(1)
    for denominator in denominators:
        before, common = common.bit_length(), common.lcm(denominator)
        budget.spend(uses * (common.bit_length() - before))
        limits.require_size(0, common.bit_length())


def require_common_denominator(entries: list[RationalFunction], budget: limits.Budget) -> None:
    """A transfer matrix is stored over one denominator, which each new pole lengthens for all."""
    common, size = fmpq_poly([1]), 0
    with place("over a common denominator"):
        _require_common_multiple(
            [x.numerator._raw.denom() for x in entries],
            sum(x.numerator._raw.length() for x in entries),
            budget,
        )
        for den in dict.fromkeys(x.denominator for x in entries):
            common *= den._raw // common.gcd(den._raw)
            before, size = size, limits.require_size(common.degree(), limits.height(common) + 64)
            budget.spend_on_gcd(common)
            budget.spend(size + len(entries) * (size - before) // 4)
