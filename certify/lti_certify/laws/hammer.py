"""Hammer: invariant factors and output feedback."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from hypothesis import strategies as st

from lti_certify.judge.floats import rounded
from lti_certify.judge.ranks import judge_indices
from lti_certify.judge.verdicts import PASSED, Judgement
from lti_certify.laws.law import Law
from lti_certify.operations import cases, hypotheses
from lti_certify.operations.check import Check
from lti_certify.operations.reachability import ask_indices
from lti_certify.operations.session import Session
from lti_oracle import StateSpace
from lti_strategies import state_space_systems

_STATEMENT = "The stability indices are at most the reachability indices: σ_i ≤ λ_i."

# σ needs independent columns, which the transpose of a wide plant has.
_INJECTIVE = state_space_systems(
    max_states=cases.MAX_STATES,
    max_outputs=cases.MAX_CHANNELS,
    max_inputs=cases.MAX_CHANNELS,
    full_rank=True,
    rational_split=True,
).map(lambda system: system.transpose() if system.ninputs > system.noutputs else system)


def _bounded(sigma: Sequence[int], reachability: Sequence[int]) -> bool:
    pairs = zip_longest(sigma, sorted(reachability, reverse=True), fillvalue=0)
    return all(lower <= upper for lower, upper in pairs)


def _indices_are_bounded(system: StateSpace) -> bool:
    # σ comes from a fraction of the transfer matrix, and λ from the Krylov sequence of (A, B).
    return _bounded(system.transfer_matrix().stability_indices(), system.reachability_indices())


def _tightness(system: StateSpace) -> Iterator[str]:
    pairs = zip(
        system.transfer_matrix().stability_indices(), system.reachability_indices(), strict=True
    )
    return iter({"σ_i < λ_i" if lower < upper else "σ_i = λ_i" for lower, upper in pairs})


def _accepts(system: StateSpace) -> bool:
    return hypotheses.has_stability_indices(system) and hypotheses.is_irredundant(system)


def _judge(session: Session, system: StateSpace) -> Judgement:
    answer, sigma = ask_indices(session, system), system.transfer_matrix().stability_indices()
    if _bounded(sigma, answer.value):
        return PASSED
    # The bound is broken. Whether a nearby system excuses that is a question about λ.
    judgement = judge_indices(answer, system)
    return replace(judgement, expected=f"at least σ = {list(sigma)}; exactly {judgement.expected}")


_CHECK = Check(
    "stability-indices/ss",
    ("reachability_indices",),
    {"system": "ss"},
    lambda offer: st.tuples(_INJECTIVE.map(rounded)),
    _judge,
    _STATEMENT,
    _accepts,
    "stability-indices",
)

LAWS = [
    Law(
        "stability-indices",
        _STATEMENT,
        "Hammer, Invariant factors and output feedback, section 2",
        _INJECTIVE,
        _indices_are_bounded,
        _tightness,
        (_CHECK,),
    )
]
