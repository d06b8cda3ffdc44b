"""ETH lecture 3: discrete-time stability and MIMO systems."""

from collections.abc import Iterator

from lti_certify.judge.answers import form_of
from lti_certify.judge.floats import Data, order
from lti_certify.judge.sensitivity import Response
from lti_certify.judge.values import judge_system
from lti_certify.judge.verdicts import Judgement, worst
from lti_certify.laws import chains
from lti_certify.laws.law import Law
from lti_certify.operations.session import Session
from lti_oracle import Loop
from lti_strategies import loops

_SENSITIVITY_SUM = "S + T = I, at the plant's output and at its input."


def _sensitivities_add_up(loop: Loop) -> bool:
    def holds(at: Loop) -> bool:
        # S by inverting a rational matrix, and T by closing the loop in state space.
        unity = chains.exact_unity(at.forward.ninputs, at.forward)
        gain = at.back.minimal_realization() @ at.forward.minimal_realization()
        complementary = gain.feedback(unity.minimal_realization()).transfer_matrix()
        return at.error_map() + complementary == unity

    return holds(loop) and holds(Loop(loop.back, loop.forward))


def _slack_of_sum(first: Response, second: Response, unity: Response) -> Response:
    gain = second @ first
    return unity.feedback(gain) + gain.feedback(unity)


def _judge_sensitivity_sum(session: Session, plant: Data, controller: Data) -> Judgement:
    form = form_of(plant)

    def judgements() -> Iterator[Judgement]:
        for first, second in ((controller, plant), (plant, controller)):
            unity = chains.unity(form, first.shape[1], first)
            gain = chains.loop_gain(session, first, second)
            terms = [session.feedback(unity, gain), session.feedback(gain, unity)]
            inflated = any(order(term.value) > order(gain.value) for term in terms)
            if session.offers(f"{form}_parallel") and not inflated:
                terms = [session.parallel(*terms)]
            poles = Loop(first.transfer_matrix(), second.transfer_matrix()).omega().det()
            given = (first, second, unity)
            yield judge_system(terms, unity.transfer_matrix(), given, _slack_of_sum, hidden=poles)

    return worst(judgements())


LAWS = [
    Law(
        "sensitivity-sum",
        _SENSITIVITY_SUM,
        "ETH lecture 3, (2.25)",
        loops(),
        _sensitivities_add_up,
        checks=chains.loop_checks(
            "sensitivity-sum",
            _SENSITIVITY_SUM,
            ("feedback", "series"),
            ("plant", "controller"),
            _judge_sensitivity_sum,
        ),
    )
]
