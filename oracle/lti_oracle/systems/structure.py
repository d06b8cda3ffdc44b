"""Everything that `analyze` says about a system, as plain data."""

from collections.abc import Callable
from typing import Any

from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.scalars import to_literal
from lti_oracle.errors import IrrationalSplitError, UndefinedError
from lti_oracle.systems.base import System, default_region
from lti_oracle.systems.state_space import StateSpace

FORMAT = 1


def structure(system: System) -> dict[str, Any]:
    """A missing quantity is None, and `undefined` or `refused` gives the reason under its key."""
    plant, region = system.transfer_matrix(), default_region(system.dt)
    minimal = system.minimal_realization() if isinstance(system, StateSpace) else plant
    poles, zeros = minimal.pole_polynomial(), minimal.zero_polynomial()
    # A given realization has far smaller numbers than one recovered from the transfer matrix.
    plant._memo |= {"pole_polynomial": poles, "zero_polynomial": zeros}
    facts: dict[str, Any] = {
        "format": FORMAT,
        "outputs": system.noutputs,
        "inputs": system.ninputs,
        "dt": to_literal(system.dt),
        "proper": plant.is_proper(),
        "pole_polynomial": _strings(poles),
        "zero_polynomial": _strings(zeros),
        "normal_rank": plant.normal_rank(),
        "mcmillan_degree": minimal.mcmillan_degree(),
        "unstable_poles": poles.degree() - region.count_roots(poles).inside,
        "unstable_zeros": zeros.degree() - region.count_roots(zeros).inside,
    }
    indices: dict[str, Callable[[], tuple[int, ...]]] = {
        "reachability_indices": minimal.reachability_indices,
        "observability_indices": minimal.observability_indices,
        "pole_indices": plant.pole_indices,
        "stability_indices": plant.stability_indices,
        "latency_indices": plant.latency_indices,
    }
    undefined, refused = {}, {}
    for key, compute in indices.items():
        try:
            facts[key] = list(compute())
        except UndefinedError as error:
            facts[key], undefined[key] = None, str(error)
        except IrrationalSplitError as error:
            facts[key], refused[key] = None, str(error)
    if isinstance(system, StateSpace):
        facts |= {
            "states": system.nstates,
            "controllable_rank": system.controllable_rank(),
            "observable_rank": system.observable_rank(),
            "hidden_mode_polynomial": _strings(system.pole_polynomial() // poles),
            "invariant_zero_polynomial": _strings(system.zero_polynomial()),
        }
    return facts | {"undefined": undefined, "refused": refused}


def _strings(poly: Poly) -> list[str]:
    return [str(coefficient) for coefficient in poly._literals()]
