"""`x_series`, `x_parallel`, `x_scale`, `x_feedback` and `x_inverse`."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from operator import add
from typing import Any

from hypothesis import strategies as st

import lti_oracle as lo
from lti_certify.judge.expectations import Expectation
from lti_certify.judge.floats import Data
from lti_certify.judge.sensitivity import Response
from lti_certify.judge.values import Yardstick, judge_by, yardstick
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases, hypotheses
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.scaling import rescaled
from lti_certify.operations.session import Session
from lti_certify.targets.offer import Offer
from lti_strategies.draws import between, numbers, one_in

_GAINS = tuple(map(Fraction, (2, -1, 3, 0.5, -0.75, 0, 1, 2.5, 1024, 1 / 1024)))


def _series(*chain: Data) -> Yardstick:
    def product(*responses: Response) -> Response:
        return reduce(lambda before, after: after @ before, responses)

    return yardstick(lo.series(*(system.transfer_matrix() for system in chain)), chain, product)


def _parallel(a: Data, b: Data) -> Yardstick:
    return yardstick(a.transfer_matrix() + b.transfer_matrix(), (a, b), add)


def _feedback(forward: Data, back: Data) -> Yardstick:
    expected = lo.feedback(cases.exact(forward), cases.exact(back)).transfer_matrix()
    return yardstick(expected, (forward, back), Response.feedback)


def _scale(system: Data, gain: Fraction) -> Yardstick:
    # A gain of 0 leaves no scale to measure by, so the system's own serves.
    return yardstick(
        system.transfer_matrix() * gain, [system], lambda x: x.scaled(float(gain or 1))
    )


def _inverse(system: Data) -> Yardstick:
    return yardstick(system.transfer_matrix().inverse(), [system], Response.inverse)


@st.composite
def _with_gain(draw: st.DrawFn, form: str) -> Case:
    return *draw(cases.singles(form)), numbers(draw, 1, _GAINS)[0]


@st.composite
def _invertible(draw: st.DrawFn, form: str) -> Case:
    size = 1 if one_in(draw, 3) else between(draw, 1, cases.MAX_CHANNELS)
    most = cases.MAX_STATES if form == "ss" or size == 1 else 4
    system = draw(cases.systems(form, most, (size, size)))
    unity = lo.StateSpace([], [], [], lo.Matrix.identity(size), system.dt)
    while not _has_inverse(system):
        system = system + unity
    return (cases.written(draw, form, rescaled(draw, system)[0]),)


def _has_inverse(system: Data) -> bool:
    """A proper one, except that a scalar transfer function may simply be turned over."""
    if system.shape == (1, 1) and not isinstance(system, lo.StateSpace):
        return bool(system.transfer_matrix()[0, 0].numerator)
    return system.shape[0] == system.shape[1] and hypotheses.feedthrough(system).det() != 0


def _is_chain(*chain: Data) -> bool:
    fits = all(before.shape[0] == after.shape[1] for before, after in pairwise(chain))
    return len(chain) > 1 and fits and hypotheses.same_time_base(chain)


def _check(
    name: str,
    parameters: dict[str, str],
    strategy: Callable[[Offer], st.SearchStrategy[Case]],
    measure: Callable[..., Yardstick],
    statement: str,
    **options: Any,
) -> Check:
    def judge(session: Session, *case: Any) -> Judgement:
        last = case[-1] if name.endswith("series") else case[0]
        answer = session.system(name, name[:2], (last.shape[0], case[0].shape[1]), *case)
        return judge_by([answer], measure(*case))

    def expect(*case: Any) -> Expectation:
        return Expectation(measure(*case))

    return Check(name, (name,), parameters, strategy, judge, statement, expect=expect, **options)


def _checks(form: str) -> list[Check]:
    series, parallel, scale, feedback, inverse = (
        f"{form}_{name}" for name in ("series", "parallel", "scale", "feedback", "inverse")
    )
    return [
        _check(
            series,
            dict.fromkeys(("first", "second", "third"), form),
            lambda offer: cases.chains(form, 3 if series in offer.ternary else 2),
            _series,
            "The result is the product, with the first system on the right.",
            accepts=_is_chain,
        ),
        _check(
            parallel,
            {"a": form, "b": form},
            lambda offer: cases.sums(form),
            _parallel,
            "The result is the sum.",
            accepts=lambda a, b: a.shape == b.shape and a.dt == b.dt,
        ),
        _check(
            scale,
            {"system": form, "gain": "number"},
            lambda offer: _with_gain(form),
            _scale,
            "The result is the system with every entry multiplied by the gain.",
            around=lambda system: [(system, gain) for gain in _GAINS[:2]],
        ),
        _check(
            feedback,
            {"forward": form, "back": form},
            lambda offer: cases.loops(form),
            _feedback,
            "The result is forward (I + back · forward)⁻¹.",
            accepts=hypotheses.is_well_posed,
            is_loop=True,
        ),
        _check(
            inverse,
            {"system": form},
            lambda offer: _invertible(form),
            _inverse,
            "The result is the inverse.",
            accepts=_has_inverse,
            max_order=20,
        ),
    ]


CHECKS = [check for form in FORMS for check in _checks(form)]
