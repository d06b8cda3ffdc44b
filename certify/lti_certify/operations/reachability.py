"""`controllable_rank`, `observable_rank` and `reachability_indices`."""

from lti_certify.judge.answers import Answer, read_integers
from lti_certify.judge.ranks import judge_indices, judge_rank
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases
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


CHECKS = [
    Check(name, (name,), {"system": "ss"}, lambda offer: cases.singles("ss"), judge, statement)
    for name, judge, statement in (
        ("controllable_rank", _controllable_rank, "The result is the rank of [B, AB, A²B, …]."),
        ("observable_rank", _observable_rank, "The result is the rank of [C; CA; CA²; …]."),
        ("reachability_indices", _indices, "The result lists the Kronecker indices of (A, B)."),
    )
]
