"""The physical models. Each draws its parameters in SI units, and states its equations."""

import math
from collections.abc import Callable, Container, Sequence
from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import between, numbers, one_in
from lti_strategies.quantities import decimal, shortened

Row = dict[int, Fraction | int]

_LEAST_DAMPING = 1e-4
_GRAVITY = Fraction("9.81")


class Model(NamedTuple):
    """Sparse rows of A, and every place to act and to measure, the most usual first."""

    dynamics: list[Row]
    actuators: list[Row]
    sensors: list[Row]
    # From the first actuator straight to the first sensor.
    feedthrough: Fraction = Fraction(0)


class Family(NamedTuple):
    build: Callable[[st.DrawFn, int, bool], Model]
    # The numbers of states that it can have, and those at which it is never stable.
    sizes: range
    never_stable: Container[int] = ()

    def allows(self, states: int, stable: bool) -> bool:
        return states in self.sizes and not (stable and states in self.never_stable)


def _parts(draw: st.DrawFn, count: int, low: float, high: float, spread: int) -> list[Fraction]:
    """Equal parts, or parts that differ by up to a factor."""
    typical = decimal(draw, low, high)
    if count == 1 or not one_in(draw, 2):
        return [typical] * count
    return [shortened(typical * decimal(draw, 1, spread)) for _ in range(count)]


def _laplacian(links: Sequence[Fraction]) -> list[Row]:
    """The flows into each node of a chain. The first link ties node 0 to a fixed reference."""
    rows: list[Row] = [{k: -link} for k, link in enumerate(links)]
    for k, link in list(enumerate(links))[1:]:
        rows[k - 1][k - 1] -= link
        rows[k - 1][k] = rows[k][k - 1] = link
    return rows


def _over(row: Row, divisor: Fraction, shift: int = 0) -> Row:
    return {k + shift: x / divisor for k, x in row.items()}


def _from_far_end(count: int) -> list[Row]:
    return [{k: 1} for k in reversed(range(count))]


def _network(stores: list[Fraction], links: list[Fraction]) -> Model:
    flows = [_over(row, store) for row, store in zip(_laplacian(links), stores, strict=True)]
    return Model(flows, [{k: 1 / x} for k, x in enumerate(stores)], _from_far_end(len(stores)))


def _thermal(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """Cells in J/K, joined in W/K, with a heater in each."""
    return _network(_parts(draw, states, 0.01, 1e7, 100), _parts(draw, states, 0.1, 100, 10))


def _rc_ladder(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """A voltage drives the first resistor; currents may enter at the other nodes."""
    farads, ohms = _parts(draw, states, 1e-11, 1e-4, 100), _parts(draw, states, 100, 1e6, 10)
    ladder = _network(farads, [1 / x for x in ohms])
    ladder.actuators[0] = _over(ladder.actuators[0], ohms[0])
    return ladder


def _tanks(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """Areas in m², joined by pipes in m²/s. Nothing drains, so the volume is conserved."""
    pipes = _parts(draw, states, 1e-4, 0.1, 10)
    return _network(_parts(draw, states, 0.01, 100, 10), [Fraction(0), *pipes[1:]])


def _mass_spring(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """Positions, then velocities. The chain hangs on a wall, or now and then floats free."""
    count = states // 2
    masses = _parts(draw, count, 1e-3, 1e5, 10)
    stiffness = shortened(masses[0] * decimal(draw, 0.1, 1000) ** 2, 1)
    springs = [stiffness * x for x in _parts(draw, count, 1, 1, 10)]
    ratio = decimal(draw, _LEAST_DAMPING, 0.9)
    dampers = [shortened(2 * ratio * math.sqrt(k * masses[0])) for k in springs]
    if not stable and one_in(draw, 4):
        springs[0] = dampers[0] = Fraction(0)
    forces = zip(_laplacian(springs), _laplacian(dampers), masses, strict=True)
    dynamics: list[Row] = [{count + k: 1} for k in range(count)]
    dynamics += [_over(k, mass) | _over(c, mass, count) for k, c, mass in forces]
    velocities: list[Row] = [{count + k: 1} for k in range(count)]
    pushes: list[Row] = [{count + k: 1 / mass} for k, mass in enumerate(masses)]
    return Model(dynamics, pushes, _from_far_end(count) + velocities)


def _flexible_modes(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """A beam, a piezo stage or a resonator, mode by mode, each with its static compliance."""
    frequency, compliance = decimal(draw, 0.1, 1e7), decimal(draw, 1e-9, 10)
    ratios = _parts(draw, states // 2, _LEAST_DAMPING, 0.1, 5)
    if not stable and one_in(draw, 4):
        # Flutter, or the chatter of a brake: the first mode feeds itself.
        ratios[0] *= -1
    # The second state of a mode is its velocity, or that over its frequency.
    is_velocity = frequency < 1e4 and one_in(draw, 2)
    dynamics, scales = list[Row](), list[Fraction]()
    for mode, ratio in enumerate(ratios):
        k, w = 2 * mode, shortened(frequency * (mode + 1) * decimal(draw, 1, 1 + min(mode, 0.5)), 3)
        scales.append(w * w if is_velocity else w)
        dynamics += [{k + 1: w * w / scales[-1]}, {k: -scales[-1], k + 1: -2 * ratio * w}]

    def shape(place: int, mode: int) -> Fraction:
        return shortened(math.cos(0.7 * place * (mode + 1)) / (mode + 1))

    places = range(max(states // 2, 3))
    return Model(
        dynamics,
        [{2 * k + 1: shape(i, k) * x for k, x in enumerate(scales)} for i in places],
        [{2 * k: shape(i, k) * compliance for k in range(len(scales))} for i in places],
    )


def _motor(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """A DC motor's current and speed; then its angle, or an elastic shaft and its load."""
    ohms, henries = decimal(draw, 0.1, 20), decimal(draw, 1e-5, 0.1)
    constant, inertia = decimal(draw, 0.01, 1), decimal(draw, 1e-6, 0.1)
    friction = shortened(inertia * decimal(draw, 0.01, 10))
    dynamics = [
        _over({0: -ohms, 1: -constant}, henries),
        _over({0: constant, 1: -friction}, inertia),
    ]
    loaded, load = 1, inertia
    if states >= 4:
        loaded, load = 3, inertia * decimal(draw, 1, 20)
        shaft = shortened(inertia * decimal(draw, 10, 1000) ** 2)
        dynamics[1][2] = -shaft / inertia
        dynamics += [{1: 1, 3: -1}, _over({2: shaft, 3: -friction}, load)]
    dynamics += [{loaded: 1}] * (states % 2)
    return Model(dynamics, [{0: 1 / henries}, {loaded: -1 / load}], _from_far_end(states))


def _converter(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """An averaged buck converter: the duty cycle drives LC stages into a load."""
    count = states // 2
    henries, farads = _parts(draw, count, 1e-7, 1e-2, 10), _parts(draw, count, 1e-8, 1e-3, 10)
    impedance = math.sqrt(henries[0] / farads[0])
    winding = shortened(impedance * decimal(draw, _LEAST_DAMPING, 0.1))
    load = shortened(impedance * decimal(draw, 0.5, 1000))
    dynamics: list[Row] = []
    for stage, (L, C) in enumerate(zip(henries, farads, strict=True)):
        k = 2 * stage
        before: Row = {k - 1: 1} if stage else {}
        after: Row = {k + 2: -1} if stage + 1 < count else {k + 1: -1 / load}
        dynamics += [_over({**before, k: -winding, k + 1: -1}, L), _over({k: 1, **after}, C)]
    supply = numbers(draw, 1, (1, 5, 12, 48, 400))[0]
    sources: list[Row] = [{0: supply / henries[0]}, {states - 1: -1 / farads[-1]}]
    return Model(dynamics, sources, _from_far_end(states))


def _lags(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """A process: lags in series, perhaps with an inverse response, or a level at the end."""
    seconds = _parts(draw, states, 1e-3, 1e4, 10 ** between(draw, 1, 5))
    dynamics = [_over({k - 1: 1, k: -1} if k else {0: -1}, x) for k, x in enumerate(seconds)]
    sensors = _from_far_end(states)
    if states > 1 and one_in(draw, 4):
        sensors[0] = {states - 1: 2, states - 2: -1}
    elif not stable and one_in(draw, 4):
        del dynamics[-1][states - 1]
    return Model(dynamics, [{k: 1 / x} for k, x in enumerate(seconds)], sensors)


def _filter(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """Sections in series: low-pass, notch, band-pass, high-pass, lead, lag, or a Padé delay."""
    corner, chain = decimal(draw, 0.01, 1e6), StateSpace([], [], [], [[1]])
    while (room := states - chain.nstates) > 0:
        w = shortened(corner * decimal(draw, 1, 10 if chain.nstates else 1))
        if room == 1 or one_in(draw, 3):
            # The gain at high frequencies: a lag, a lead, a high-pass or a delay.
            ratio, one = decimal(draw, 0.1, 10), Fraction(1)
            high, low = numbers(draw, 1, ((ratio, 1), (ratio, 1), (one, 0), (-one, 1)))[0]
            chain = StateSpace([[-w]], [[w]], [[low - high]], [[high]]) @ chain
            continue
        width = 2 * decimal(draw, 0.01, 1)
        depth = decimal(draw, 0.001, 0.3)
        shapes = ([1, 0], 0), ([0, (depth - 1) * width], 1), ([0, width], 0), ([-1, -width], 1)
        taps, through = numbers(draw, 1, (*shapes, shapes[1], ([0, -2 * width], 1)))[0]
        chain = StateSpace([[0, w], [-w, -width * w]], [[0], [w]], [taps], [[through]]) @ chain
    A, (B,), (C,) = (
        [dict(enumerate(row)) for row in x.tolist()]
        for x in (chain.A, chain.B.transpose(), chain.C)
    )
    inner: list[Row] = [{k: 1} for k in range(states)]
    return Model([dict(row) for row in A], [dict(B)], [dict(C), *inner], chain.D[0, 0])


def _pendulum(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """An upright pendulum's angle and rate; with four states, its cart's too."""
    metres, bob, cart = decimal(draw, 0.1, 10), decimal(draw, 0.01, 1), decimal(draw, 0.5, 10)
    dynamics: list[Row] = [{1: 1}, {0: _GRAVITY * (1 + bob / cart) / metres}]
    force: Row = {1: -1 / (cart * metres)}
    if states == 4:
        dynamics += [{3: 1}, {0: -_GRAVITY * bob / cart, 3: -decimal(draw, 0.01, 1) / cart}]
        dynamics[1][3], force[3] = -dynamics[3][3] / metres, 1 / cart
    return Model(dynamics, [force], [{k: 1} for k in (2, 0, 3, 1) if k < states])


def _pid_loop(draw: st.DrawFn, states: int, stable: bool) -> Model:
    """Lags under PI or PID control, from the set-point and a load to the output and the error."""
    has_derivative = states > 3 and not one_in(draw, 3)
    count = states - 1 - has_derivative
    seconds = sorted(_parts(draw, count, 1e-4, 1e3, 100), reverse=True)
    gain = shortened(seconds[0] / (sum(seconds[1:]) or seconds[0]) * decimal(draw, 0.1, 1))
    output, integral = count - 1, count
    while True:
        effort: Row = {output: -gain, integral: gain}
        dynamics = [_over({k - 1: 1, k: -1}, x) for k, x in enumerate(seconds)]
        dynamics.append(_over({output: -1}, seconds[0]))
        if has_derivative:
            # It acts on the measurement, through a filter ten times as fast.
            effort |= {output: -11 * gain, integral + 1: 10 * gain}
            dynamics.append(_over({output: 1, integral + 1: -1}, seconds[1] / 10))
        dynamics[0] = _over({**effort, 0: effort.get(0, 0) - 1}, seconds[0])
        inputs = [_over({0: gain, integral: 1}, seconds[0]), _over({0: 1}, seconds[0])]
        model = Model(dynamics, inputs, [{output: 1}, {integral: 1}])
        if assembled(model).is_stable():
            return model
        gain /= 2


def assembled(model: Model) -> StateSpace:
    states = len(model.dynamics)
    A, B, C = (
        Matrix([[row.get(k, 0) for k in range(states)] for row in rows]) for rows in model[:3]
    )
    D = Matrix.diagonal([model.feedthrough], (C.shape[0], B.shape[0]))
    return StateSpace(A, B.transpose(), C, D)


_ANY = 1000
FAMILIES = {
    "lags": Family(_lags, range(1, _ANY)),
    "thermal": Family(_thermal, range(1, _ANY)),
    "rc": Family(_rc_ladder, range(1, _ANY)),
    "mass-spring": Family(_mass_spring, range(2, _ANY, 2)),
    "flexible": Family(_flexible_modes, range(2, _ANY, 2)),
    "motor": Family(_motor, range(2, 6), never_stable=(3, 5)),
    "converter": Family(_converter, range(2, _ANY, 2)),
    "filter": Family(_filter, range(1, _ANY)),
    "pid-loop": Family(_pid_loop, range(2, 13)),
    "tanks": Family(_tanks, range(1, _ANY), never_stable=range(_ANY)),
    "pendulum": Family(_pendulum, range(2, 5, 2), never_stable=(2, 4)),
}
