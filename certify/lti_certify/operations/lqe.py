"""The steady Kalman gain, in continuous or in discrete time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from hypothesis import strategies as st

from lti_certify.cases import physical
from lti_certify.cases.arguments import SS, Case, Matrices, Role
from lti_certify.cases.equations import dynamic, gram
from lti_certify.cases.weights import NO_OPTIMUM, edges, has_optimum, is_usual, semidefinite
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_matrix
from lti_certify.compare.expectations import Expectation, Near
from lti_certify.compare.reference import Reference
from lti_certify.compare.values import matrix_probe
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.floats import array
from lti_certify.core.texts import array_text
from lti_certify.operations.lqr import Regulator, regulator_condition
from lti_certify.operations.riccati import Riccati
from lti_oracle import Matrix, StateSpace
from lti_strategies.draws import numbers, one_in
from lti_strategies.quantities import decimal, shortened


def _dual(system: StateSpace, Q: Matrix, R: Matrix) -> Filter:
    noise = system.B @ Q @ system.B.transpose()
    return Filter(system.transpose(), noise, R, Matrix.zeros(*system.C.shape[::-1]))


def _meets(hypotheses: Callable[..., bool], system: StateSpace, Q: Matrix, R: Matrix) -> bool:
    is_covariance = Q.shape == (system.ninputs,) * 2 and Q.is_positive_semidefinite()
    return is_covariance and hypotheses((x := _dual(system, Q, R)).system, x.Q, x.R, x.S)


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    system = dynamic(draw, 6, **{"stable" if one_in(draw, 3) else "minimal": True})
    outputs, inputs = system.shape
    Q, R = semidefinite(draw, inputs), gram(draw, outputs) + Matrix.identity(outputs)
    if one_in(draw, 2) or not _meets(is_usual, system, Q, R):
        Q = Q + Matrix.identity(inputs)
    return system, Q, R * numbers(draw, 1, (1, 1, 2, 0.25, 16))[0]


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    """Sensors whose noise is a part of the swing that the disturbances cause."""
    plant = physical.plant(draw, most=6)
    disturbance = decimal(draw, 0.01, 10)
    swing = disturbance * physical.gain_at(plant, physical.frequency(draw, plant))
    (system,) = physical.in_time_base(draw, plant)
    Q, R = (
        Matrix.diagonal([shortened(size * decimal(draw, least, 1), 1) ** 2 for _ in range(count)])
        for size, least, count in ((disturbance, 0.1, plant.ninputs), (swing, 0.01, plant.noutputs))
    )
    return system, Q, R


def _around(system: StateSpace) -> Iterator[Case]:
    Q, R = Matrix.identity(system.ninputs), Matrix.identity(system.noutputs)
    return ((system, Q, R * noise) for noise in (1, 100))


def _of_regulator(system: StateSpace, Q: Matrix, R: Matrix) -> Case:
    """Its dual, with noise on each state that has a weight."""
    noisy = [k for k in range(system.nstates) if Q[k, k]] or [0]
    entry = Matrix.identity(system.nstates)[:, noisy]
    dual = StateSpace(system.A.transpose(), entry, system.B.transpose(), dt=system.dt)
    return dual, Q[noisy, noisy], R


_CASES = Cases(
    _planted(),
    _physical(),
    edges=edges(_of_regulator),
    accepts=partial(_meets, has_optimum),
    usual=partial(_meets, is_usual),
    otherwise=NO_OPTIMUM,
    around=_around,
)


@operation(
    _CASES, "Kalman gain", system=SS, Q=Matrices("m", "m"), R=Matrices("p", "p").as_a(Role.WEIGHT)
)
def lqe(system: StateSpace, Q: Matrix, R: Matrix) -> Reference:
    """The result is the steady predictor gain, for noise Q through B and noise R on Cx."""
    return _dual(system, Q, R)


class Filter(Riccati):
    """Judged as the gain of the dual regulator, but told as a filter's."""

    def judge(self, raw: Answer[object]) -> Judgement:
        answer = read_matrix(raw, self.S.shape)
        dual = Answer(answer.name, answer.value.transpose())
        judgement = Regulator(self.system, self.Q, self.R).judge_gain(dual)
        if judgement.verdict is Verdict.PASS:
            return judgement
        wanted, found = array(self._solve(dual.value)[1]).T, array(answer.value)
        return replace(
            judgement,
            expected=f"L = {array_text(wanted)}",
            observed=f"L = {array_text(found)}",
            probe=matrix_probe(answer.name, wanted, found),
        )

    def expect(self) -> Expectation:
        X, K = self._solve()
        condition = regulator_condition(self.system, self.Q, self.R, array(X), array(K))
        return Expectation(Near(array(K).T, np.array([condition])))
