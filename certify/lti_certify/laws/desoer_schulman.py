"""Desoer and Schulman 1972: cancellations in multivariable feedback systems."""

from collections.abc import Iterator

from lti_certify.judge.answers import form_of
from lti_certify.judge.floats import Data
from lti_certify.judge.verdicts import Judgement, worst
from lti_certify.laws import chains
from lti_certify.laws.law import Law
from lti_certify.operations import cases
from lti_certify.operations.session import Session
from lti_oracle import Loop, StateSpace
from lti_strategies import loops

_ERROR_POLES = "The poles of H_e = (I + Gf G0)⁻¹ are the zeros of det Ω_e."


def _error_poles_hold(loop: Loop) -> bool:
    return loop.error_map().pole_polynomial() == loop.error_factors()[1].det().monic()


def _cancellations(loop: Loop) -> Iterator[str]:
    left, _, right = loop.error_factors()
    for name, factor in (("L", left), ("R_e", right)):
        if not factor.is_unimodular():
            yield f"{name} is not unimodular"


def _judge_error_poles(session: Session, forward: Data, back: Data) -> Judgement:
    form, loop = form_of(forward), Loop(cases.exact(forward), cases.exact(back))
    left, omega_e, right = (factor.det().monic() for factor in loop.error_factors())

    def judgements() -> Iterator[Judgement]:
        unity = chains.unity(form, forward.shape[1], forward)
        gain = cases.in_form(form, (cases.exact(back) @ cases.exact(forward)).minimal_realization())
        error_map = chains.compact(session.feedback(unity, gain), gain)
        yield chains.judge_loop_poles(session.poles(error_map), error_map, (unity, gain), omega_e)
        if form == "ss":
            # A loop that keeps all its states has the cancelled modes as well: those of Ω.
            closed, modes = session.feedback(forward, back), left * omega_e * right
            if isinstance(closed.value, StateSpace) and closed.value.nstates == modes.degree():
                yield chains.judge_loop_poles(session.poles(closed), closed, (forward, back), modes)

    return worst(judgements())


LAWS = [
    Law(
        "error-poles",
        _ERROR_POLES,
        "Desoer and Schulman 1972, (32)",
        loops(),
        _error_poles_hold,
        _cancellations,
        chains.loop_checks(
            "error-poles",
            _ERROR_POLES,
            ("feedback", "poles"),
            ("forward", "back"),
            _judge_error_poles,
        ),
    )
]
