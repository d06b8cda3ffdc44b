"""Judges the samples of a response in time, by their measured sensitivity."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from lti_certify.judge.answers import Answer, as_array, read_array, require_finite
from lti_certify.judge.evidence import Samples
from lti_certify.judge.expectations import Expectation, Near
from lti_certify.judge.floats import Array, array, array_text, norms
from lti_certify.judge.grading import grade, misses
from lti_certify.judge.measured import by_measurement, measured_slack
from lti_certify.judge.nudge import Nudge
from lti_certify.judge.precision import precision
from lti_certify.judge.sampling import HOLD_BITS, nudged_hold
from lti_certify.judge.values import halfway
from lti_certify.judge.verdicts import PASSED, VISIBLE, Judgement, Verdict
from lti_oracle import (
    Enclosure,
    Matrix,
    StateSpace,
    enclose_forced_response,
    enclose_impulse_response,
    enclose_initial_response,
    enclose_step_response,
    first_order_hold,
)

# Solves the problem as it is given, or as it is nudged.
Solve: TypeAlias = Callable[[Nudge | None], Array]

# A longer response is shown by its worst sample alone.
_MOST_LISTED = 40


class TimeResponse(NamedTuple):
    solve: Solve
    # Samples and outputs; and inputs, if each is driven in turn.
    shape: tuple[int, ...]
    period: Fraction
    name: str

    def _samples(self, nudge: Nudge | None = None) -> Array:
        return self.solve(nudge).reshape((*self.shape, 1)[:3])

    def _experiment(self, wanted: Array) -> tuple[float, Callable[[Nudge], float]]:
        """A method need not reach the samples one by one, so each may have the worst error."""

        def change(nudge: Nudge) -> float:
            return float(norms(self._samples(nudge) - wanted).max())

        return float(norms(wanted).max()), change

    def expect(self) -> Expectation:
        slack = measured_slack(*self._experiment(wanted := self._samples()))
        return Expectation(Near(wanted.reshape(self.shape), np.array([slack])))

    def _read(self, answer: Answer[object]) -> Array:
        """The samples of one output may be a plain list."""
        is_plain = self.shape[1:] == (1,) and as_array(answer.value).shape == self.shape[:1]
        values = read_array(answer, self.shape[:1] if is_plain else self.shape).value
        return values.reshape((*self.shape, 1)[:3])

    def judge(self, answer: Answer[object]) -> Judgement:
        found, wanted, count = self._read(answer), self._samples(), self.shape[0]
        size, change = self._experiment(wanted)
        # Rounding can make a double integrator unstable, and then a long response overflows.
        if not np.isfinite(found).all():
            reach = measured_slack(size, change) * precision().rounding
            # The states, and the products that make them, overflow before the outputs do.
            if reach > max(size, precision().largest ** 0.5):
                return Judgement(Verdict.ILL_POSED, "sensitive")
        require_finite(answer.name, found.reshape(self.shape), wanted.reshape(self.shape))
        gaps, seen = norms(found - wanted), misses(found, wanted, floor=1)
        if gaps.max() <= precision().rounding * size and seen.max() <= VISIBLE:
            return PASSED
        graded = by_measurement(
            lambda slack: grade(gaps, seen, np.full(count, slack)), size, change
        )
        if graded.verdict is Verdict.PASS:
            return PASSED
        evidence = Samples(wanted, found.real, float(self.period), self.name, len(self.shape) > 2)
        found, wanted = found.reshape(self.shape), wanted.reshape(self.shape)
        name, place, shown = f"np.ravel({answer.name})", "", slice(None)
        if wanted.size > _MOST_LISTED:
            shown, place = slice(graded.at, graded.at + 1), f"sample {graded.at} of {count}: "
            first = graded.at * wanted[0].size
            name = f"stretch({name}, {first}, {wanted[0].size})"
        judgement = graded.judgement(
            place + array_text(wanted[shown]),
            place + array_text(found[shown]),
            halfway(name, wanted[shown].ravel(), found[shown].ravel()),
        )
        return replace(judgement, evidence=evidence)


def _centres(enclose: Callable[[Nudge | None], Enclosure[Matrix]]) -> Solve:
    return lambda nudge: array(enclose(nudge).centre)


def to_step(system: StateSpace, period: Fraction, count: int) -> TimeResponse:
    def solve(nudge: Nudge | None) -> Enclosure[Matrix]:
        moved = nudged_hold(nudge, system, period) if nudge else system
        return enclose_step_response(moved, period, count)

    return TimeResponse(_centres(solve), (count, *system.shape), period, "Step response")


def to_impulse(system: StateSpace, period: Fraction, count: int) -> TimeResponse:
    def solve(nudge: Nudge | None) -> Enclosure[Matrix]:
        if nudge is None or system.dt:
            return enclose_impulse_response(
                nudge.system(system) if nudge else system, period, count
            )
        # The impulse leaves the state at B. This discrete system gives Cx from there, undelayed.
        held, B = nudged_hold(nudge, system, period), nudge.matrix(system.B)
        moved = StateSpace(held.A, held.A @ B, held.C, held.C @ B, period)
        return enclose_impulse_response(moved, period, count)

    return TimeResponse(_centres(solve), (count, *system.shape), period, "Impulse response")


def from_state(
    system: StateSpace, period: Fraction, count: int, state: Sequence[Fraction]
) -> TimeResponse:
    def solve(nudge: Nudge | None) -> Enclosure[Matrix]:
        if nudge is None:
            return enclose_initial_response(system, period, count, state)
        start = _entries(nudge.matrix(_column(state)))
        return enclose_initial_response(nudged_hold(nudge, system, period), period, count, start)

    return TimeResponse(_centres(solve), (count, system.noutputs), period, "Free response")


def to_inputs(
    system: StateSpace, period: Fraction, inputs: Matrix, state: Sequence[Fraction]
) -> TimeResponse:
    def solve(nudge: Nudge | None) -> Enclosure[Matrix]:
        if nudge is None:
            return enclose_forced_response(system, period, inputs, state)
        moved, start = discretized(system, period, _column(state), inputs[:1, :].transpose(), nudge)
        return enclose_forced_response(moved, period, nudge.matrix(inputs), _entries(start))

    return TimeResponse(
        _centres(solve), (inputs.shape[0], system.noutputs), period, "Forced response"
    )


def discretized(
    system: StateSpace, period: Fraction, start: Matrix, first_input: Matrix, nudge: Nudge | None
) -> tuple[StateSpace, Matrix]:
    """A discrete system with the same samples, and its first state. Both may have been rounded."""

    def moved(system: StateSpace, start: Matrix) -> tuple[StateSpace, Matrix]:
        return (nudge.system(system), nudge.matrix(start)) if nudge else (system, start)

    system, start = moved(system, start)
    return (
        (system, start)
        if system.dt
        else moved(*_ramp_invariant(system, period, start, first_input))
    )


def _ramp_invariant(
    system: StateSpace, period: Fraction, start: Matrix, first_input: Matrix
) -> tuple[StateSpace, Matrix]:
    """The sampled system, and its first state. That lags the plant's by a part of the input."""
    all_seen = StateSpace(system.A, system.B, Matrix.identity(system.nstates))
    held = first_order_hold(all_seen, period, HOLD_BITS).centre
    sampled = StateSpace(held.A, held.B, system.C, system.D + system.C @ held.D, period)
    return sampled, start - held.D @ first_input


def _column(state: Sequence[Fraction]) -> Matrix:
    return Matrix([[x] for x in state], (len(state), 1))


def _entries(column: Matrix) -> list[Fraction]:
    return [row[0] for row in column.tolist()]
