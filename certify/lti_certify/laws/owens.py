"""Owens 1975: the cascade canonical form, and what it implies for pole allocation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from lti_certify.judge.floats import Data, number_text, vector
from lti_certify.judge.verdicts import PASSED, Distance, Judgement, Verdict
from lti_certify.laws import chains
from lti_certify.laws.law import Law
from lti_certify.operations import cases, hypotheses
from lti_certify.operations.check import FORMS, Check
from lti_certify.operations.session import Session
from lti_oracle import StateSpace
from lti_strategies import state_space_systems
from lti_strategies.draws import NONZERO, between, numbers, table

_STATEMENT = (
    "If G is square and nonsingular with leading order k ≥ 2, then tr(A + BKC) = tr A for every K."
)
Pair = tuple[StateSpace, StateSpace]


@st.composite
def _plants_and_gains(draw: st.DrawFn) -> Pair:
    plant = draw(
        state_space_systems(
            max_states=cases.MAX_STATES,
            max_outputs=cases.MAX_CHANNELS,
            max_inputs=cases.MAX_CHANNELS,
            square=True,
            full_rank=True,
            leading_order=numbers(draw, 1, (2, 2, 3))[0],
        )
    )
    gain = table(draw, *plant.shape)
    # K = 0 would test nothing.
    gain[0][between(draw, 0, plant.ninputs - 1)] = numbers(draw, 1, NONZERO)[0]
    return plant, StateSpace([], [], [], gain, plant.dt)


def _trace_is_invariant(pair: Pair) -> bool:
    plant, gain = pair
    poles = plant.transfer_matrix().feedback(gain.transfer_matrix()).pole_polynomial()
    return poles.degree() == plant.nstates and -poles.coefficients()[1] == plant.A.trace()


def _moves_poles(pair: Pair) -> Iterator[str]:
    if pair[0].feedback(pair[1]).pole_polynomial() != pair[0].pole_polynomial():
        yield "K moves the poles"


def _accepts(plant: Data, gain: Data) -> bool:
    G, K = plant.transfer_matrix(), gain.transfer_matrix()
    return (
        G.shape == K.shape == G.shape[::-1]
        and G.dt == K.dt
        and K.mcmillan_degree() == 0
        and (G.leading_order() or 0) >= 2
        and G.normal_rank() == G.ninputs
        and all(map(hypotheses.is_irredundant, (plant, gain)))
    )


def _judge(session: Session, plant: Data, gain: Data) -> Judgement:
    realization = cases.exact(plant).minimal_realization()
    closed = chains.compact(session.feedback(plant, gain), plant)
    poles, scale = session.poles(closed), chains.loop_scale(plant, gain)
    exact = cases.exact(plant).feedback(cases.exact(gain)).pole_polynomial()
    trace, total = float(realization.A.trace()), complex(poles.value.sum())
    size = max(scale, float(abs(np.roots(vector(exact))).sum()), 1.0) * realization.nstates
    error = abs(total - trace) / size
    if len(poles.value) == realization.nstates and Distance(error, error).verdict() is Verdict.PASS:
        return PASSED
    # The sum is off. Whether a nearby system excuses that is a question about the poles.
    judgement = chains.judge_loop_poles(poles, closed, (plant, gain), exact)
    return replace(
        judgement,
        expected=f"poles that sum to tr A = {realization.A.trace()}: {judgement.expected}",
        observed=f"poles that sum to {number_text(total)}: {judgement.observed}",
    )


def _check(form: str) -> Check:
    return Check(
        f"trace-invariance/{form}",
        (f"{form}_feedback", f"{form}_poles"),
        {"plant": form, "gain": form},
        lambda offer: _plants_and_gains().map(
            lambda pair: tuple(cases.in_form(form, x) for x in pair)
        ),
        _judge,
        _STATEMENT,
        _accepts,
        "trace-invariance",
    )


LAWS = [
    Law(
        "trace-invariance",
        _STATEMENT,
        "Owens 1975, Result 8, (43)",
        _plants_and_gains(),
        _trace_is_invariant,
        _moves_poles,
        tuple(map(_check, FORMS)),
    )
]
