"""Strategies for polynomials and polynomial matrices."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import mul
from typing import Literal

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_oracle import OracleError, Poly, PolyMatrix
from lti_strategies.draws import (
    NONZERO,
    SMALL,
    Period,
    between,
    check_count,
    check_range,
    drawn,
    numbers,
    one_in,
    table,
    time_bases,
)
from lti_strategies.factors import Factors


def polynomials(
    *,
    min_degree: int = 0,
    max_degree: int = 4,
    monic: bool = False,
    stable: bool = False,
    dt: Period = 0,
) -> st.SearchStrategy[Poly]:
    """Nonzero polynomials, with random coefficients or with planted repeated and boundary roots.

    `stable` puts every root in the open left half-plane, or in the unit disc if `dt` is positive.
    """
    check_range("degree", min_degree, max_degree)
    bases = time_bases(dt)

    def build(draw: st.DrawFn) -> Poly:
        degree = between(draw, min_degree, max_degree)
        lead = 1 if monic else numbers(draw, 1, NONZERO)[0]
        if stable or one_in(draw, 2):
            return Poly.product(Factors(bool(draw(bases)), stable).of_degree(draw, degree)) * lead
        return Poly([lead, *numbers(draw, degree, SMALL)])

    return drawn(build)


def unimodular_matrices(
    *, min_size: int = 1, max_size: int = 3, max_degree: int = 2
) -> st.SearchStrategy[PolyMatrix]:
    """Products of elementary row operations, which shrink to the identity."""
    check_range("size", min_size, max_size)
    check_count("max_degree", max_degree)

    def build(draw: st.DrawFn) -> PolyMatrix:
        return _unimodular(draw, between(draw, min_size, max_size), max_degree)

    return drawn(build)


def _unimodular(draw: st.DrawFn, size: int, max_degree: int = 2) -> PolyMatrix:
    rows = PolyMatrix.identity(size).tolist()
    index = st.integers(0, max(size - 1, 0))
    steps = st.tuples(index, index, polynomials(max_degree=max_degree))
    for i, j, multiplier in draw(st.lists(steps, max_size=2 * size)) if size else ():
        # The multiplier loses its highest terms if they would take the row past the limit.
        room = 0 if i == j else max_degree - max(entry.degree() for entry in rows[j])
        kept = Poly(multiplier.coefficients()[: room + 1])
        if i == j:
            rows[i] = [kept * entry for entry in rows[i]]
        else:
            rows[i] = [a + kept * b for a, b in zip(rows[i], rows[j], strict=True)]
    return PolyMatrix(rows, (size, size))


def matrices_with_smith_form(
    factors: Sequence[Poly], *, rows: int | None = None, columns: int | None = None
) -> st.SearchStrategy[PolyMatrix]:
    """Matrices with these invariant factors, each dividing the next. Shrinks to the Smith form.

    The rank is `len(factors)`, which is also the default for `rows` and `columns`.
    """
    try:
        chain = [Poly(factor).monic() for factor in factors]
    except (OracleError, TypeError) as error:
        raise InvalidArgument(f"factors={factors!r} must be a list of Poly: {error}") from None
    shape = (len(chain) if rows is None else rows, len(chain) if columns is None else columns)
    check_count("rows", shape[0])
    check_count("columns", shape[1])
    if len(chain) > min(shape):
        raise InvalidArgument(
            f"{len(chain)} factors do not fit rows={shape[0]} and columns={shape[1]}"
        )
    if not all(chain) or not all(a.divides(b) for a, b in pairwise(chain)):
        raise InvalidArgument(f"factors={chain!r} must be nonzero, each dividing the next")

    def build(draw: st.DrawFn) -> PolyMatrix:
        smith = PolyMatrix.diagonal(chain, shape)
        return _unimodular(draw, shape[0]) @ smith @ _unimodular(draw, shape[1])

    return drawn(build)


def polynomial_matrices(
    *, min_rows: int = 1, max_rows: int = 3, min_columns: int = 1, max_columns: int = 3
) -> st.SearchStrategy[PolyMatrix]:
    """Matrices of any rank: random entries, or a planted Smith form with repeated factors."""
    check_range("rows", min_rows, max_rows)
    check_range("columns", min_columns, max_columns)

    def build(draw: st.DrawFn) -> PolyMatrix:
        rows, columns = between(draw, min_rows, max_rows), between(draw, min_columns, max_columns)
        if one_in(draw, 2):
            rank = between(draw, 0, min(rows, columns))
            steps = [draw(polynomials(max_degree=2, monic=True)) for _ in range(rank)]
            chain = list(accumulate(steps, mul))
            return draw(matrices_with_smith_form(chain, rows=rows, columns=columns))
        length = between(draw, 1, 4)
        # Entries that vanish are what makes an elimination swap rows.
        kept = table(draw, rows, columns, (1, 1, 0) if one_in(draw, 2) else (1,))
        entries = [[numbers(draw, length * keep, SMALL) for keep in row] for row in kept]
        return PolyMatrix(entries, (rows, columns))

    return drawn(build)


def coprime_pairs(
    *,
    side: Literal["left", "right"] = "right",
    min_outputs: int = 1,
    max_outputs: int = 3,
    min_inputs: int = 1,
    max_inputs: int = 3,
) -> st.SearchStrategy[tuple[PolyMatrix, PolyMatrix]]:
    """Coprime (N, D) with D nonsingular: N D⁻¹ on the right, D⁻¹ N on the left.

    N is outputs × inputs. The fraction may be improper, and det N may share roots with det D.
    """
    check_range("outputs", min_outputs, max_outputs)
    check_range("inputs", min_inputs, max_inputs)
    if side not in ("left", "right"):
        raise InvalidArgument(f"side={side!r} must be 'left' or 'right'")

    def build(draw: st.DrawFn) -> tuple[PolyMatrix, PolyMatrix]:
        shape = between(draw, min_outputs, max_outputs), between(draw, min_inputs, max_inputs)
        if side == "right":
            return _right_coprime(draw, *shape)
        N, D = _right_coprime(draw, *shape[::-1])
        return N.transpose(), D.transpose()

    return drawn(build)


def _right_coprime(draw: st.DrawFn, outputs: int, inputs: int) -> tuple[PolyMatrix, PolyMatrix]:
    """Diagonal matrices that are coprime entry by entry, disguised by unimodular factors."""
    source, rank = Factors(), min(outputs, inputs)
    rank -= between(draw, 0, rank) if one_in(draw, 4) else 0
    poles = [source.of_degree(draw, between(draw, 0, 2)) for _ in range(rank)]
    everywhere = [factor for channel in poles for factor in channel]
    zeros = [source.of_degree(draw, between(draw, 0, 2), everywhere, own) for own in poles]
    N = PolyMatrix.diagonal([Poly.product(channel) for channel in zeros], (outputs, inputs))
    D = PolyMatrix.diagonal([*map(Poly.product, poles), *[1] * (inputs - rank)])
    shared = _unimodular(draw, inputs, 1)
    return _unimodular(draw, outputs, 1) @ N @ shared, _unimodular(draw, inputs, 1) @ D @ shared
