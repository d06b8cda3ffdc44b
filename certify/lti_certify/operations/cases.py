"""Strategies for the arguments of operations, in either form."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from hypothesis import strategies as st

from lti_certify.judge.floats import Data, rounded
from lti_certify.operations.check import Case
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients, TransferMatrix
from lti_strategies import plants, state_space_systems, transfer_coefficients
from lti_strategies.draws import Shapes, between, numbers, one_in
from lti_strategies.feedback import realized_loops

MAX_STATES = 8
MAX_CHANNELS = 4
SHAPES = Shapes.within(1, MAX_CHANNELS, 1, MAX_CHANNELS)

_TIME_UNITS = (Fraction(1, 16), Fraction(16), Fraction(1, 256), Fraction(256))
_GAINS = (Fraction(1, 64), Fraction(64), Fraction(1, 1024), Fraction(1024))


def in_form(form: str, system: StateSpace | TransferMatrix) -> Data:
    """The system as a target of that form would be given it."""
    if form == "tf":
        return rounded(TransferCoefficients.of(system.transfer_matrix()))
    return rounded(system if isinstance(system, StateSpace) else system.minimal_realization())


def exact(system: Data) -> Any:
    """The oracle's system for this data: a state-space system keeps its hidden modes."""
    return system if isinstance(system, StateSpace) else system.transfer_matrix()


def _written(draw: st.DrawFn, form: str, system: Any, lowest_terms: bool = False) -> Data:
    if form == "ss":
        return rounded(system)
    return rounded(draw(transfer_coefficients(system.transfer_matrix(), lowest_terms=lowest_terms)))


def _order_of_operand(form: str, shape: tuple[int, int], most: int) -> int:
    """Arithmetic on transfer matrices adds up the degrees of all entries, so big ones stay low."""
    return most if form == "ss" else min(most, max(2, 24 // (shape[0] * shape[1])))


def _operand(form: str, most: int, shape: tuple[int, int], dt: Any = None) -> Any:
    return _drawn(form, _order_of_operand(form, shape, most), shape, dt)


def _drawn(form: str, max_states: int, shape: tuple[int, int], dt: Any = None) -> Any:
    return (state_space_systems if form == "ss" else plants)(
        max_states=max_states,
        min_outputs=shape[0],
        max_outputs=shape[0],
        min_inputs=shape[1],
        max_inputs=shape[1],
        dt=dt,
    )


def _rescaled(draw: st.DrawFn, system: Any) -> Any:
    """Now and then slow, fast, weak or strong. Powers of two keep the entries exact."""
    if not one_in(draw, 5):
        return system
    if system.dt or one_in(draw, 2):
        return system * numbers(draw, 1, _GAINS)[0]
    unit = numbers(draw, 1, _TIME_UNITS)[0]
    if isinstance(system, StateSpace):
        return StateSpace(system.A * unit, system.B * unit, system.C, system.D)

    def stretch(poly: Poly, degree: int) -> Poly:
        padding = degree - poly.degree()
        return Poly([x * unit ** (k + padding) for k, x in enumerate(poly.coefficients())])

    written = TransferCoefficients.of(system)
    return written._map(
        lambda n, d: (stretch(n, d.degree()), stretch(d, d.degree()))
    ).transfer_matrix()


@st.composite
def singles(draw: st.DrawFn, form: str, lowest_terms: bool = False) -> Case:
    system = _rescaled(draw, draw(_drawn(form, MAX_STATES, SHAPES.draw(draw))))
    return (_written(draw, form, system, lowest_terms),)


def _partner(
    draw: st.DrawFn, form: str, first: Any, shape: tuple[int, int], max_states: int
) -> Any:
    """A second system, which may share the dynamics of the first or undo them."""
    if not one_in(draw, 4):
        return draw(_operand(form, max_states, shape, first.dt))
    left, right = (
        Matrix([numbers(draw, columns, (1, -1, 0, 2)) for _ in range(rows)])
        for rows, columns in ((shape[0], first.noutputs), (first.ninputs, shape[1]))
    )
    if isinstance(first, StateSpace):
        return StateSpace(
            first.A, first.B @ right, left @ first.C, left @ first.D @ right, first.dt
        )
    return TransferMatrix(left @ first.matrix @ right, first.dt)


@st.composite
def chains(draw: st.DrawFn, form: str, longest: int) -> Case:
    length, shape = between(draw, 2, longest), SHAPES.draw(draw)
    systems = [_rescaled(draw, draw(_operand(form, 12 // length, shape)))]
    for _ in range(length - 1):
        outputs = 1 if shape == (1, 1) else between(draw, 1, MAX_CHANNELS)
        systems.append(
            _partner(draw, form, systems[-1], (outputs, systems[-1].noutputs), 12 // length)
        )
    return tuple(_written(draw, form, system) for system in systems)


@st.composite
def sums(draw: st.DrawFn, form: str) -> Case:
    first = _rescaled(draw, draw(_operand(form, 6, SHAPES.draw(draw))))
    second = _partner(draw, form, first, first.shape, 6)
    return _written(draw, form, first), _written(draw, form, second)


@st.composite
def loops(draw: st.DrawFn, form: str, minimal: bool = False) -> Case:
    shape = SHAPES.draw(draw)
    paths = draw(realized_loops(Shapes((shape,)), _order_of_operand(form, shape, 5)))
    return tuple(
        _written(draw, form, path.minimal_realization() if minimal else path, minimal)
        for path in paths
    )


def same_time_base(systems: Sequence[Data]) -> bool:
    return len({system.dt for system in systems}) == 1


def is_well_posed(forward: Data, back: Data) -> bool:
    if not same_time_base((forward, back)) or forward.shape != back.shape[::-1]:
        return False
    through = _feedthrough(back) @ _feedthrough(forward)
    return (Matrix.identity(forward.shape[1]) + through).det() != 0


def _feedthrough(system: Data) -> Matrix:
    return system.D if isinstance(system, StateSpace) else system.transfer_matrix().feedthrough()


def is_irredundant(system: Data) -> bool:
    """Whether nothing cancels in the data: it is minimal, or in lowest terms entry by entry."""
    if isinstance(system, StateSpace):
        return system.mcmillan_degree() == system.nstates
    return all(num.gcd(den).degree() == 0 for row in system._pairs() for num, den in row)


def static_gain(form: str, gain: Matrix, dt: Fraction) -> Data:
    return in_form(form, StateSpace([], [], [], gain, dt))
