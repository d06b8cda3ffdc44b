"""Keeps cases inside a target's domain: it steers what is drawn, and tests what comes out."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_certify.cases.hypotheses import is_defined, is_irredundant
from lti_certify.core.floats import Array, Data, entries, is_improper, nearest, order, quadruple
from lti_certify.core.points import roots_of, written_poles
from lti_certify.targets.domain import Domain
from lti_oracle import Sections, StateSpace
from lti_strategies.draws import Shapes, numbers

MAX_CHANNELS = 4

_current = ContextVar("domain", default=Domain())  # noqa: B039


def domain() -> Domain:
    """That of the case which is being drawn."""
    return _current.get()


@contextmanager
def drawing_in(narrowed: Domain) -> Iterator[None]:
    token = _current.set(narrowed)
    try:
        yield
    except InvalidArgument:
        # This way of drawing cannot meet the domain, and another will be tried.
        if not narrowed:
            raise
        reject()
    finally:
        _current.reset(token)


def shape(draw: st.DrawFn, most: int = MAX_CHANNELS, square: bool = False) -> tuple[int, int]:
    return _shapes(domain(), most, square).draw(draw)


@lru_cache(maxsize=64)
def _shapes(within: Domain, most: int, square: bool) -> Shapes:
    outputs, inputs = (within.span(size, 1, most) for size in ("outputs", "inputs"))
    return Shapes.within(outputs[0], outputs[-1], inputs[0], inputs[-1], square or within.square)


def period(draw: st.DrawFn) -> Fraction | None:
    """One that the domain allows, or None if it allows any."""
    periods = domain().dt
    return Fraction(numbers(draw, 1, periods)[0]) if periods else None


def pole_speeds(system: Data) -> Array:
    """In rad/s, without integrators and delays. A target is not told the period of sections."""
    places = roots_of([] if isinstance(system, Sections) else written_poles(system))
    if system.dt:
        places = np.log(places[places != 0].astype(complex)) / float(system.dt)
    return np.asarray(abs(places[places != 0]))


def _is_bounded(within: Domain, system: Data) -> bool:
    if isinstance(system, StateSpace):
        parts = [x.ravel() for x in quadruple(system)]
    else:
        parts = [poly for row in entries(system) for pair in row for poly in pair]
    sizes = abs(np.concatenate(parts))
    return all(within.min_scale <= x <= within.max_scale for x in sizes if x) and all(
        within.min_speed <= x <= within.max_speed for x in pole_speeds(system)
    )


def contains(within: Domain, system: Data) -> bool:
    """A structure is that of a state-space form, so no improper system has it."""
    if within.bounds() and not _is_bounded(within, system):
        return False
    if not within:
        return True
    sizes = zip(("states", "outputs", "inputs"), (order(system), *system.shape), strict=True)
    if is_improper(system) or any(size not in within.span(x, size, size) for x, size in sizes):
        return False
    # A target is not told the period of sections.
    is_timed = within.dt is not None and not isinstance(system, Sections)
    if is_timed and system.dt not in nearest(within.dt or ()).tolist():
        return False
    return all(_meets(system, *demand) for demand in within.demands().items())


def _meets(system: Data, demand: str, value: int) -> bool:
    region = system.stability_region
    match demand:
        case "square":
            return system.shape[0] == system.shape[1]
        case "stable":
            return all(map(region.is_stable, written_poles(system)))
        case "minimal":
            return is_irredundant(system)
        case "strictly_proper" if isinstance(system, StateSpace):
            return system.D.is_zero()
        case "strictly_proper":
            return system.transfer_matrix().is_strictly_proper()
    plant = system.transfer_matrix()
    if demand == "leading_order":
        return is_irredundant(system) and plant.leading_order() == value
    if demand == "full_rank":
        return is_irredundant(system) and plant.normal_rank() == min(system.shape)
    return is_defined(region.split, plant.pole_polynomial() * plant.zero_polynomial())
