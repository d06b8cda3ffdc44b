"""Small strategies, and a second route to each answer through SymPy."""

from fractions import Fraction
from functools import reduce
from itertools import combinations
from pathlib import Path

import pytest
import sympy
from hypothesis import strategies as st
from sympy.polys.matrices import DomainMatrix

from lti_oracle import Matrix, Poly, PolyMatrix, RationalFunction, StateSpace, TransferMatrix
from lti_oracle.io.expressions import parse_expression

s = Poly([1, 0])
ONE = Poly(1)
EMPTY_SHAPES = [(0, 0), (0, 2), (2, 0)]
ZERO_SHAPES = [*EMPTY_SHAPES, (1, 1), (2, 2), (2, 3), (3, 2)]


def over(numerator, denominator):
    return RationalFunction(numerator, denominator)


def tf(rows, dt=0):
    variable = "z" if dt else "s"
    return TransferMatrix([[parse_expression(x, variable) for x in row] for row in rows], dt)


def descending(numbers):
    return tuple(sorted(numbers, reverse=True))


def shared_folder(name):
    folder = Path(__file__).resolve().parents[3] / "shared" / name
    if not folder.is_dir():
        pytest.skip(f"no ../shared/{name} beside the repository")
    return folder


# Strategies. Zeros and repeats are common, because the degenerate cases are the hard ones.

_NUMBERS = [0, 1, -1, 0, 2, -2, 0, 1, 3, Fraction(1, 2), Fraction(-2, 3)]
FACTORS = [s, s + 1, s - 1, s + 2, s - Fraction(1, 2), s**2 + 1, s**2 - 2]

sizes = st.sampled_from([1, 2, 3, 2, 3, 0])
periods = st.sampled_from([0, 1, Fraction(1, 10)])
rationals = st.builds(Fraction, st.integers(-6, 6), st.integers(1, 4))
nonzero_rationals = st.sampled_from([x for x in _NUMBERS if x])


def numbers(count):
    # One draw for the whole block is several times faster than one per number.
    block = st.binary(min_size=count, max_size=count)
    return block.map(lambda data: [_NUMBERS[byte % len(_NUMBERS)] for byte in data])


def polys(max_degree=4):
    return st.integers(1, max_degree + 1).flatmap(numbers).map(Poly)


def factored(factors=FACTORS, max_size=2):
    chosen = st.lists(st.sampled_from(factors), max_size=max_size)
    return chosen.map(lambda parts: reduce(Poly.__mul__, parts, ONE))


def functions():
    return st.builds(over, polys(2), factored())


def _given(draw, *dimensions):
    return [draw(sizes) if size is None else size for size in dimensions]


@st.composite
def matrices(draw, rows=None, columns=None):
    rows, columns = _given(draw, rows, columns)
    flat = draw(numbers(rows * columns))
    return Matrix([flat[i * columns : (i + 1) * columns] for i in range(rows)], (rows, columns))


@st.composite
def poly_matrices(draw, rows=None, columns=None):
    """Some are a product through a narrow middle, and so have low rank."""
    rows, columns = _given(draw, rows, columns)

    def dense(height, width, degree):
        terms = [PolyMatrix(draw(matrices(height, width))) * s**k for k in range(degree + 1)]
        return sum(terms[1:], terms[0])

    if draw(st.integers(0, 2)) == 2:
        middle = draw(st.integers(1, 2))
        return dense(rows, middle, 1) @ dense(middle, columns, 1)
    return dense(rows, columns, draw(st.sampled_from([1, 2, 0])))


@st.composite
def rational_matrices(draw, rows=None, columns=None):
    """Proper or not, with poles shared between entries."""
    rows, columns = _given(draw, rows, columns)
    left, right = (
        PolyMatrix.diagonal([draw(factored(max_size=1)) for _ in range(size)]).inverse()
        for size in (rows, columns)
    )
    return left @ draw(poly_matrices(rows, columns)) @ right


@st.composite
def unimodulars(draw, size, max_degree=1):
    """A permutation times a lower and an upper triangular matrix with constant diagonals."""
    terms = [draw(matrices(size, size)).tolist() for _ in range(max_degree + 1)]
    span = range(size)
    lower, upper = (
        PolyMatrix(
            [[[t[i][j] for t in terms] if side * (i - j) > 0 else 0 for j in span] for i in span]
        )
        for side in (1, -1)
    )
    scales = PolyMatrix.diagonal([draw(nonzero_rationals) for _ in span])
    product = (lower + PolyMatrix.identity(size)) @ (upper + scales)
    return product[draw(st.permutations(span)), :]


def invertibles(size):
    return unimodulars(size, max_degree=0).map(lambda matrix: matrix.coefficient(0))


@st.composite
def chains(draw, length, factors=FACTORS):
    """Monic polynomials, each dividing the next."""
    chain = [ONE]
    for _ in range(length):
        chain.append(chain[-1] * draw(factored(factors)))
    return chain[1:]


@st.composite
def disguised(draw, matrix):
    rows, columns = matrix.shape
    return draw(unimodulars(rows)) @ matrix @ draw(unimodulars(columns))


@st.composite
def state_spaces(draw, outputs=None, inputs=None, dt=None, max_states=4):
    outputs, inputs = _given(draw, outputs, inputs)
    states = draw(st.sampled_from([*range(1, max_states + 1), 0]))

    def thin(rows, columns):
        middle = draw(st.sampled_from([None, None, 1, 0]))
        if middle is None:
            return draw(matrices(rows, columns))
        return draw(matrices(rows, middle)) @ draw(matrices(middle, columns))

    B, C = draw(matrices(states, inputs)), draw(matrices(outputs, states))
    if draw(st.integers(0, 3)) == 3:
        B, C = thin(states, inputs), thin(outputs, states)
    dt = draw(periods) if dt is None else dt
    return StateSpace(draw(matrices(states, states)), B, C, thin(outputs, inputs), dt)


@st.composite
def in_another_basis(draw, system):
    T = draw(invertibles(system.nstates))
    back = T.inverse()
    return StateSpace(T @ system.A @ back, T @ system.B, system.C @ back, system.D, system.dt)


# SymPy. Values cross over as bare coefficients, so none of the oracle's arithmetic is involved.

SYMBOL = sympy.Symbol("s")
RING = sympy.QQ[SYMBOL]
FIELD = sympy.QQ.frac_field(SYMBOL)


def _ground(number):
    return sympy.QQ(number.numerator, number.denominator)


def in_ring(value):
    coefficients = value.coefficients() if isinstance(value, Poly) else [value]
    return RING.ring.from_list([_ground(x) for x in coefficients])


def in_field(value):
    if isinstance(value, RationalFunction):
        return in_field(value.numerator) / in_field(value.denominator)
    return FIELD.field(in_ring(value))


def to_sympy(matrix, domain=FIELD):
    convert = {FIELD: in_field, RING: in_ring, sympy.QQ: _ground}[domain]
    rows = [[convert(x) for x in row] for row in matrix.tolist()]
    return DomainMatrix(rows, matrix.shape, domain)


def agrees(ours, theirs):
    # SymPy's fractions have no canonical scaling, so compare by subtracting.
    return ours.shape == theirs.shape and (to_sympy(ours, theirs.domain) - theirs).is_zero_matrix


def eye(size, domain=FIELD):
    return DomainMatrix.eye(size, domain).to_dense()


def inverse(matrix):
    return matrix.inv() if matrix.shape[0] else matrix


def sympy_transfer(system):
    if isinstance(system, TransferMatrix):
        return to_sympy(system.matrix)
    A, B, C, D = (to_sympy(part) for part in (system.A, system.B, system.C, system.D))
    return C * inverse(eye(system.nstates) * in_field(s) - A) * B + D


def minors(matrix, order):
    rows, columns = (combinations(range(size), order) for size in matrix.shape)
    columns = list(columns)
    return [matrix.extract(list(i), list(j)).det() for i in rows for j in columns]


def monic_gcd(elements):
    return reduce(lambda a, b: a.gcd(b), elements, RING.zero).monic()


def determinantal_divisor(matrix, order):
    return monic_gcd(minors(matrix, order)) if order else RING.one


def poles_and_zeros_by_minors(matrix):
    """MacFarlane and Karcanias: the l.c.d. of all minors, and the g.c.d. of the largest over it."""
    levels = [[FIELD.one], *(minors(matrix, k + 1) for k in range(min(matrix.shape)))]
    levels = [level for level in levels if any(level)]
    poles = reduce(lambda a, b: a.lcm(b), (x.denom for level in levels for x in level)).monic()
    return poles, monic_gcd(x.numer * poles.quo(x.denom) for x in levels[-1])


def kalman_indices(A, B):
    """The partition conjugate to the rank increments of [B], [B, AB], …"""
    A, B = to_sympy(A, sympy.QQ), to_sympy(B, sympy.QQ)
    ranks, krylov = [0], B
    for _ in range(A.shape[0]):
        ranks.append(krylov.rank())
        krylov = B.hstack(A * krylov)
    steps = [ranks[k + 1] - ranks[k] for k in range(A.shape[0])]
    return tuple(sum(step > j for step in steps) for j in range(B.shape[1]))
