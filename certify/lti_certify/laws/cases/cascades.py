"""Plants for Owens' results: strictly proper, and with a diagonalizable A."""

from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases.planted import MAX_STATES
from lti_certify.cases.scope import MAX_CHANNELS
from lti_oracle import Matrix, Poly, PolyMatrix, RationalMatrix, StateSpace, TransferMatrix
from lti_strategies import periods, state_space_systems
from lti_strategies.draws import NONZERO, SMALL, between, mixer, numbers, one_in, table
from lti_strategies.factors import Factors
from lti_strategies.families import Shape

# Exact arithmetic with all the roots of a random polynomial grows as the factorial of its degree.
_RANDOM_DEGREES = (4, 4, 4, 5)


def diagonalizable_plant(draw: st.DrawFn, shape: Shape) -> TransferMatrix:
    """N D⁻¹ of full rank, with D diagonal and planted, or random with no repeated root."""
    dt, size, is_random = draw(periods()), min(shape), one_in(draw, 2)
    most = numbers(draw, 1, _RANDOM_DEGREES)[0] if is_random else 7
    order = between(draw, 1, min(3, most // size))
    degrees = [order] * size
    spare = most - order * size
    for channel in numbers(draw, max(between(draw, 0, spare), spare // 2), tuple(range(size))):
        degrees[channel] += 1
    if is_random:
        D = _random_denominator(draw, degrees)
    else:
        D = PolyMatrix.diagonal([_distinct_roots(draw, degree, dt) for degree in degrees])
    # A triangular N has full rank. Columns of lower degree leave G∞ singular.
    rooms = [x - order - between(draw, 0, x - order) * (j > 0) for j, x in enumerate(degrees)]
    rows = [
        [
            Poly([*numbers(draw, 1, NONZERO if i == j else SMALL), *numbers(draw, room, SMALL)])
            * int(i >= j)
            for j, room in enumerate(rooms)
        ]
        for i in range(max(shape))
    ]
    matrix = mixer(draw, max(shape)) @ RationalMatrix(rows) @ D.inverse() @ mixer(draw, size)
    plant = TransferMatrix(matrix, dt)
    is_dual = one_in(draw, 2) if shape[0] == shape[1] else shape[0] < shape[1]
    return plant.transpose() if is_dual else plant


def _distinct_roots(draw: st.DrawFn, degree: int, dt: Fraction) -> Poly:
    chosen: list[Poly] = []
    while (room := degree - sum(factor.degree() for factor in chosen)) > 0:
        chosen.append(Factors(bool(dt)).one(draw, room, avoid=chosen))
    return Poly.product(chosen)


def _random_denominator(draw: st.DrawFn, degrees: list[int]) -> PolyMatrix:
    size = range(len(degrees))
    D = PolyMatrix([[[int(i == j), *numbers(draw, degrees[j], SMALL)] for j in size] for i in size])
    while _repeats(D.det()):
        D += Matrix.diagonal([1 + j for j in size])
    return D


def _repeats(poly: Poly) -> bool:
    return any(multiplicity > 1 for _, multiplicity in poly.factors())


def second_order_plant(draw: st.DrawFn) -> StateSpace:
    """Minimal, with m + 1 states, a stable zero, and a real pole that the cascade can leave out."""
    size = between(draw, 1, 3)
    A, x = Matrix(table(draw, size, size)), Matrix(table(draw, size, 1, NONZERO))
    plant = (_with_real_poles if one_in(draw, 2) else _with_rational_pole)(draw, A, x)
    gain = mixer(draw, size) * numbers(draw, 1, (1, -1, 2))[0]
    return StateSpace(plant.A, plant.B @ gain, plant.C)


def _with_real_poles(draw: st.DrawFn, A: Matrix, x: Matrix) -> StateSpace:
    """The state matrix is symmetric, and its last entry is the zero."""
    zero = Matrix([[-between(draw, 1, 3)]])
    whole = Matrix.block([[A + A.transpose(), x], [x.transpose(), zero]])
    B = Matrix.identity(whole.shape[0])[:, :-1]
    return StateSpace(whole, B, B.transpose())


def _with_rational_pole(draw: st.DrawFn, A: Matrix, x: Matrix) -> StateSpace:
    """The form (35) itself. The poles of its first factor may be complex."""
    size = A.shape[0]
    while _repeats(A.characteristic_polynomial()):
        A += Matrix.diagonal(range(size))
    y, poles = Matrix(table(draw, 1, size, NONZERO)), A.characteristic_polynomial()
    zero = -Fraction(between(draw, 1, 6), 2)
    while not (poles(zero) and poles(zero + (y @ x)[0, 0])):
        zero -= 1
    identity = Matrix.identity(size)
    return StateSpace(A, identity, identity) @ StateSpace([[zero + (y @ x)[0, 0]]], y, x, identity)


def plant_and_gain(draw: st.DrawFn, order: int) -> tuple[StateSpace, StateSpace]:
    """A square nonsingular plant of this leading order, and a constant gain that is not zero."""
    plant = draw(
        state_space_systems(
            max_states=MAX_STATES,
            max_outputs=MAX_CHANNELS,
            max_inputs=MAX_CHANNELS,
            square=True,
            full_rank=True,
            leading_order=order,
        )
    )
    gain = table(draw, *plant.shape)
    gain[0][between(draw, 0, plant.ninputs - 1)] = numbers(draw, 1, NONZERO)[0]
    return plant, StateSpace([], [], [], gain, plant.dt)


@st.composite
def sluggish_plants_and_gains(draw: st.DrawFn) -> tuple[StateSpace, StateSpace]:
    return plant_and_gain(draw, numbers(draw, 1, (2, 2, 3))[0])
