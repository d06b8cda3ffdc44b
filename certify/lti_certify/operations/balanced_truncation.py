"""Model reduction by balanced truncation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify.cases.arguments import COUNT, SS, Case
from lti_certify.cases.reduction import has_gramians, physical_system, planted_system
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer, read_system
from lti_certify.compare.conditioning import measured_condition
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.grading import grade
from lti_certify.compare.probes import Function, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.response import Response
from lti_certify.compare.values import Yardstick, judge_by
from lti_certify.compare.verdicts import Judgement, Verdict, passed
from lti_certify.core.exact_values import exact_values
from lti_certify.core.floats import Array, Data, balanced, norms, order
from lti_certify.core.perturbation import Perturbation
from lti_certify.core.points import modes
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.texts import array_text, number_text, system_text
from lti_certify.operations.gramians import Gramians, condition_of_forming, hankel_values
from lti_oracle import StateSpace, enclose_balanced_truncation
from lti_strategies.draws import between

# Nobody reduces a large plant by just a few states.
_HIGHEST_ORDER = 8

_MOST_FREQUENCIES = 12
# Points are this far outside the boundary, on which a cut between equal values may leave a pole.
_OUTSIDE = 1e-3
# One radius serves A, B and C, whose sizes may differ by many orders of magnitude.
_BITS = 96


def _can_reduce(system: StateSpace, order: int) -> bool:
    """No balanced realization has more states than a minimal one."""
    is_less = 1 <= order < system.nstates
    return is_less and has_gramians(system) and order <= system.minimal_realization().nstates


@st.composite
def _with_order(draw: st.DrawFn, drawing: Callable[[st.DrawFn], StateSpace]) -> Case:
    system = drawing(draw)
    most = min(system.nstates - 1, system.minimal_realization().nstates, _HIGHEST_ORDER)
    assume(most > 0)
    return system, between(draw, 1, most)


def _around(system: StateSpace) -> Iterator[Case]:
    return ((system, order) for order in (1, 2, min(system.nstates // 2, _HIGHEST_ORDER)))


_CASES = Cases(
    _with_order(planted_system),
    _with_order(physical_system),
    accepts=_can_reduce,
    around=_around,
)


@operation(_CASES, "Balanced truncation", system=SS, order=COUNT)
def balanced_truncation(system: StateSpace, order: int) -> Reference:
    """The result has that order, and the transfer matrix of a balanced realization cut to it."""
    return Truncation(system, order)


@dataclass(frozen=True)
class Truncation(Reference):
    system: StateSpace
    order: int

    def judge(self, raw: Answer[object]) -> Judgement:
        return self._judge(read_system(raw, "ss", self.system.shape, self.system.dt))

    def _judge(self, answer: Answer[Data]) -> Judgement:
        if order(answer.value) != self.order:
            return self._judge_order(answer)
        if not self._is_unique:
            return self._judge_by_bound(answer)
        judgement = judge_by([answer], self._yardstick)
        if not judgement.verdict.fails(strict=True):
            return judgement
        return judge_by([answer], self._measured())

    def expect(self) -> Expectation:
        if self._is_unique:
            return Expectation(self._measured())
        condition = self._own_condition + self._bound(self._blur) / precision().rounding
        return Expectation(Yardstick(self.system, self._points, condition, True), is_fragile=True)

    def judge_refusal(self, crash: Judgement) -> Judgement:
        if self._may_vanish(self.order - 1):
            return crash.because(Verdict.ILL_POSED, Reason.INVENTED_DEGENERACY)
        return Gramians(self.system).judge_refusal(crash)

    @cached_property
    def _values(self) -> Array:
        return hankel_values(self.system)

    @cached_property
    def _blur(self) -> float:
        """How far rounding of the Gramians may move the square of a value."""
        return precision().rounding * condition_of_forming(self.system)

    @property
    def _gap(self) -> float:
        return float(self._values[self.order - 1] ** 2 - self._values[self.order] ** 2)

    @property
    def _is_unique(self) -> bool:
        return self._gap > self._blur

    def _may_vanish(self, index: int) -> bool:
        return bool(self._values[index] ** 2 <= self._blur)

    @cached_property
    def _points(self) -> Array:
        """At the plant's own frequencies, and beyond them on both sides."""
        places, is_discrete = modes(self.system).astype(complex), bool(self.system.dt)
        speeds = abs(np.log(places[places != 0]) if is_discrete else places)
        speeds = np.append(np.fmin(speeds, np.pi), [1, np.pi]) if is_discrete else speeds
        speeds = np.unique(np.append(speeds, [speeds.min() / 16, speeds.max() * 0.6]))
        chosen = np.linspace(0, len(speeds) - 1, min(len(speeds), _MOST_FREQUENCIES)).round()
        points = speeds[chosen.astype(int)] * (_OUTSIDE + 1j)
        return np.asarray(np.exp(points) if is_discrete else points)

    @cached_property
    def _own_condition(self) -> Array:
        return Response.of(self.system, self._points).condition

    def _truncated(self, system: StateSpace) -> StateSpace:
        return balanced(enclose_balanced_truncation(system, self.order, bits=_BITS).centre)

    @cached_property
    def _yardstick(self) -> Yardstick:
        # Rounding of the Gramians mixes the last state that is kept with the first that is not.
        mixing = self._values[self.order - 1] * self._blur / self._gap / precision().rounding
        return Yardstick(
            self._truncated(self.system), self._points, self._own_condition + mixing, True
        )

    def _measured(self) -> Yardstick:
        wanted = exact_values(self._yardstick.expected, self._points)

        def change(perturbation: Perturbation) -> Array:
            moved = self._truncated(perturbation.system(self.system))
            return norms(exact_values(moved, self._points) - wanted)

        more = measured_condition(np.full(len(wanted), self._values[0]), change)
        return self._yardstick._replace(condition=self._yardstick.condition + more)

    def _bound(self, blur: float) -> float:
        """Twice the sum of the dropped values."""
        return float(2 * np.sqrt(self._values[self.order :] ** 2 + blur).sum())

    def _judge_by_bound(self, answer: Answer[Data]) -> Judgement:
        wanted, found = (exact_values(x, self._points) for x in (self.system, answer.value))
        bound, errors = self._bound(0), np.nan_to_num(abs(found - wanted), nan=np.inf)
        excess = np.fmax(errors.max(axis=(1, 2)) - bound, 0)
        condition = self._own_condition + (self._bound(self._blur) - bound) / precision().rounding
        if (graded := grade(excess, excess / abs(wanted).max(), condition)).verdict is Verdict.PASS:
            return passed(graded.error)
        at, point = graded.at, complex(self._points[graded.at])
        where, allowed = f"value at {number_text(point)}: ", bound + min(excess[at], 1e300) / 2
        return graded.judgement(
            f"{where}within {bound:.6g} of {array_text(wanted[at])}",
            f"{system_text(answer.value)}\n{where}{array_text(found[at])}",
            Probe(Function.SS_VALUE(answer.name, point), wanted[at].tolist(), float(allowed)),
        )

    def _judge_order(self, answer: Answer[Data]) -> Judgement:
        """Fewer states are fair if rounding can hide the missing ones."""
        states = order(answer.value)
        texts = f"{self.order} states", f"{states} states"
        probe = Probe(Function.SIZE(answer.name[0]), self.order**2)
        lowered = Truncation(self.system, states)
        if states < self.order and self._may_vanish(states):
            rest = lowered._judge_by_bound(answer)
            excused = Judgement(Verdict.ILL_POSED, Reason.INVENTED_DEGENERACY, *texts, probe=probe)
            return rest if rest.verdict is Verdict.WRONG else excused
        first_dropped = self._values[self.order]
        if states < self.order and self._values[states] ** 2 - first_dropped**2 <= self._blur:
            # Some libraries never part equal values. What is left must still be right.
            rest = lowered._judge(answer) if states else lowered._judge_by_bound(answer)
            if rest.verdict is not Verdict.WRONG:
                return Judgement(Verdict.WRONG, Reason.EQUAL_VALUES_DROPPED, *texts, probe=probe)
        return Judgement(Verdict.WRONG, Reason.SHAPE, *texts, probe=probe)
