"""One unit of a search: a few hundred cases of one conjecture, with a seed of their own."""

import contextlib
import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from hypothesis.errors import Unsatisfiable

from lti_certify.core import sampler
from lti_certify.core.deadline import cut_after
from lti_certify.lab import search
from lti_certify.lab.claims import Case, Claim, Decision, Score, Truth
from lti_certify.lab.deciding import decide
from lti_certify.lab.loading import load_claims
from lti_certify.lab.witness import Witness, size, witness
from lti_oracle import AlgebraicNumber
from lti_strategies import kinds

LENGTH = 500
_FRESH_DRAWS, _SHRINK_BUDGET = 600, 700
# One pole, one input and one output.
_SMALLEST = 1, 2
# Tries in a row that give nothing smaller.
_PATIENCE = 100
# Past a time budget: for the case at hand, and for shrinking.
_GRACE_SECONDS, _SHRINK_SECONDS = 2, 10


class Lane(NamedTuple):
    path: Path
    name: str
    number: int
    seed: int
    examples: int
    seconds: float | None


@dataclass
class LaneResult:
    lane: Lane
    # By a digest of each case, since lanes may repeat one another: its kinds, or None if it is
    # unmet or undecided.
    cases: dict[bytes, frozenset[str] | None] = field(default_factory=dict)
    undecided: set[bytes] = field(default_factory=set)
    undecided_case: Witness | None = None
    counterexample: Witness | None = None
    error: Witness | None = None
    best: tuple[Score, Witness] | None = None
    interrupted: bool = False


class _Search:
    def __init__(self, lane: Lane, claim: Claim) -> None:
        self.lane, self.claim, self.result = lane, claim, LaneResult(lane)
        self.seed = sampler.derive_seed(lane.seed, f"{lane.name}:{lane.number}")
        self.deadline = time.monotonic() + (lane.seconds or float("inf"))
        self.known: dict[str, tuple[Case, Decision]] = {}
        self.failures = 0

    def test(self, case: Case) -> Decision:
        if (key := repr(case)) not in self.known:
            self.known[key] = case, decide(self.lane.path, self.lane.name, case)
        return self.known[key][1]

    def visit(self, case: Case, key: str | None = None) -> bool:
        """Counts the case, and says whether to go on."""
        outcome = self.test(case).outcome
        digest = hashlib.blake2b((key or repr(case)).encode(), digest_size=8).digest()
        is_met = outcome in (Truth.HOLDS, Truth.FAILS)
        self.result.cases[digest] = kinds(case) if is_met else None
        if outcome is Truth.UNDECIDED:
            self.result.undecided.add(digest)
        self.failures += outcome is Truth.FAILS
        return outcome is not Truth.ERROR and time.monotonic() < self.deadline

    def having(self, wanted: Callable[[Decision], bool]) -> list[Case]:
        return sorted((case for case, found in self.known.values() if wanted(found)), key=size)

    def sweep(self) -> None:
        assert self.claim.box is not None
        start = self.lane.number * LENGTH
        all(self.visit(self.claim.box[k], str(k)) for k in range(start, start + self.lane.examples))

    def sample(self) -> None:
        def goes_on(case: Case) -> bool:
            return self.visit(case) and not self.failures

        def height(case: Case) -> float | None:
            is_spent = len(self.result.cases) >= self.lane.examples
            if not self.failures and (is_spent or not self.visit(case)):
                raise sampler.Stop
            found = self.test(case)
            return None if found.outcome is Truth.FAILS else _height(found.score)

        drawn = -(-self.lane.examples // 3) if self.claim.score else self.lane.examples
        with contextlib.suppress(Unsatisfiable):
            search.explore(self.claim.strategy, self.seed, drawn, goes_on, key=repr)
            if self.claim.score and self.aim() in (None, Truth.HOLDS):
                search.climb(self.claim.strategy, self.seed + 1, 2 * drawn, height)

    def aim(self) -> Truth | None:
        """What there is to show: a counterexample before an error, and that before a score."""
        met = {found.outcome for _, found in self.known.values()}
        options = [Truth.FAILS, Truth.ERROR] + [Truth.HOLDS] * bool(self.claim.score)
        return next((outcome for outcome in options if outcome in met), None)

    def is_wanted(self) -> Callable[[Decision], bool]:
        if (aim := self.aim()) is not Truth.HOLDS:
            return lambda found: found.outcome is aim
        best = max(x.score for _, x in self.known.values() if x.score is not None)
        return lambda found: found.score is not None and found.score >= best

    def shrink(self, wanted: Callable[[Decision], bool], fresh: int) -> None:
        """Shrinking is greedy and dear, so it starts from the smallest that new draws give."""
        strategy, start = self.claim.strategy, None
        bound = size(self.having(wanted)[0])[:2]
        for case, choices in sampler.samples(strategy, self.seed + 2, fresh):
            if bound <= _SMALLEST:
                break
            if (found := size(case)[:2]) < bound and wanted(self.test(case)):
                bound, start = found, choices
        if start is None:
            fails = self.patiently(wanted)
            search.shrink(strategy, self.seed, self.lane.examples, fails, _SHRINK_BUDGET)
        else:
            sampler.shrink(strategy, start, self.patiently(wanted), _SHRINK_BUDGET)

    def patiently(self, wanted: Callable[[Decision], bool]) -> Callable[[Case], bool]:
        """The test for a shrinker, which it stops once the tries no longer pay."""
        smallest, idle = tuple[int, ...](), 0

        def fails(case: Case) -> bool:
            nonlocal smallest, idle
            if (idle := idle + bool(smallest)) > _PATIENCE:
                raise sampler.Stop
            if (is_wanted := wanted(self.test(case))) and (not smallest or size(case) < smallest):
                smallest, idle = size(case), 0
            return is_wanted

        return fails

    def run(self) -> None:
        is_timed = self.lane.seconds is not None
        with cut_after(self.lane.seconds and self.lane.seconds + _GRACE_SECONDS):
            self.sample() if self.claim.box is None else self.sweep()
        # A score found by climbing cannot be drawn again, and the next lane may beat it anyway.
        if self.claim.box is None and (aim := self.aim()) in (Truth.FAILS, Truth.ERROR):
            with cut_after(_SHRINK_SECONDS if is_timed else None):
                self.shrink(self.is_wanted(), _FRESH_DRAWS * (aim is Truth.FAILS))

    def shown(self, case: Case) -> Witness:
        values = {"Not shown": "the time ran out"}
        with cut_after(None if self.lane.seconds is None else _GRACE_SECONDS):
            values = self.claim.values(case)
        return replace(witness(self.claim.parameters, case, self.test(case).message), values=values)

    def conclude(self) -> LaneResult:
        for case in self.having(lambda found: found.outcome is Truth.UNDECIDED)[:1]:
            self.result.undecided_case = self.shown(case)
        if aim := self.aim():
            case = self.having(self.is_wanted())[0]
            found, shown = self.test(case), self.shown(case)
            if found.score is not None:
                self.result.best = found.score, shown
            elif aim is Truth.FAILS:
                self.result.counterexample = shown
            else:
                self.result.error = shown
        return self.result


def _height(score: Score | None) -> float:
    """It only steers the search. Scores are compared exactly."""
    if score is None:
        return -1e300
    real = score.enclosure(53).real if isinstance(score, AlgebraicNumber) else score
    return float(max(min(real, 1e300), -1e300))


def run_lane(lane: Lane) -> LaneResult:
    claim = load_claims(lane.path)[lane.name]
    lane_search = _Search(lane, claim)
    try:
        lane_search.run()
    except KeyboardInterrupt:
        lane_search.result.interrupted = True
    except Exception as error:
        message = f"no case could be drawn: {type(error).__name__}: {error}"
        lane_search.result.error = witness([], (), message)
    return lane_search.conclude()
