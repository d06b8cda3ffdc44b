"""Times each job beside the peers, and checks that all answers agree."""

import os
import pickle
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from math import inf
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import with_sympy
from inputs import KINDS, SIZES, Inputs, operands
from jobs import JOBS, ours
from peers import PEERS

from lti_oracle import Poly
from lti_oracle.io.expressions import parse_expression

PATIENCE = 3
ROUNDS = 10
# A route that is this many times slower than the fastest peer's runs only once.
CONTENDS_WITHIN = 4
NAMES = ("SymPy", *PEERS)
# The command, its input, and whether the route is scripted.
Run = tuple[tuple[Any, ...], bytes, bool]


class Time(NamedTuple):
    """Infinite where the route ran out of time."""

    seconds: float
    is_scripted: bool


def _runs(peer: str, job: str, size: str, given: Any) -> Iterator[Run]:
    if peer == "SymPy":
        for index, route in enumerate(with_sympy.ROUTES.get(job, [])):
            script = Path(with_sympy.__file__)
            yield (sys.executable, script, job, str(index)), pickle.dumps(given), route[2]
        return
    for route in PEERS[peer].routes[job]:
        script = PEERS[peer].script(given | {"degree": SIZES[size].degree}, route)
        yield PEERS[peer].command, script.encode(), route.is_scripted


def _peer_time(peer: str, run: Run, wanted: list[Poly], task: str) -> Time:
    command, script, is_scripted = run
    try:
        # A second more for starting up, which is not timed.
        ended = subprocess.run(command, input=script, capture_output=True, timeout=PATIENCE + 1)
    except subprocess.TimeoutExpired:
        return Time(inf, is_scripted)
    try:
        milliseconds, *lines = ended.stdout.decode().splitlines()
        found = [parse_expression(line, "s").numerator.monic() for line in lines]
        seconds = float(Fraction(milliseconds)) / 1000
    except ValueError:
        sys.exit(f"{peer} failed at {task}: {ended.stdout[:500]!r} {ended.stderr[-500:]!r}")
    if sorted(map(str, found)) != sorted(map(str, wanted)):
        sys.exit(f"{peer} and the oracle disagree on {task}")
    return Time(seconds, is_scripted)


@contextmanager
def _on_one_core() -> Iterator[None]:
    """The cores of a shared machine differ in speed. The peers inherit the choice."""
    if sys.platform != "linux":
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@_on_one_core()
def race(job: str, size: str, kind: str) -> tuple[float, list[list[Time] | None]]:
    """Our time, and that of each route of each peer. None for a peer that is not installed.

    The machine's speed drifts, so the contenders take turns, and each keeps its best round.
    """
    arguments = JOBS[job].make(Inputs(SIZES[size], kind))
    present = [x for x in NAMES if x not in PEERS or shutil.which(PEERS[x].command[0])]
    runs = [(x, run) for x in present for run in _runs(x, job, size, operands(arguments))]
    own, best = inf, dict[tuple[str, Run], Time]()
    for _ in range(ROUNDS):
        seconds, wanted = ours(JOBS[job], arguments)
        own = min(own, seconds)
        for peer, run in runs:
            found = _peer_time(peer, run, wanted, f"{job} at size {size}")
            best[peer, run] = min(found, best.get((peer, run), found))
        fastest = min((x.seconds for x in best.values()), default=inf)
        runs = [x for x in runs if best[x].seconds < CONTENDS_WITHIN * fastest]
    by_peer = {x: [time for (peer, _), time in best.items() if peer == x] for x in present}
    return own, [by_peer.get(x) for x in NAMES]


def milliseconds(seconds: float) -> str:
    return f"{float(f'{1000 * seconds:.2g}'):,g}" if seconds < inf else "timeout"


def _cell(times: list[Time] | None) -> str:
    if not times:
        return "absent" if times is None else "no routine"
    best, library = min(times), [x.seconds for x in times if not x.is_scripted]
    if not best.is_scripted:
        return milliseconds(best.seconds)
    return f"{milliseconds(best.seconds)}†" + (f", {milliseconds(min(library))}" if library else "")


def _lead(own: float, times: list[Time]) -> float | None:
    """A timeout counts as the time allowed, so the lead is a lower bound then."""
    return min(min(times).seconds, PATIENCE) / own if times else None


def _ratio(lead: float | None) -> str:
    return "·" if lead is None else f"{float(f'{lead:.2g}'):,g}" if lead >= 1 else f"**{lead:.2f}**"


def table(size: str) -> Iterator[str]:
    headings = [
        "Job",
        "Input",
        "lti-oracle",
        *NAMES,
        "Lead over SymPy's routine",
        "Over the fastest",
    ]
    yield f"| {' | '.join(headings)} |"
    yield "| --- | --- " + "| --: " * (len(headings) - 2) + "|"
    leads: dict[str, list[float]] = {kind: [] for kind in KINDS}
    for name in JOBS:
        for kind in KINDS:
            own, times = race(name, size, kind)
            routines = _lead(own, [x for x in times[0] or () if not x.is_scripted])
            lead = _lead(own, [x for routes in times for x in routes or ()])
            leads[kind] += filter(None, [lead])
            cells = [name, kind, milliseconds(own), *map(_cell, times)]
            yield f"| {' | '.join([*cells, _ratio(routines), _ratio(lead)])} |"
    means = (f"{geometric_mean(found):.1f} for {kind} input" for kind, found in leads.items())
    yield f"\nThe geometric mean of the last column is {' and '.join(means)}."
