"""The strategy for physical plants: a family, its size, its sensors and units, its time base."""

from collections.abc import Sequence
from fractions import Fraction

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_oracle import StateSpace
from lti_strategies.draws import Period, Shapes, between, check_range, drawn, numbers, time_bases
from lti_strategies.physical.families import FAMILIES, Family, Model, Row, assembled
from lti_strategies.physical.timing import period_for, rates, retimed, sampled
from lti_strategies.quantities import as_written

# Powers of ten from nano to mega. Most channels keep their SI unit.
_OUTPUT_UNITS = (0,) * 10 + (3, -3, 6, -6, -9, -9)
_INPUT_UNITS = (0,) * 12 + (3, -3, -3, -6)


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
        "converter", "pid-loop", "tanks" and "pendulum".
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
            return sampled(plant, period_for(draw, rates(plant))) if between(draw, 0, 1) else plant
        period = draw(bases)
        return sampled(suited_to(draw, plant, period), period) if period else plant

    return drawn(build)


def suited_to(draw: st.DrawFn, plant: StateSpace, period: Fraction) -> StateSpace:
    """The plant made so fast or so slow that an engineer might sample it at this period."""
    return retimed(plant, period_for(draw, rates(plant)) / period)


def _options(names: Sequence[str], states: range, stable: bool) -> list[tuple[Family, list[int]]]:
    families = (FAMILIES[name] for name in names)
    sized = ((x, [n for n in states if x.allows(n, stable)]) for x in families)
    return [(x, sizes) for x, sizes in sized if sizes]


def continuous_plant(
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
    model = family.build(draw, size, stable)
    sensors = _chosen(draw, model.sensors, shape[0], _OUTPUT_UNITS)
    actuators = _chosen(draw, model.actuators, shape[1], _INPUT_UNITS)
    return assembled(Model(model.dynamics, actuators, sensors))


def _chosen(draw: st.DrawFn, places: list[Row], count: int, powers: tuple[int, ...]) -> list[Row]:
    """Mostly the usual places, in one unit. Beyond the last place they repeat, with other gains."""
    start = between(draw, 0, len(places) - 1) * (between(draw, 0, 3) == 3)
    unit = Fraction(10) ** numbers(draw, 1, powers)[0]
    return [
        {k: x * unit * (1 + index // len(places)) for k, x in row.items()}
        for index in range(count)
        for row in [places[(start + index) % len(places)]]
    ]
