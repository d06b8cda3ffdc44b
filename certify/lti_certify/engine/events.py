"""What a run tells its listeners, in order: started, each check as it finishes, finished."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from lti_certify.judge.verdicts import Judgement, Verdict
from lti_certify.operations.arguments import Numbers
from lti_certify.targets.locate import Target
from lti_certify.targets.offer import Offer


@dataclass(frozen=True)
class Settings:
    target: Target
    seed: int
    examples: int
    timeout: float
    strict: bool = False
    only: tuple[str, ...] = ()
    # Exact systems to use in place of generated ones, by the name of their file.
    systems: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Finding:
    check: str
    operation: str
    judgement: Judgement
    input: dict[str, Any]
    # How the target was given the input's numbers.
    numbers: Numbers
    reproducer: str
    # The findings of law checks that trace their failure to this same fault.
    repeats: tuple["Finding", ...] = ()


@dataclass
class CheckResult:
    id: str
    operation: str
    law: str | None
    statement: str
    citation: str | None
    counts: Counter[Verdict] = field(default_factory=Counter)
    reasons: Counter[tuple[Verdict, str]] = field(default_factory=Counter)
    # The kinds and the largest sizes among the cases that got a decision.
    kinds: Counter[str] = field(default_factory=Counter)
    largest: dict[str, int] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    note: str | None = None
    interrupted: bool = False

    @property
    def decided(self) -> int:
        return sum(count for verdict, count in self.counts.items() if verdict.is_decided)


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
    findings: tuple[Finding, ...]
    # Why each other check did not run.
    skipped: dict[str, str]
    # Functions of the target that are not operations.
    ignored: tuple[str, ...]
    interrupted: bool

    @property
    def exit_code(self) -> int:
        if self.findings:
            return 1
        return 0 if any(result.decided for result in self.results) and not self.interrupted else 2


Event: TypeAlias = RunStarted | CheckFinished | RunFinished
