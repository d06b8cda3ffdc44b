"""Three ways to build a state-space system, each with degeneracies that the others lack.

All entries are multiples of a power of two, and fit binary64 unless there are dozens of states.
"""

from dataclasses import dataclass
from fractions import Fraction

from hypothesis import strategies as st

from lti_oracle import Matrix, Poly, StateSpace
from lti_strategies.draws import NONZERO, SMALL, SPARSE, between, mixer, numbers, one_in, table
from lti_strategies.factors import Factors

Shape = tuple[int, int]


@dataclass(frozen=True)
class Demands:
    """What the caller asked of a system, apart from its shape and time base."""

    min_states: int
    max_states: int
    strictly_proper: bool = False
    stable: bool = False
    leading_order: int | None = None
    full_rank: bool = False
    rational_split: bool = False

    @property
    def least_order(self) -> int:
        return max(self.leading_order or 0, self.strictly_proper)

    def least_rank(self, shape: Shape) -> int:
        if self.full_rank:
            return min(shape)
        return int(self.leading_order is not None or self.min_states > 0)

    def states(self, draw: st.DrawFn, least: int = 0) -> int:
        return between(draw, max(self.min_states, least), self.max_states)


def dense(draw: st.DrawFn, shape: Shape, dt: Fraction, demands: Demands) -> StateSpace:
    """Random entries: irrational poles and zeros, and a transfer matrix with no structure."""
    states = demands.states(draw)
    values = SPARSE if one_in(draw, 3) else SMALL
    A = Matrix(table(draw, states, states, values), (states, states))
    return StateSpace(
        A * Fraction(1, 4) if dt and one_in(draw, 2) else A,
        table(draw, states, shape[1], values),
        table(draw, shape[0], states, values),
        _feedthrough(draw, shape, demands),
        dt,
    )


def _feedthrough(draw: st.DrawFn, shape: Shape, demands: Demands) -> Matrix:
    if demands.strictly_proper or not one_in(draw, 2):
        return Matrix.zeros(*shape)
    return Matrix(table(draw, *shape, SPARSE if min(shape) > 1 and one_in(draw, 2) else SMALL))


@dataclass(frozen=True)
class _Mode:
    factor: Poly
    states: range
    driven: bool
    seen: bool


def modal(draw: st.DrawFn, shape: Shape, dt: Fraction, demands: Demands) -> StateSpace:
    """A Kalman decomposition with chosen poles: hidden, repeated and defective modes."""
    states, hides = demands.states(draw), between(draw, 0, 2)
    source = Factors(bool(dt), demands.stable)
    modes: list[_Mode] = []
    A: list[list[int | Fraction]] = [[0] * states for _ in range(states)]
    B: list[list[int]] = []
    C_transposed = []
    # One mode's draws lie together, so that shrinking can drop it and keep the others.
    while len(B) < states:
        factor = source.one(draw, states - len(B), [mode.factor for mode in modes])
        role = between(draw, 0, 5) if hides else 0
        span = range(len(B), len(B) + factor.degree())
        mode = _Mode(factor, span, driven=role not in (3, 5), seen=role not in (4, 5))
        _place_companion(A, factor, span.start)
        for state in span:
            B.append(_connection(draw, shape[1], state, mode.driven))
            C_transposed.append(_connection(draw, shape[0], state, mode.seen))
        coupling = numbers(draw, 1, (0, 1, 1, -1, 2))[0]
        # This mode may feed the one before only if that reveals neither.
        if modes and (modes[-1].driven or not mode.driven) and (mode.seen or not modes[-1].seen):
            A[span.start - 1][span.start] = coupling
        modes.append(mode)
    C = Matrix(C_transposed, (states, shape[0])).transpose()
    return _change_basis(draw, StateSpace(A, B, C, _feedthrough(draw, shape, demands), dt))


def _connection(draw: st.DrawFn, channels: int, state: int, live: bool) -> list[int]:
    weights = numbers(draw, channels, SMALL)
    if not any(weights):
        weights[state % channels] = 1
    return weights if live else [0] * channels


def _place_companion(A: list[list[int | Fraction]], poly: Poly, start: int) -> None:
    """The observer form: the first state of the block is its output."""
    for offset, coefficient in enumerate(poly.coefficients()[1:]):
        A[start + offset][start] = -coefficient
        if offset:
            A[start + offset - 1][start + offset] = 1


def _change_basis(draw: st.DrawFn, system: StateSpace) -> StateSpace:
    T = mixer(draw, system.nstates)
    inverse = T.inverse()
    return StateSpace(T @ system.A @ inverse, T @ system.B, system.C @ inverse, system.D, system.dt)


def minimal(draw: st.DrawFn, shape: Shape, dt: Fraction, demands: Demands) -> StateSpace:
    """A minimal system with chosen poles, zeros, rank, indices and leading order.

    It realizes diag(ψ)⁻¹ N with N upper triangular. Each N_ii is coprime to its own ψ_i, which
    makes the fraction coprime, while it may share a root with any other.
    """
    dual = one_in(draw, 2)
    outputs, inputs = shape[::-1] if dual else shape
    degrees = _channel_degrees(draw, shape, demands)
    source = Factors(bool(dt), demands.stable, demands.rational_split)
    poles: list[list[Poly]] = []
    for degree in degrees:
        poles.append(source.of_degree(draw, degree, [f for channel in poles for f in channel]))
    numerators = _triangular_numerators(draw, poles, inputs, bool(dt), demands)

    states = sum(degrees)
    A: list[list[int | Fraction]] = [[0] * states for _ in range(states)]
    B: list[list[Fraction]] = []
    C = [[0] * states for _ in range(outputs)]
    D = Matrix.zeros(outputs, inputs).tolist()
    for i, (factors, row) in enumerate(zip(poles, numerators, strict=True)):
        denominator = Poly.product(factors)
        D[i] = [(entry // denominator)(0) for entry in row]
        if factors:
            C[i][len(B)] = 1
            _place_companion(A, denominator, len(B))
            # Adding s^degree pads each remainder's coefficients to one length.
            lead = Poly([1] + [0] * denominator.degree())
            columns = [(entry % denominator + lead).coefficients()[1:] for entry in row]
            B += map(list, zip(*columns, strict=True))
    plain = StateSpace(A, B, C, D, dt)
    left, right = mixer(draw, outputs), mixer(draw, inputs)
    mixed = StateSpace(plain.A, plain.B @ right, left @ plain.C, left @ plain.D @ right, dt)
    return _change_basis(draw, mixed.transpose() if dual else mixed)


def _channel_degrees(draw: st.DrawFn, shape: Shape, demands: Demands) -> list[int]:
    order = demands.least_order
    rank = min(*shape, demands.max_states // order) if order else min(shape)
    if one_in(draw, 5):
        rank = between(draw, demands.least_rank(shape), rank)
    if not rank:
        return []
    degrees = [order] * rank
    spare = demands.states(draw, least=order * rank) - order * rank
    for channel in numbers(draw, spare, tuple(range(rank))):
        degrees[channel] += 1
    return degrees


def _triangular_numerators(
    draw: st.DrawFn, poles: list[list[Poly]], inputs: int, discrete: bool, demands: Demands
) -> list[list[Poly]]:
    source = Factors(discrete, rational_split=demands.rational_split)
    everywhere = [factor for channel in poles for factor in channel]
    coupled, crossed = one_in(draw, 2), between(draw, 0, 2)
    rows = []
    for i, own in enumerate(poles):
        room = sum(factor.degree() for factor in own) - demands.least_order
        sets_order = i == 0 and demands.leading_order is not None
        foreign = [f for f in everywhere if f not in own and f.degree() <= room]
        shared = Poly.product(foreign[:1] if crossed else [])
        degree = room if sets_order else between(draw, shared.degree(), room)
        row = [Poly()] * inputs
        row[i] = shared * Poly.product(
            source.of_degree(draw, degree - shared.degree(), everywhere, own)
        )
        row[i] *= numbers(draw, 1, NONZERO)[0]
        if coupled:
            row[i + 1 :] = [Poly(numbers(draw, degree + 1, SMALL)) for _ in range(i + 1, inputs)]
        rows.append(row)
    return rows
