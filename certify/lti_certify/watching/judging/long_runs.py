"""Judges a response with too many samples to enclose each one.

The oracle encloses the factors of the impulse response. They are multiplied out and convolved with
the input in floats, with a bound on the error. Where that is too wide, nothing is decided here.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.cases.arguments.states import State
from lti_certify.compare.answers import Answer, as_array
from lti_certify.compare.evidence import Samples
from lti_certify.compare.grading import FAINT, forward_errors
from lti_certify.compare.probes import RESULT
from lti_certify.compare.time_responses import TimeResponse
from lti_certify.compare.verdicts import VISIBLE, Judgement, Verdict, settled
from lti_certify.core.floats import Array, array, exact_matrix
from lti_certify.core.perturbation import Perturbation
from lti_certify.operations.simulate import discretized
from lti_oracle import Matrix, StateSpace, enclose_markov_factors

OPERATIONS = "step", "impulse", "initial", "simulate"
# Of an answer that is quicker to judge here than exactly.
_FEWEST_NUMBERS, _FEWEST_SAMPLES = 4000, 400
# The samples of the case that stands for a long run in a report.
_EXCERPT = 50
# The bound on the reference's error, as a part of an output's peak, is far below a visible error.
WIDEST_BOUND = 1e-6
_EPSILON = float(np.finfo(float).eps)
# Three transforms of length n lose under this many roundings times log₂ n.
_FFT_ROUNDINGS = 16
_GROWTH = 100
_BITS, _MOST_CANCELLING = 128, 1e4


class Run(NamedTuple):
    system: StateSpace
    period: Fraction
    # A row for each sample; and a column.
    inputs: Array
    state: Array
    found: Array

    def reference(self, perturbation: Perturbation | None = None) -> tuple[Array, Array]:
        """The outputs, and for each a bound on its error."""
        first = exact_matrix(self.inputs[:1].T)
        system, start = discretized(
            self.system, self.period, exact_matrix(self.state), first, perturbation
        )
        return _convolved(system, start, self.inputs)

    def excerpt(self, last: int) -> tuple[Case, Array]:
        """A case of `simulate` with the samples up to this one, and the answer to it."""
        system, first = self.system, max(last + 1 - _EXCERPT, 0)
        state = self.state[:, 0]
        if first:
            all_seen = StateSpace(system.A, system.B, Matrix.identity(len(state)), dt=system.dt)
            states = self._replace(system=all_seen, inputs=self.inputs[: first + 1]).reference()
            state = states[0][-1]
        shown = slice(first, first + _EXCERPT)
        inputs, start = exact_matrix(self.inputs[shown]), State(map(Fraction, state.tolist()))
        return (system, self.period, inputs, start), self.found[shown]


def _products(system: StateSpace, count: int) -> tuple[Array, Array]:
    """CAᵏB for each k, and for each entry a bound on the norm of its error over all k."""
    (outputs, inputs), states = system.shape, system.nstates
    left, right = enclose_markov_factors(system, count, _BITS)
    rows, columns = array(left.centre), array(right.centre)

    def in_order(table: Array) -> Array:
        blocks = table.reshape(-1, outputs, len(columns) // inputs, inputs)
        return blocks.transpose(2, 0, 1, 3).reshape(-1, outputs, inputs)[:count]

    def lengths(table: Array) -> Array:
        return np.asarray(np.linalg.norm(in_order(table), axis=0))

    radii = float(left.radius), float(right.radius)
    blur = states * (radii[0] * (abs(columns).max() + radii[1]) + radii[1] * abs(rows).max())
    table, terms = rows @ columns.T, lengths(abs(rows) @ abs(columns).T)
    if (terms > _MOST_CANCELLING * lengths(table)).any():
        # As in the companion form of a narrow filter. The exact product takes ten times as long.
        terms = lengths(table := array(left.centre @ right.centre.transpose()))
    return in_order(table), (states + 3) * _EPSILON * terms + blur * math.sqrt(count)


def _convolved(system: StateSpace, start: Matrix, inputs: Array) -> tuple[Array, Array]:
    count, outputs = len(inputs), system.noutputs
    if start.is_zero() and not inputs.any():
        return np.zeros((count, outputs)), np.zeros(outputs)
    # The first column gives the free response, and the others the Markov parameters.
    driven = StateSpace(system.A, Matrix.block([[start, system.B]]), system.C, dt=system.dt)
    products, errors = _products(driven, count)
    samples = products[:, :, 0].copy()
    bounds = errors[:, 0] + errors[:, 1:] @ np.linalg.norm(inputs, axis=0)
    for i, through in enumerate(array(system.D)):
        forced, bound = convolution(np.vstack([through, products[:-1, i, 1:]]), inputs)
        samples[:, i] += forced
        bounds[i] += bound
    return samples, bounds


def convolution(kernels: Array, inputs: Array) -> tuple[Array, float]:
    """Summed over the columns, as long as the inputs, and with a bound on its error."""
    size = 1 << (len(kernels) + len(inputs)).bit_length()
    spectrum = (np.fft.rfft(kernels, size, axis=0) * np.fft.rfft(inputs, size, axis=0)).sum(axis=1)
    lengths = np.linalg.norm(kernels, axis=0) @ np.linalg.norm(inputs, axis=0)
    bound = _FFT_ROUNDINGS * size.bit_length() * _EPSILON * float(lengths)
    return np.fft.irfft(spectrum, size)[: len(inputs)], bound


def is_long(answer: Any) -> bool:
    found = as_array(answer)
    return found.size > _FEWEST_NUMBERS and len(found) > _FEWEST_SAMPLES


def beginnings(answer: Any) -> Iterator[int]:
    """Counts of samples, up to each of which the response is a hundredth of that up to the last."""
    found = as_array(answer)
    peaks = np.maximum.accumulate(abs(found).reshape(len(found), -1).max(axis=1))
    count = len(peaks)
    while 0 < peaks[count - 1] < np.inf:
        if (count := int(np.searchsorted(peaks, peaks[count - 1] / _GROWTH, "right"))) < 2:
            return
        yield count


@np.errstate(all="ignore")
def right_up_to(run: Run, counts: list[int]) -> set[int]:
    """Those counts of samples that have no visible error, even with all that of the reference."""
    wanted, bounds = run.reference()
    worst, wanted = (wanted + abs(run.found - wanted) + 2 * bounds)[..., None], wanted[..., None]
    return {k for k in counts if forward_errors(worst[:k], wanted[:k], floor=1).max() <= VISIBLE}


def runs(
    operation: str, system: StateSpace, period: Fraction, given: tuple[Any, ...], answer: Any
) -> Iterator[Run]:
    """`given` is what follows the period in the operation's arguments. Raises ValueError."""
    found, (outputs, width) = as_array(answer), system.shape
    count = len(given[0]) if operation == "simulate" else int(given[0])
    rest, silence = np.zeros((system.nstates, 1)), np.zeros((count, width))
    if found.shape != (count, outputs, width)[: 3 if len(given) == 1 else 2]:
        raise ValueError("the answer has another shape")
    if len(given) > 1:
        state = rest if given[1] is None else np.reshape(given[1], rest.shape)
        yield Run(system, period, given[0] if operation == "simulate" else silence, state, found)
        return
    for j in range(width):
        inputs, state = silence.copy(), rest
        if operation == "impulse" and not system.dt:
            state = array(system.B)[:, [j]]
        else:
            inputs[: 1 if operation == "impulse" else count, j] = 1
        yield Run(system, period, inputs, state, found[:, :, j])


def judge(run: Run) -> tuple[Judgement, int] | None:
    """The verdict and the worst sample, or None if the reference is not sure enough."""
    with np.errstate(all="ignore"):
        wanted, bounds = run.reference()
    peaks = abs(wanted).max(axis=0)
    peaks = np.where(peaks > FAINT**2 * peaks.max(), peaks, peaks.max())
    if not (np.isfinite(peaks).all() and (bounds <= WIDEST_BOUND * peaks).all()):
        return None
    # What the reference cannot tell from right counts as right.
    found = np.where(abs(run.found - wanted) <= bounds, wanted, run.found)

    def solve(perturbation: Perturbation | None) -> Array:
        return run.reference(perturbation)[0] if perturbation else wanted

    response = TimeResponse(solve, wanted.shape, run.period, "Response")
    judgement = settled(lambda: response.judge(Answer(RESULT, found)))
    if judgement.verdict is Verdict.PASS:
        return judgement, 0
    with np.errstate(all="ignore"):
        worst = int(forward_errors(found[..., None], wanted[..., None], floor=1).argmax())
    samples = Samples(wanted[..., None], found[..., None].real, float(run.period))
    return replace(judgement, evidence=samples), worst
