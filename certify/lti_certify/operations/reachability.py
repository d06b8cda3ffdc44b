"""`controllable_rank`, `observable_rank` and `reachability_indices`."""

from collections.abc import Callable
from itertools import permutations

from lti_certify.judge.answers import Answer, read_integers
from lti_certify.judge.expectations import Exactly, Expectation, tolerates
from lti_certify.judge.ranks import judge_indices, judge_rank
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases, physical
from lti_certify.operations.check import Check
from lti_certify.operations.session import Session
from lti_oracle import StateSpace


def _controllable_rank(session: Session, system: StateSpace) -> Judgement:
    return judge_rank(read_integers(session.call("controllable_rank", system), 1), system)


def _observable_rank(session: Session, system: StateSpace) -> Judgement:
    answer = read_integers(session.call("observable_rank", system), 1)
    return judge_rank(answer, system.transpose())


def ask_indices(session: Session, system: StateSpace) -> Answer[list[int]]:
    return read_integers(session.call("reachability_indices", system), system.ninputs)


def _indices(session: Session, system: StateSpace) -> Judgement:
    return judge_indices(ask_indices(session, system), system)


def _expect_rank(system: StateSpace) -> Expectation:
    rank = system.controllable_rank()
    is_fragile = tolerates(lambda answer: judge_rank(answer, system), [[rank - 1], [rank + 1]])
    return Expectation(Exactly(rank), is_fragile)


def _expect_indices(system: StateSpace) -> Expectation:
    indices = system.reachability_indices()
    # Rounding lengthens or shortens one chain, or moves a state from one chain to another.
    rivals = [
        [index + (k == longer) - (k == shorter) for k, index in enumerate(indices)]
        for longer, shorter in permutations(range(-1, len(indices)), 2)
    ]
    others = [rival for rival in rivals if sorted(rival) != sorted(indices)]
    return Expectation(Exactly(indices), tolerates(lambda x: judge_indices(x, system), others))


def _check(
    name: str, judge: Callable[..., Judgement], expect: Callable[..., Expectation], statement: str
) -> Check:
    strategy = cases.singles("ss")
    return Check(
        name,
        (name,),
        {"system": "ss"},
        lambda _: strategy,
        judge,
        statement,
        expect=expect,
        physical=lambda _: physical.singles("ss"),
    )


CHECKS = [
    _check(
        "controllable_rank",
        _controllable_rank,
        _expect_rank,
        "The result is the rank of [B, AB, A²B, …].",
    ),
    _check(
        "observable_rank",
        _observable_rank,
        lambda system: _expect_rank(system.transpose()),
        "The result is the rank of [C; CA; CA²; …].",
    ),
    _check(
        "reachability_indices",
        _indices,
        _expect_indices,
        "The result lists the Kronecker indices of (A, B).",
    ),
]
