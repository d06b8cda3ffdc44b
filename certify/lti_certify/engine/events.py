"""What a run tells its listeners, in order: started, each check as it finishes, finished."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple, TypeAlias

from lti_certify.cases.arguments import Argument, Encoding
from lti_certify.checks.check import Check, Origin
from lti_certify.checks.faults import Fault, Symptom
from lti_certify.checks.own.files import OperationsFile
from lti_certify.checks.seeded import MIXED
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.errors import CannotRun
from lti_certify.core.reasons import Reason
from lti_certify.targets.locate import Target
from lti_certify.targets.offer import Offer
from lti_certify.targets.process import Explanation
from lti_oracle import StateSpace, TransferMatrix

_LONGEST_TIMEOUT = 86_400
# The edition of the judge and of the drawn cases. `reporting.editions` knows the earlier ones.
RULES = 3
# The share of passes that another processor may tip to ill posed.
DRIFT = 0.02
# The command that made a run.
Mode: TypeAlias = Literal["certify", "replay", "vectors", "watch"]


class Sighting(NamedTuple):
    """What is kept of each failure. Many are alike, so they are counted."""

    fault: Fault
    labels: frozenset[str]
    # Its relative error, to two digits.
    miss: float = 0.0


class Shard(NamedTuple):
    """The part with this number, from 1, of so many."""

    number: int
    total: int

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"


@dataclass(frozen=True)
class Settings:
    target: Target
    seed: int
    examples: int
    timeout: float
    strict: bool = False
    only: tuple[str, ...] = ()
    # Exact systems to use in place of generated ones, by the name of their file. A stored run has
    # only the names.
    systems: Mapping[str, StateSpace | TransferMatrix | None] = field(default_factory=dict)
    shard: Shard | None = None
    # An earlier run, whose faults are excused.
    baseline: "RunFinished | None" = None
    mode: Mode = "certify"
    # For each law, if that is another number than for each operation.
    law_examples: int | None = None
    # For the report. A stored run may have an earlier one.
    rules: int = RULES
    # The user's own.
    operations: tuple[OperationsFile, ...] = ()
    # For a search in rounds: its length, its end by the clock, and the faults of earlier rounds.
    minutes: float | None = None
    deadline: float = math.inf
    is_first_round: bool = True
    found: tuple[Sighting, ...] = ()
    # Whether a check may stop short of `examples`, once it has established a fault.
    stops_early: bool = False

    @property
    def given(self) -> dict[str, StateSpace | TransferMatrix]:
        return {name: system for name, system in self.systems.items() if system is not None}

    def examples_for(self, check: Check) -> int:
        return self.law_examples if check.law and self.law_examples else self.examples

    def __post_init__(self) -> None:
        if not 0 < self.timeout <= _LONGEST_TIMEOUT:
            raise CannotRun(
                f"--timeout must be above 0 and at most {_LONGEST_TIMEOUT}, not {self.timeout:g}"
            )
        if self.minutes is not None and not 0 < self.minutes < math.inf:
            raise CannotRun(f"--minutes must be above 0, not {self.minutes:g}")
        if self.minutes and self.systems:
            raise CannotRun("--minutes searches among generated systems, so it takes no --system")
        if self.examples < 1:
            raise CannotRun(f"--examples must be at least 1, not {self.examples}")


class Reach(NamedTuple):
    """Which of a check's cases showed a fault. A report of an earlier release does not say."""

    rate: int = 0
    decided: int = 0
    # Those among them with nothing degenerate or extreme about them.
    ordinary_rate: int = 0
    # What they have in common, and most other cases lack.
    trigger: tuple[str, ...] = ()
    # The largest relative error: of the ordinary cases, if there are any.
    worst: float = 0.0


class Caller(NamedTuple):
    """A call in a watched script."""

    # As file:line.
    site: str
    # As the user wrote it.
    text: str
    # The name of its library's adapter.
    library: str


class Account(NamedTuple):
    """What a watched call or running code gave, in words. Each text may be empty."""

    # Of the result, if it is not the answer that the operation defines.
    part: str = ""
    text: str = ""
    remedy: str = ""


class Unjudged(NamedTuple):
    """The calls of one site that were not judged for one reason, or not in full."""

    caller: Caller
    reason: str
    calls: int
    is_partly: bool


class Doubt(NamedTuple):
    """The calls of one site whose answers rounding of their data decides."""

    caller: Caller
    check: str
    reason: str
    calls: int
    forward_error: float | None
    account: Account


class Watched(NamedTuple):
    """What became of a script's numerical calls. Each is counted once."""

    right: int
    wrong: int
    untrusted: int
    # By reason.
    not_judged: dict[str, int]
    # Among the wrong ones, those that a baseline knows.
    excused: int
    doubts: tuple[Doubt, ...]
    # The script's own exit code.
    status: int
    # Right as far as they were judged.
    partly: int
    # Among all that were not judged in full, those that a budget left out.
    over_budget: int
    unjudged: tuple[Unjudged, ...]
    # Among the right ones, those that only connect or convert systems.
    arithmetic: int = 0

    @property
    def judged(self) -> int:
        return self.right + self.wrong + self.untrusted + self.partly

    @property
    def is_mostly_unchecked(self) -> bool:
        return (
            sum(self.not_judged.values()) + self.partly + self.untrusted > self.right + self.wrong
        )

    @property
    def is_whole(self) -> bool:
        return bool(self.judged) and not (
            self.status or self.over_budget or self.is_mostly_unchecked
        )


@dataclass(frozen=True)
class Finding:
    check: str
    operation: str
    judgement: Judgement
    input: dict[str, Argument]
    # How the target was given the input's numbers.
    numbers: Encoding
    reproducer: str
    # The findings, of laws and of other operations, that have the same cause.
    repeats: tuple["Finding", ...] = ()
    # The inputs of the calls that must come first.
    earlier: tuple[dict[str, Argument], ...] = ()
    # Whether the kinds of its arguments are known only from their values, as in a user's operation.
    is_own: bool = False
    reach: Reach = field(default_factory=Reach)
    # The same fault on a physical plant.
    ordinary: "Finding | None" = None
    explanation: Explanation = field(default_factory=Explanation)
    # The adapter's own steps, if the library has no one function for the operation.
    recipe: str = ""
    caller: Caller | None = None
    account: Account = field(default_factory=Account)
    # Of a stored finding: whether the very same answer may get a harsher verdict today.
    is_lenient: bool = False
    # The BLAS on which it fails, if other kernels do not show it.
    blas: str = ""

    @property
    def symptom(self) -> Symptom:
        return Symptom.of(self.judgement, self.numbers)


class Status(StrEnum):
    """What has become of a stored finding."""

    OPEN = "open"
    # Its input fails in another way.
    CHANGED = "changed"
    FIXED = "fixed"
    # Its input is now declined or ill posed, or its check did not run.
    UNDECIDED = "undecided"


class Recheck(NamedTuple):
    status: Status
    finding: Finding


class Outcome(NamedTuple):
    """What is stored of a case that did not pass."""

    verdict: Verdict
    reason: Reason
    # Of its error, where that is measured.
    size: float | None
    # If its structure is wrong: the error of its numbers, or else a checksum of them.
    remainder: float | None = None


class CaseRecord(NamedTuple):
    """Which cases passed. The seed gives them again, and the digest says if they are the same."""

    digest: str
    # By index. A report of an earlier release does not have the outcomes.
    not_passed: Mapping[int, Outcome | None]
    seed: int
    total: int
    order: tuple[Origin, ...] = MIXED
    # Whether the very same failure may get a harsher verdict or another reason today.
    is_lenient: bool = False
    drift: float = DRIFT


class Lack(StrEnum):
    """The ways in which what was asked for can stay unchecked."""

    NOT_WRITTEN = "not-written"
    MISSPELT = "misspelt"
    LOST = "lost"
    NOT_OFFERED = "not-offered"
    SLOW_SPECIFICATION = "slow-specification"
    STOPPED = "stopped"
    TOO_SLOW = "too-slow"
    NOTHING_DECIDED = "nothing-decided"
    ONLY_TRIVIAL = "only-trivial"
    FEW_DECIDED = "few-decided"
    PLANT = "plant"
    UNANSWERED = "unanswered"
    NOT_REPLAYED = "not-replayed"


class Gap(NamedTuple):
    """Something that was asked for and is not checked. A run with one cannot exit 0."""

    kind: Lack
    # Of a check, a function or a file.
    name: str
    text: str


class Ordinary(StrEnum):
    """The sorts of case that any target is meant for."""

    COUPLED = "systems whose states join an input to an output"
    PHYSICAL = "physical plants"


@dataclass
class CheckResult:
    id: str
    operation: str
    law: str | None
    statement: str
    citation: str | None
    counts: Counter[Verdict] = field(default_factory=Counter)
    reasons: Counter[tuple[Verdict, Reason]] = field(default_factory=Counter)
    # The kinds and the largest sizes among the cases that got a decision.
    kinds: Counter[str] = field(default_factory=Counter)
    largest: dict[str, int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    rechecks: list[Recheck] = field(default_factory=list)
    cases: CaseRecord | None = None
    # The most that an `inaccurate` answer lost beyond rounding.
    digits_lost: int | None = None
    note: str | None = None
    # What its reviewer measured, in sentences.
    facts: list[str] = field(default_factory=list)
    interrupted: bool = False
    # Those that the counts do not show.
    gaps: list[Gap] = field(default_factory=list)
    # Whether a case of each given system got a decision, if it was owed one.
    plants: dict[str, bool] = field(default_factory=dict)
    # Of the largest case, in states or else in items. A report has neither.
    size_tried: int = field(default=0, compare=False)
    size_decided: int = field(default=0, compare=False)
    # Of the ordinary cases that were decided or declined: by their sort, and whether decided.
    ordinary: Counter[tuple[Ordinary, bool]] = field(default_factory=Counter, compare=False)
    # For joining rounds: all failures, and the case of each finding. A report has neither.
    sightings: Counter[Sighting] = field(default_factory=Counter, compare=False)
    smallest: list[Sighting] = field(default_factory=list, compare=False)

    @property
    def decided(self) -> int:
        return sum(count for verdict, count in self.counts.items() if verdict.is_decided)

    @property
    def failures(self) -> int:
        return self.counts[Verdict.WRONG] + self.counts[Verdict.CRASHED]


class Omission(StrEnum):
    """Why a check did not run. The value is how its text begins."""

    NOT_SELECTED = "not selected"
    IN_ANOTHER_SHARD = "in another shard"
    UNANSWERED = "the target has no answers to it"
    NOT_OFFERED = "the target has no"
    INTERRUPTED = "interrupted"
    # The run ended for a cause that the detail gives.
    STOPPED = ""


class Skip(NamedTuple):
    omission: Omission
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.omission} {self.detail}".strip()

    @property
    def is_asked_for(self) -> bool:
        return self.omission not in (Omission.NOT_SELECTED, Omission.IN_ANOTHER_SHARD)

    @property
    def is_absent(self) -> bool:
        """Whether the target lacks what the check needs."""
        return self.omission in (Omission.NOT_OFFERED, Omission.UNANSWERED)


NOT_SELECTED, IN_ANOTHER_SHARD = Skip(Omission.NOT_SELECTED), Skip(Omission.IN_ANOTHER_SHARD)
UNANSWERED, INTERRUPTED = Skip(Omission.UNANSWERED), Skip(Omission.INTERRUPTED)


@dataclass(frozen=True)
class RunStarted:
    settings: Settings
    offer: Offer
    checks: tuple[str, ...]


@dataclass(frozen=True)
class CheckFinished:
    result: CheckResult


@dataclass(frozen=True)
class RunFinished:
    settings: Settings
    offer: Offer
    # In a fixed order, however the work was split.
    results: tuple[CheckResult, ...]
    # One for each cause, the most harmful first.
    findings: tuple[Finding, ...]
    # Why each other check did not run.
    skipped: dict[str, Skip]
    # Functions of the target that are not operations.
    ignored: tuple[str, ...]
    interrupted: bool
    # Of the target and of the oracle.
    versions: dict[str, str]
    # The stored findings of a baseline or a replay.
    rechecks: tuple[Recheck, ...] = ()
    # Operations that leave undecided what the baseline decided.
    lost: tuple[str, ...] = ()
    watched: Watched | None = None
    gaps: tuple[Gap, ...] = ()
    # Of a shard: a digest of each of the user's files.
    sources: Mapping[str, str] = field(default_factory=dict)

    @property
    def listed(self) -> list[Finding]:
        """As a report numbers them: one for each cause, and then those that repeat one."""
        return [*self.findings, *(x for finding in self.findings for x in finding.repeats)]

    def result_of(self, finding: Finding) -> CheckResult:
        return next(x for x in self.results if x.id == finding.check)

    @property
    def faults(self) -> list[Finding]:
        """All that is not known to be fixed: the findings, and those that a baseline excused."""
        found = [x for finding in self.findings for x in (finding, *finding.repeats)]
        listed = [(x.check, x.input) for x in found]
        return found + [
            x
            for status, x in self.rechecks
            if status in (Status.OPEN, Status.UNDECIDED) and (x.check, x.input) not in listed
        ]

    @property
    def exit_code(self) -> int:
        if self.findings:
            return 1
        is_whole = not (self.interrupted or self.lost or self.gaps)
        if self.watched:
            return 0 if is_whole and self.watched.is_whole else 2
        return 0 if is_whole and any(result.decided for result in self.results) else 2


Event: TypeAlias = RunStarted | CheckFinished | RunFinished
