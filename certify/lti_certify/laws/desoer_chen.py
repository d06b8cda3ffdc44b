"""Desoer and Chen 1980: design of multivariable feedback systems with a stable plant."""

from collections.abc import Iterator

from lti_certify.judge.answers import form_of
from lti_certify.judge.floats import Data
from lti_certify.judge.values import judge_system
from lti_certify.judge.verdicts import Judgement, worst
from lti_certify.laws import chains
from lti_certify.laws.law import Law
from lti_certify.operations.session import Session
from lti_oracle import Loop, Matrix, RationalMatrix, StateSpace
from lti_strategies import loops

_Q_FORM = "With Q = C (I + PC)⁻¹, H_yu = [[Q, −QP], [PQ, P(I − QP)]]."


def _q_form_holds(loop: Loop) -> bool:
    P, C = loop.forward, loop.back
    Q, unity = C.feedback(P), chains.exact_unity(P.ninputs, P)
    blocks = [[Q, -(Q @ P)], [P @ Q, P @ (unity - Q @ P)]]
    q_form = RationalMatrix.block([[part.matrix for part in row] for row in blocks])
    return _closed_loop(loop).transfer_matrix().matrix == q_form


def _closed_loop(loop: Loop) -> StateSpace:
    """H_yu from the diagram: y = diag(C, P) e, with e1 = u1 − y2 and e2 = u2 + y1."""
    P, C = loop.forward, loop.back
    outputs, inputs = P.shape
    both = _side_by_side(C.minimal_realization(), P.minimal_realization())
    wiring = Matrix.block(
        [
            [Matrix.zeros(outputs, inputs), Matrix.identity(outputs)],
            [-Matrix.identity(inputs), Matrix.zeros(inputs, outputs)],
        ]
    )
    return both.feedback(StateSpace([], [], [], wiring, P.dt))


def _side_by_side(upper: StateSpace, lower: StateSpace) -> StateSpace:
    A, B, C, D = (
        Matrix.block(
            [[a, Matrix.zeros(a.shape[0], b.shape[1])], [Matrix.zeros(b.shape[0], a.shape[1]), b]]
        )
        for a, b in zip(upper._parts().values(), lower._parts().values(), strict=True)
    )
    return StateSpace(A, B, C, D, upper.dt)


def _judge_q_form(session: Session, plant: Data, controller: Data) -> Judgement:
    form, P = form_of(plant), plant.transfer_matrix()
    Q = controller.transfer_matrix().feedback(P)
    outer, inner = (chains.unity(form, size, plant) for size in plant.shape)
    given = plant, controller, outer, inner

    def judgements() -> Iterator[Judgement]:
        answer = session.feedback(controller, plant)
        yield judge_system([answer], Q, given, lambda p, c, outer, inner: c.feedback(p))
        answer = session.feedback(chains.loop_gain(session, plant, controller), inner)
        yield judge_system(
            [answer], Q @ P, given, lambda p, c, outer, inner: (c @ p).feedback(inner)
        )
        answer = session.feedback(chains.loop_gain(session, controller, plant), outer)
        yield judge_system(
            [answer], P @ Q, given, lambda p, c, outer, inner: (p @ c).feedback(outer)
        )
        answer = session.feedback(plant, controller)
        yield judge_system([answer], P - P @ Q @ P, given, lambda p, c, outer, inner: p.feedback(c))

    return worst(judgements())


LAWS = [
    Law(
        "q-parametrization",
        _Q_FORM,
        "Desoer and Chen 1980, (3.11)",
        loops(),
        _q_form_holds,
        checks=chains.loop_checks(
            "q-parametrization",
            _Q_FORM,
            ("feedback", "series"),
            ("plant", "controller"),
            _judge_q_form,
        ),
    )
]
