"""The jobs as the oracle does them, and the form in which answers are compared."""

import pickle
import time
from collections.abc import Callable
from statistics import fmean
from typing import Any, NamedTuple

from inputs import Inputs
from peers import WINDOW_MS

import lti_oracle as lo
from lti_oracle import Poly


class Job(NamedTuple):
    make: Callable[[Inputs], tuple[Any, ...]]
    run: Callable[..., Any]
    # Polynomials that fix the answer, each up to a constant. Not timed.
    summary: Callable[[Any], list[Poly]]


def _entries(plant: lo.TransferMatrix) -> list[Poly]:
    """The sum of all entries, and the last one."""
    rows = plant.matrix.tolist()
    parts = sum((x for row in rows for x in row), lo.RationalFunction(0)), rows[-1][0]
    return [side for x in parts for side in (x.numerator, x.denominator)]


JOBS = {
    "Determinant": Job(Inputs.matrix, lambda P: P.det(), lambda det: [det]),
    "Invariant factors": Job(Inputs.matrix, lambda P: P.invariant_factors(), list),
    "G.c.r.d.": Job(Inputs.pair, lambda P, Q: lo.gcrd(P, Q).divisor, lambda G: [G.det()]),
    "Transfer matrix": Job(Inputs.system, lambda x: x.transfer_matrix(), _entries),
    "Coprime fraction": Job(Inputs.plant, lambda G: G.right_fraction(), lambda x: [x[1].det()]),
    "Poles and zeros": Job(
        Inputs.plant, lambda G: (G.pole_polynomial(), G.zero_polynomial()), list
    ),
    "Closed loop": Job(Inputs.systems, lambda G, K: lo.feedback(G, K).transfer_matrix(), _entries),
}


def timed(run: Callable[..., Any], fresh: Callable[[], tuple[Any, ...]]) -> tuple[float, Any]:
    """The mean of as many calls as fit the window, as the peers take it, each on new objects."""
    times, began = list[float](), time.perf_counter()
    while not times or time.perf_counter() - began < WINDOW_MS / 1000:
        arguments = fresh()
        start = time.perf_counter()
        result = run(*arguments)
        times.append(time.perf_counter() - start)
    return fmean(times), result


def ours(job: Job, arguments: tuple[Any, ...]) -> tuple[float, list[Poly]]:
    stored = pickle.dumps(arguments)
    seconds, result = timed(job.run, lambda: pickle.loads(stored))
    return seconds, [poly.monic() for poly in job.summary(result)]
