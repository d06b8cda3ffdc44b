"""The strategy for physical plants: a family, its size, its sensors and units, its time base."""

from collections.abc import Sequence
from fractions import Fraction

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import (
    Period,
    Shapes,
    between,
    check_range,
    drawn,
    numbers,
    one_in,
    time_bases,
)
from lti_strategies.physical.families import FAMILIES, Family, assembled
from lti_strategies.physical.timing import period_for, rates, retimed, sampled
from lti_strategies.quantities import as_written, decimal

# Powers of ten from nano to mega. Most channels keep their SI unit.
_OUTPUT_UNITS = (0,) * 10 + (3, -3, 6, -6, -9, -9)
_INPUT_UNITS = (0,) * 12 + (3, -3, -3, -6)
# In 1/s: time constants from months to centuries, and from a tenth of a nanosecond.
_SLOWEST, _FASTEST = (1e-10, 1e-7), (1e7, 1e10)


def physical_plants(
    *,
    family: str | Sequence[str] = tuple(FAMILIES),
    min_states: int = 1,
    max_states: int = 6,
    min_outputs: int = 1,
    max_outputs: int = 3,
    min_inputs: int = 1,
    max_inputs: int = 3,
    stable: bool = False,
    dt: Period = None,
) -> st.SearchStrategy[StateSpace]:
    """Plants built from short decimal parameters in SI units. Shrinks to the lag 1/(s + 1).

    family: one or more of "lags", "thermal", "rc", "mass-spring", "flexible", "motor",
        "converter", "filter", "pid-loop", "tanks" and "pendulum".
    dt: 0, a period, or a strategy for them. By default half of the plants are continuous, and
        half are sampled at one of their `sampling_periods`.
    """
    check_range("states", min_states, max_states)
    shapes = Shapes.within(min_outputs, max_outputs, min_inputs, max_inputs)
    names = [family] if isinstance(family, str) else list(family)
    if unknown := [name for name in names if name not in FAMILIES]:
        raise InvalidArgument(f"family={unknown[0]!r} is none of {', '.join(FAMILIES)}")
    states = range(min_states, max_states + 1)
    if not _options(names, states, stable):
        raise InvalidArgument(
            f"no plant of family={family!r} has min_states={min_states} to "
            f"max_states={max_states} with stable={stable}"
        )
    bases = None if dt is None else time_bases(as_written(dt) if isinstance(dt, float) else dt)

    def build(draw: st.DrawFn) -> StateSpace:
        plant = continuous_plant(draw, states, shapes.draw(draw), stable, names)
        if bases is None:
            period = period_for(draw, rates(plant)) if one_in(draw, 2) else Fraction(0)
        elif period := draw(bases):
            plant = suited_to(draw, plant, period)
        return (
            delayed(draw, sampled(plant, period), max_states - plant.nstates) if period else plant
        )

    return drawn(build)


def suited_to(draw: st.DrawFn, plant: StateSpace, period: Fraction) -> StateSpace:
    """The plant made so fast or so slow that an engineer might sample it at this period."""
    return retimed(plant, period_for(draw, rates(plant)) / period)


def _options(names: Sequence[str], states: range, stable: bool) -> list[tuple[Family, list[int]]]:
    families = (FAMILIES[name] for name in names)
    sized = ((x, [n for n in states if x.allows(n, stable)]) for x in families)
    return [(x, sizes) for x, sizes in sized if sizes]


def ordinary_plant(
    draw: st.DrawFn,
    states: range,
    shape: tuple[int, int],
    stable: bool = False,
    names: Sequence[str] = tuple(FAMILIES),
) -> StateSpace:
    options = _options(names, states, stable)
    family, sizes = options[between(draw, 0, len(options) - 1)]
    # The lesser of two draws: most plants that people work with are small.
    size = sizes[min(between(draw, 0, len(sizes) - 1) for _ in range(2))]
    whole = assembled(family.build(draw, size, stable))
    into = _chosen(draw, whole.ninputs, shape[1], _INPUT_UNITS).transpose()
    out = _chosen(draw, whole.noutputs, shape[0], _OUTPUT_UNITS)
    return StateSpace(whole.A, whole.B @ into, out @ whole.C, out @ whole.D @ into)


def continuous_plant(
    draw: st.DrawFn,
    states: range,
    shape: tuple[int, int],
    stable: bool = False,
    names: Sequence[str] = tuple(FAMILIES),
) -> StateSpace:
    """An ordinary one, or now and then one that is very stiff, slow or fast."""
    plant = ordinary_plant(draw, states, shape, stable, names)
    if plant.nstates < states[-1] and one_in(draw, 5):
        plant = _behind_a_driver(draw, plant)
    if not one_in(draw, 3):
        return plant
    # The same equations describe a radio's front end, and the ground under a building.
    speeds = rates(plant)
    if one_in(draw, 2):
        return retimed(plant, decimal(draw, *_SLOWEST) / speeds.slowest)
    return retimed(plant, decimal(draw, *_FASTEST) / speeds.fastest)


def _behind_a_driver(draw: st.DrawFn, plant: StateSpace) -> StateSpace:
    """With the lag of an amplifier at its first input, far faster than the plant itself."""
    rate, first = (
        rates(plant).slowest * decimal(draw, 1e3, 1e9),
        Matrix.identity(plant.ninputs)[:1, :],
    )
    others = Matrix.identity(plant.ninputs) - first.transpose() @ first
    return plant @ StateSpace([[-rate]], first * rate, first.transpose(), others)


def _chosen(draw: st.DrawFn, places: int, count: int, powers: tuple[int, ...]) -> Matrix:
    """Picks channels: mostly the usual places, in one unit. Past the last place they repeat."""
    start = between(draw, 0, places - 1) * one_in(draw, 4)
    units = numbers(draw, count, powers) if one_in(draw, 4) else numbers(draw, 1, powers) * count
    rows = Matrix.zeros(count, places).tolist()
    for index, unit in enumerate(units):
        rows[index][(start + index) % places] = Fraction(10) ** unit * (1 + index // places)
    return Matrix(rows)


def delayed(draw: st.DrawFn, plant: StateSpace, most: int) -> StateSpace:
    """Now and then with a dead time at its first input, of up to so many whole samples."""
    if most < 1 or not one_in(draw, 5):
        return plant
    samples, inputs = between(draw, 1, most), plant.ninputs
    shift, first = Matrix.identity(samples + 1), Matrix.identity(inputs)[:1, :]
    line = StateSpace(
        shift[:samples, 1:],
        shift[:samples, :1] @ first,
        first.transpose() @ shift[samples:, 1:],
        Matrix.identity(inputs) - first.transpose() @ first,
        plant.dt,
    )
    return plant @ line
