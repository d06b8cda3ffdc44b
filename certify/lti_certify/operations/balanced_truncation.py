"""Model reduction by balanced truncation."""

from collections.abc import Callable, Iterator

from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.arguments import COUNT, SS, Case
from lti_certify.cases.reduction import has_gramians, physical_system, planted_system
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import read_system
from lti_certify.judge.truncation import Truncation
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import StateSpace
from lti_strategies.draws import between

# Nobody reduces a large plant by just a few states.
_HIGHEST_ORDER = 8


def _can_reduce(system: StateSpace, order: int) -> bool:
    """No balanced realization has more states than a minimal one."""
    is_less = 1 <= order < system.nstates
    return is_less and has_gramians(system) and order <= system.minimal_realization().nstates


@st.composite
def _with_order(draw: st.DrawFn, drawing: Callable[[st.DrawFn], StateSpace]) -> Case:
    system = drawing(draw)
    most = min(system.nstates - 1, system.minimal_realization().nstates, _HIGHEST_ORDER)
    assume(most > 0)
    return system, between(draw, 1, most)


def _around(system: StateSpace) -> Iterator[Case]:
    return ((system, order) for order in (1, 2, min(system.nstates // 2, _HIGHEST_ORDER)))


_CASES = Cases(
    _with_order(planted_system),
    _with_order(physical_system),
    accepts=_can_reduce,
    around=_around,
)


@operation(_CASES, system=SS, order=COUNT)
def balanced_truncation(system: StateSpace, order: int) -> Reference:
    """The result has that order, and the transfer matrix of a balanced realization cut to it."""
    truncation = Truncation(system, order)
    return Reference(
        lambda answer: truncation.judge(read_system(answer, "ss", system.shape, system.dt)),
        truncation.expect,
        truncation.judge_refusal,
    )
