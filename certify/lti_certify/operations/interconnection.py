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
from lti_certify.operations import cases, hypotheses, improper, physical, scope
from lti_certify.operations.check import FORMS, Case, Check
from lti_certify.operations.scaling import rescaled
from lti_certify.operations.session import Session
from lti_certify.targets.offer import Offer
from lti_strategies.draws import between, numbers, one_in
from lti_strategies.quantities import decimal

_GAINS = tuple(map(Fraction, (2, -1, 3, 0.5, -0.75, 0, 1, 2.5, 1024, 1 / 1024)))


def _series(*chain: Data) -> Yardstick:
    def product(*responses: Response) -> Response:
        return reduce(lambda before, after: after @ before, responses)

    return yardstick(lo.series(*(cases.exact(system) for system in chain)), chain, product)


def _parallel(a: Data, b: Data) -> Yardstick:
    return yardstick(cases.exact(a) + cases.exact(b), (a, b), add)


def _feedback(forward: Data, back: Data) -> Yardstick:
    expected = lo.feedback(cases.exact(forward), cases.exact(back))
    return yardstick(expected, (forward, back), Response.feedback)


def _scale(system: Data, gain: Fraction) -> Yardstick:
    # A gain of 0 leaves no scale to measure by, so the system's own serves.
    return yardstick(cases.exact(system) * gain, [system], lambda x: x.scaled(float(gain or 1)))


def _inverse(system: Data) -> Yardstick:
    return yardstick(cases.exact(system).inverse(), [system], Response.inverse)


@st.composite
def _with_gain(draw: st.DrawFn, form: str) -> Case:
    return *draw(cases.singles(form)), numbers(draw, 1, _GAINS)[0]


@st.composite
def _with_decimal_gain(draw: st.DrawFn, systems: st.SearchStrategy[Case]) -> Case:
    return *draw(systems), decimal(draw, 1e-9, 1e6) * (-1 if one_in(draw, 4) else 1)


@st.composite
def _invertible(draw: st.DrawFn, form: str) -> Case:
    size = 1 if one_in(draw, 3) else between(draw, 1, scope.MAX_CHANNELS)
    size = scope.domain().span("inputs", size, size)[0]
    most = cases.MAX_STATES if form == "ss" or size == 1 else 4
    system = draw(cases.systems(form, most, (size, size)))
    unity = lo.StateSpace([], [], [], lo.Matrix.identity(size), system.dt)
    while not _is_plainly_invertible(system):
        system = system + unity
    return (cases.written(draw, form, rescaled(draw, system)[0]),)


def _has_inverse(system: Data) -> bool:
    if isinstance(system, lo.StateSpace) or system.shape[0] != system.shape[1]:
        return _is_plainly_invertible(system)
    return system.transfer_matrix().normal_rank() == system.shape[0]


def _is_plainly_invertible(system: Data) -> bool:
    """With a proper inverse, except that a scalar transfer function may simply be turned over."""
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
        def is_improper_result() -> bool:
            return (
                name == "tf_inverse" and not measure(*case).expected.transfer_matrix().is_proper()
            )

        last = case[-1] if name.endswith("series") else case[0]
        shape = last.shape[0], case[0].shape[1]
        answer = session.system(name, name[:2], shape, *case, may_refuse=is_improper_result)
        return judge_by([answer], measure(*case))

    def expect(*case: Any) -> Expectation:
        return Expectation(measure(*case))

    if name.startswith("ss"):
        del options["improper"]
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
            physical=lambda offer: physical.chains(form, 3 if series in offer.ternary else 2),
            improper=improper.pairs(),
        ),
        _check(
            parallel,
            {"a": form, "b": form},
            lambda offer: cases.sums(form),
            _parallel,
            "The result is the sum.",
            accepts=lambda a, b: a.shape == b.shape and a.dt == b.dt,
            physical=lambda offer: physical.sums(form),
            improper=improper.pairs(same_shape=True),
        ),
        _check(
            scale,
            {"system": form, "gain": "number"},
            lambda offer: _with_gain(form),
            _scale,
            "The result is the system with every entry multiplied by the gain.",
            around=lambda system: [(system, gain) for gain in _GAINS[:2]],
            physical=lambda offer: _with_decimal_gain(physical.singles(form)),
            improper=_with_decimal_gain(improper.singles()),
        ),
        _check(
            feedback,
            {"forward": form, "back": form},
            lambda offer: cases.loops(form),
            _feedback,
            "The result is forward (I + back · forward)⁻¹.",
            accepts=hypotheses.is_well_posed,
            is_loop=True,
            physical=lambda offer: physical.loops(form),
            improper=improper.pairs(),
        ),
        _check(
            inverse,
            {"system": form},
            lambda offer: _invertible(form),
            _inverse,
            "The result is the inverse.",
            accepts=_has_inverse,
            physical=lambda offer: physical.invertibles(form),
            improper=improper.invertibles(),
        ),
    ]


CHECKS = [check for form in FORMS for check in _checks(form)]
