"""Everything that `analyze` says about a system, as plain data."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.scalars import to_literal
from lti_oracle.errors import IrrationalSplitError, LimitError, UndecidedError, UndefinedError
from lti_oracle.systems.delayed import AnySystem, Delayed, rational_part
from lti_oracle.systems.delayed_loop import DelayedLoop
from lti_oracle.systems.effort import Size, TooLargeError
from lti_oracle.systems.margins import closed_loop_polynomial
from lti_oracle.systems.models import StateSpace, System, TransferMatrix
from lti_oracle.systems.performance import figures, norms, steps

FORMAT = 1
_FEW_CHANNELS = 4
Facts = dict[str, Any]
_Quantities = dict[str, Callable[[], object]]


def _outline(whole: AnySystem) -> Facts:
    """What takes no time. A missing quantity will be None, with the reason under its key."""
    system, delays = rational_part(whole), {}
    if isinstance(whole, Delayed):
        whole.require_by_channel()
        sides = {"input_delay": whole.input_delay, "output_delay": whole.output_delay}
        delays = {key: list(map(to_literal, side)) for key, side in sides.items()}
    return {
        "format": FORMAT,
        "outputs": system.noutputs,
        "inputs": system.ninputs,
        "dt": to_literal(system.dt),
        "proper": not isinstance(system, TransferMatrix) or system.is_proper(),
        **({"states": system.nstates} if isinstance(system, StateSpace) else {}),
        **delays,
        "undefined": {},
        "refused": {},
        "skipped": {},
    }


def _quantities(whole: AnySystem, is_brief: bool) -> _Quantities:
    """How to compute each of the others, the most useful first."""
    system, region = rational_part(whole), whole.stability_region
    size = Size.of(system)

    def only_if(allows: Callable[[], bool], quantities: _Quantities) -> _Quantities:
        def checked(compute: Callable[[], object]) -> object:
            if not allows():
                raise TooLargeError
            return compute()

        return {k: partial(checked, x) if is_brief else x for k, x in quantities.items()}

    @cache
    def least() -> System:
        # A given realization has far smaller numbers than one recovered from the transfer matrix.
        is_realized = isinstance(system, StateSpace)
        return system.minimal_realization() if is_realized else system.transfer_matrix()

    @cache
    def zeros_and_rank() -> tuple[Poly, int]:
        found = least()
        is_square = isinstance(found, StateSpace) and found.noutputs == found.ninputs
        if is_square and found.ninputs <= _FEW_CHANNELS:
            # The norms need the transfer matrix too, and its determinant is soon found.
            zeros = shown().matrix.det() * found.pole_polynomial()
            if zeros:
                return zeros.numerator.monic(), found.ninputs
        return found.zero_polynomial(), found.normal_rank()

    def shown() -> TransferMatrix:
        return (system if isinstance(system, StateSpace) else least()).transfer_matrix()

    def plant() -> TransferMatrix:
        found = shown()
        zeros, rank = zeros_and_rank()
        poles = least().pole_polynomial()
        found._memo |= {"_shown_poles": poles, "zero_polynomial": zeros, "normal_rank": rank}
        return found

    def unstable(poly: Poly) -> int:
        return poly.degree() - region.count_roots(poly).inside

    def hidden_modes() -> Poly:
        return system.pole_polynomial() // least().pole_polynomial()

    @cache
    def closed_loop() -> Poly | None:
        return closed_loop_polynomial(system)

    def closed_loop_modes() -> Poly:
        if (modes := closed_loop()) is None:
            raise UndefinedError("the loop is not well posed: L is −1 at infinity")
        return modes

    def is_stable() -> bool:
        # The Smith form would take longer, and gives the same roots.
        is_realized = isinstance(system, StateSpace)
        return region.is_stable(
            system.pole_polynomial() if is_realized else system.minimal_polynomial()
        )

    poles: _Quantities = {"stable": is_stable}
    zeros: _Quantities = {
        "normal_rank": lambda: zeros_and_rank()[1],
        "zero_polynomial": lambda: zeros_and_rank()[0],
        "unstable_zeros": lambda: unstable(zeros_and_rank()[0]),
    }
    loop = _Quantities()
    if isinstance(whole, Delayed):
        if system.noutputs == system.ninputs:
            loop = {"closed_loop_stable": lambda: DelayedLoop(whole, 1).is_internally_stable()}
    elif system.shape == (1, 1):
        loop = {
            "closed_loop_stable": lambda: bool(closed_loop()) and not unstable(closed_loop_modes()),
            "closed_loop_polynomial": closed_loop_modes,
        }
    poles |= {
        "mcmillan_degree": lambda: least().mcmillan_degree(),
        "pole_polynomial": lambda: least().pole_polynomial(),
        "unstable_poles": lambda: unstable(least().pole_polynomial()),
        "unstable_hidden_modes": lambda: unstable(hidden_modes()),
    }
    if isinstance(system, StateSpace) or system.hidden_modes.degree():
        poles["hidden_mode_polynomial"] = hidden_modes
    ranks: _Quantities = {
        "reachability_indices": lambda: least().reachability_indices(),
        "observability_indices": lambda: least().observability_indices(),
    }
    if isinstance(system, StateSpace):
        ranks["controllable_rank"] = system.controllable_rank
        ranks["observable_rank"] = system.observable_rank
        zeros["invariant_zero_polynomial"] = lambda: (
            zeros_and_rank()[0] if least() == system else system.zero_polynomial()
        )
    has_few_channels = max(system.shape) <= _FEW_CHANNELS
    margins = figures(whole)
    slowest = margins.keys() & {"stability_margin", "peak_sensitivity"}
    margins |= only_if(size.allows_level_sets, {key: margins[key] for key in slowest})
    indices: _Quantities = {
        "pole_indices": lambda: plant().pole_indices(),
        "stability_indices": lambda: plant().stability_indices(),
        "latency_indices": lambda: plant().latency_indices(),
    }
    return {
        **only_if(size.allows_poles, poles),
        **only_if(size.allows_norms, norms(least, not is_brief or size.allows_level_sets())),
        **only_if(size.allows_poles, ranks),
        **only_if(size.allows_zeros, loop | zeros | margins),
        **only_if(size.allows_steps, {"step": lambda: steps(whole)} if has_few_channels else {}),
        **only_if(
            lambda: size.allows_zeros() and size.allows_indices(least().mcmillan_degree()), indices
        ),
    }


class Analysis:
    """The facts that `lti-oracle analyze --json` prints, computed one at a time.

    If it is `brief`, what would take long for a system of this size is skipped.
    """

    def __init__(self, system: AnySystem, brief: bool = False) -> None:
        self.facts = _outline(system)
        self._quantities = _quantities(system, brief)

    @property
    def pending(self) -> tuple[str, ...]:
        """The keys that `facts` still lacks, the most useful first."""
        return tuple(key for key in self._quantities if key not in self.facts)

    def compute(self, *keys: str) -> Facts:
        """Adds these to `facts`, or all that are pending, and returns `facts`."""
        for key in keys or self.pending:
            value: object
            try:
                value = self._quantities[key]()
            except TooLargeError:
                value, self.facts["skipped"][key] = None, "the system is large; --full computes it"
            except (IrrationalSplitError, LimitError, UndecidedError, UndefinedError) as error:
                value = None
                kind = "undefined" if isinstance(error, UndefinedError) else "refused"
                self.facts[kind][key] = str(error)
            if isinstance(value, Poly):
                value = [str(coefficient) for coefficient in value._literals()]
            self.facts[key] = list(value) if isinstance(value, tuple) else value
        return self.facts
