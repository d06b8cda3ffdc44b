"""The norms, margins and step figures of `analyze`, as plain data. Bounds are rounded outwards."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction

from flint import arb

from lti_oracle.algebra.balls import bounds, working_precision
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.systems import margins
from lti_oracle.systems.delayed import AnySystem, Delayed, entry_delays, rational_part
from lti_oracle.systems.delayed_loop import stable_delays
from lti_oracle.systems.effort import TooLargeError
from lti_oracle.systems.models import System, TransferMatrix
from lti_oracle.systems.norms import h2_norm_squared_bounds, linf_norm_squared, modal_peak
from lti_oracle.systems.step_info import step_info

_INFINITE = "infinite"
_DIGITS, _PRECISION = 17, 128


def norms(least: Callable[[], System], by_any_route: bool) -> dict[str, Callable[[], object]]:
    """How to compute each, by its key. `least` gives the system without its hidden modes."""
    return {
        "h2_norm": lambda: _h2_norm(least()),
        "linf_norm": lambda: _linf_norm(least(), by_any_route),
    }


def figures(system: AnySystem) -> dict[str, Callable[[], object]]:
    """The same for those that need one input and one output."""
    if system.shape != (1, 1):
        return {}
    found: dict[str, Callable[[], object]] = {
        "nyquist_count": lambda: margins.nyquist_count(system),
        "gain_margins": lambda: list(map(_margin, margins.gain_margins(system))),
        "phase_margins": lambda: list(map(_margin, margins.phase_margins(system))),
        "delay_margin": lambda: _margin(margins.delay_margin(system)),
        "stability_margin": lambda: _margin(margins.stability_margin(system)),
        "bandwidth": lambda: _decimals(margins.bandwidth(system)),
    }
    if not isinstance(system, Delayed):
        return found
    return found | {
        "peak_sensitivity": lambda: _peak_sensitivity(system),
        "closed_loop_bandwidth": lambda: _decimals(margins.closed_loop_bandwidth(system)),
        "stable_delays": lambda: [
            {"start": _decimals(start), "end": _decimals(end), "includes_zero": includes_zero}
            for start, end, includes_zero in stable_delays(system)
        ],
    }


def steps(system: AnySystem) -> object:
    """A row for each output, with an entry for each input.

    An entry is None unless it is proper and stable, and its final value is not 0.
    """
    plant = rational_part(system).transfer_matrix()

    def of_entry(entry: RationalFunction, delay: Fraction | None) -> object:
        path = TransferMatrix([[entry]], plant.dt)
        if not (path.is_proper() and path.is_stable() and entry(plant.dc_point)):
            return None
        info = step_info(path)
        return {
            "rise_time": _decimals(info.rise_time),
            "settling_time": _decimals(info.settling_time + (delay or 0)),
            "overshoot": _decimals(info.overshoot),
            "final_value": _decimals(Interval(info.final_value, info.final_value)),
        }

    delays = entry_delays(system if isinstance(system, Delayed) else TransferMatrix(plant.matrix))
    rows = zip(plant.matrix.tolist(), delays, strict=True)
    return [list(map(of_entry, *row)) for row in rows]


def _peak_sensitivity(loop: Delayed) -> object:
    least, frequency = margins.stability_margin(loop)
    if not least.lower:
        return _INFINITE
    return _margin(margins.Margin(Interval(1 / least.upper, 1 / least.lower), frequency))


def _h2_norm(system: System) -> object:
    square = h2_norm_squared_bounds(system.minimal_realization())
    return _decimals(square and _root(*square))


def _linf_norm(system: System, by_any_route: bool) -> object:
    if by_any_route or system.stability_region.count_roots(system.pole_polynomial()).on:
        peak = linf_norm_squared(system)
    elif not (peak := modal_peak(system)):
        raise TooLargeError
    if peak is None:
        return _INFINITE
    with working_precision(_PRECISION):
        speed = None if peak.place is None else arb(to_fmpq(peak.place)).sqrt()
        if system.dt:
            speed = (arb.pi() if speed is None else 2 * speed.atan()) / to_fmpq(system.dt)
        frequency = None if speed is None else bounds(speed)
    return _margin(margins.Margin(_root(peak.lower, peak.upper), frequency))


def _root(lower: Fraction, upper: Fraction) -> Interval:
    with working_precision(_PRECISION):
        low, high = (bounds(arb(to_fmpq(x)).sqrt()) for x in (lower, upper))
    return Interval(low.lower, high.upper)


def _margin(margin: margins.Margin | None) -> dict[str, object] | str:
    if margin is None:
        return _INFINITE
    return {"value": _decimals(margin.value), "frequency": _decimals(margin.frequency)}


def _decimals(interval: Interval | None) -> list[str] | str:
    if interval is None:
        return _INFINITE
    return [
        str(Context(_DIGITS, rounding).divide(x.numerator, x.denominator))
        for x, rounding in zip(interval, (ROUND_FLOOR, ROUND_CEILING), strict=True)
    ]
