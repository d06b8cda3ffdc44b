"""How many states the inputs reach or the outputs show, and in chains of which lengths."""

from dataclasses import dataclass
from itertools import permutations

from lti_certify.cases import physical, planted
from lti_certify.cases.arguments import SS
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_integers
from lti_certify.compare.expectations import Exactly, Expectation, tolerates
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.verdicts import PASSED, Judgement, Verdict, invented, missed, worst
from lti_certify.core import patterns
from lti_certify.core.degeneracy import (
    amplifies_rounding,
    distance_to_unreachable,
    krylov_gap,
    twin_modes,
)
from lti_certify.core.floats import Array, quadruple
from lti_certify.core.reasons import Reason
from lti_oracle import StateSpace

_CASES = Cases(planted.singles("ss"), physical.singles("ss"))


@operation(_CASES, "Controllable rank", system=SS)
def controllable_rank(system: StateSpace) -> Reference:
    """The result is the rank of [B, AB, A²B, …]."""
    return Rank(system)


@operation(_CASES, "Observable rank", system=SS)
def observable_rank(system: StateSpace) -> Reference:
    """The result is the rank of [C; CA; CA²; …]."""
    return Rank(system.transpose())


@operation(_CASES, "List of reachability indices", system=SS)
def reachability_indices(system: StateSpace) -> Reference:
    """The result lists the Kronecker indices of (A, B)."""
    return KroneckerIndices(system)


@dataclass(frozen=True)
class Rank(Reference):
    """The controllable rank, judged by the distance to data with another."""

    system: StateSpace

    def judge(self, raw: Answer[object]) -> Judgement:
        answer, system = read_integers(raw, 1), self.system
        exact = system.controllable_rank()
        if answer.value == [exact]:
            return PASSED
        observed = ", ".join(map(str, answer.value))
        probe = Probe(Function.RAVEL(answer.name), [exact])
        failure = Judgement(Verdict.WRONG, Reason.IMPOSSIBLE, str(exact), observed, probe=probe)
        if not answer.value or not 0 <= answer.value[0] <= system.nstates:
            return failure
        return _judge_total(failure, system, answer.value[0], exact)

    def expect(self) -> Expectation:
        rank = self.system.controllable_rank()
        return Expectation(Exactly(rank), tolerates(self.judge, [rank - 1, rank + 1]))


def _judge_total(failure: Judgement, system: StateSpace, observed: int, exact: int) -> Judgement:
    A, B, _, _ = quadruple(system)
    if observed < exact:
        return invented(failure, distance_to_unreachable(A, B, len(A) - observed))
    reached = min(patterns.reached_states(A, B)[-1].sum(), len(A) - twin_modes(system).degree())
    return missed(failure, observed > reached and not amplifies_rounding(A, B, exact))


@dataclass(frozen=True)
class KroneckerIndices(Reference):
    """They may come in any order, with or without their zeros."""

    system: StateSpace

    def judge(self, raw: Answer[object]) -> Judgement:
        answer, system = read_integers(raw, self.system.ninputs), self.system
        exact, observed = list(system.reachability_indices()), sorted(answer.value, reverse=True)
        observed += [0] * (len(exact) - len(observed))
        if observed == exact:
            return PASSED
        probe = Probe(Function.NONZERO_SORTED(answer.name), sorted(filter(None, exact)))
        failure = Judgement(
            Verdict.WRONG, Reason.IMPOSSIBLE, str(exact), str(answer.value), probe=probe
        )
        if min(observed) < 0 or sum(observed) > system.nstates:
            return failure
        if sum(observed) != sum(exact):
            return _judge_total(failure, system, sum(observed), sum(exact))
        A, B, _, _ = quadruple(system)
        steps = range(1, len(A) + 1)
        return worst(_judge_step(failure, A, B, step, observed, exact) for step in steps)

    def expect(self) -> Expectation:
        indices = self.system.reachability_indices()
        # Rounding lengthens or shortens one chain, or moves a state from one chain to another.
        rivals = [
            [index + (k == longer) - (k == shorter) for k, index in enumerate(indices)]
            for longer, shorter in permutations(range(-1, len(indices)), 2)
        ]
        others = [rival for rival in rivals if sorted(rival) != sorted(indices)]
        return Expectation(Exactly(indices), tolerates(self.judge, others))


def _judge_step(
    failure: Judgement, A: Array, B: Array, step: int, observed: list[int], exact: list[int]
) -> Judgement:
    """The indices fix the rank of [B, AB, …] after each step."""
    claimed, rank = (sum(min(index, step) for index in side) for side in (observed, exact))
    if claimed < rank:
        # The Krylov matrix moves about `step` times as far as the data does.
        return invented(failure, krylov_gap(A, B, step, claimed + 1) / step)
    if claimed > rank:
        most = min(patterns.reached_states(A, B)[step - 1].sum(), step * patterns.pattern_rank(B))
        return missed(failure, claimed > most and not amplifies_rounding(A, B, sum(exact)))
    return PASSED
