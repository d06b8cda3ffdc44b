"""Step 4: tells the faults of an earlier run from new ones. `docs/ci.md` gives the rules."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from lti_certify.arguments import Case
from lti_certify.checks.session import CHANGED_ARGUMENT
from lti_certify.checks.trial import Trial
from lti_certify.engine.catalog import checks_with
from lti_certify.engine.events import RULES, CheckResult, Recheck, Settings, Status
from lti_certify.engine.replay import case_of, retried, status
from lti_certify.engine.step2_cases import drawing, given_cases
from lti_certify.engine.step3_try import OF_HISTORY, Trials
from lti_certify.engine.step6_shrink.faults import MAX_SIGNATURES, traits
from lti_certify.judge.verdicts import Verdict


class _Known(NamedTuple):
    """A stored finding whose input still fails, and how it fails today."""

    check: str
    operation: str
    trial: Trial
    trigger: frozenset[str]


class Excuses:
    """For one check. With no baseline, it excuses nothing."""

    def __init__(self, settings: Settings, trials: Trials) -> None:
        self.settings, self.trials, self.check = settings, trials, trials.check
        self.known: list[_Known] = []
        self.changed: list[Case] = []
        # Cases that failed in the baseline, where it had more kinds of failure than findings.
        self.unlisted: set[Case] = set()
        # Whether the baseline's own cases showed that the target has not become worse.
        self.is_unchanged = False

    def recheck(self) -> list[Recheck]:
        """Runs the stored inputs that bear on this check, and says what became of its own."""
        rechecks, worker = list[Recheck](), self.trials.worker
        offered = worker.offer().functions
        if (baseline := self.settings.baseline) is None:
            return []
        checks = checks_with(self.settings.operations)
        for stored in (x for x in baseline.faults if x.check in checks):
            source, case = checks[stored.check], case_of(stored)
            is_own = source is self.check
            bears = is_own or stored.operation in self.check.operations
            if not bears or not offered >= {stored.operation, *source.needs}:
                continue
            trial = retried(self.trials if is_own else Trials(source, worker), stored)
            now = status(stored, trial, self.settings.strict, baseline.settings.rules)
            # A finding that has become a convention still stands for the failures like it.
            trial = replace(trial, judgement=trial.judgement.unexcused or trial.judgement)
            if status(stored, trial, self.settings.strict, baseline.settings.rules) is Status.OPEN:
                self.known.append(_Known(source.id, stored.operation, trial, traits(case)))
            if is_own:
                rechecks.append(Recheck(now, stored))
                self.changed += [case] * (now is Status.CHANGED and self._fails(case))
        return rechecks

    def look_for_regressions(self) -> tuple[list[Case], str | None]:
        """The cases that fail now as they did not in the baseline, and a note."""
        baseline = self.settings.baseline
        if baseline is None or not self.known:
            return self.changed, None
        before = next((x for x in baseline.results if x.id == self.check.id), None)
        cases = self._cases_of(before)
        if before is None or before.cases is None or cases is None:
            return self.changed, "the baseline's cases cannot be drawn again, so make a new one"
        self.trials.losses.clear()
        if self.knows_of_history():
            self.trials.worker.close()
        is_earlier_edition = baseline.settings.rules < RULES
        not_passed, worse = set(before.cases.not_passed), []
        for index, case in enumerate(cases):
            if case not in self.trials.known and self.trials.exhausted():
                break
            now = (trial := self.trials.run(case)).judgement
            # The baseline tried another layout on only some of its cases.
            if trial.numbers == "column-major" and self.explain(case):
                continue
            # Another processor may tip a case between pass and inaccurate.
            if now.verdict.fails(strict=False):
                is_alike = is_earlier_edition or before.reasons[now.verdict, now.reason]
                is_old = index in not_passed and is_alike
                worse += [] if is_old else [case]
        if sum(x.check == self.check.id for x in self.known) >= MAX_SIGNATURES:
            self.unlisted = set(cases) - set(worse)
        # The earlier edition's cases were all planted, as half of an operation's are now.
        tried = baseline.settings.examples_for(self.check) * (1 + is_earlier_edition)
        self.is_unchanged = not worse and tried >= self.settings.examples_for(self.check)
        note = f"{len(worse)} of the baseline's cases fail in a new way" if worse else None
        return self.changed + worse, note

    def _cases_of(self, before: CheckResult | None) -> list[Case] | None:
        """None unless they are the very cases that the baseline tried."""
        if before is None or before.cases is None or self.settings.baseline is None:
            return None
        earlier, offer = self.settings.baseline.settings, self.trials.worker.offer()
        count = max(before.counts.total(), 0)
        order = drawing.MIXED if earlier.rules == RULES else drawing.PLANTED_ONLY
        again: Iterable[Case] = drawing.cases(self.check, offer, earlier.seed, count, order)
        if earlier.systems:
            again = given_cases(self.check, offer, self.settings.given)[0]
        cases = list(islice(again, count))
        is_same = drawing.digest(map(drawing.fingerprint, cases)) == before.cases.digest
        return cases if is_same else None

    def _fails(self, case: Case) -> bool:
        return self.trials.run(case).judgement.verdict.fails(self.settings.strict)

    def knows_of_history(self) -> bool:
        return any(x.trial.judgement.reason in OF_HISTORY for x in self.known)

    def is_new_failure(self, case: Case) -> bool:
        return self._fails(case) and not self.explain(case)

    def explain(self, case: Case) -> bool:
        """Whether a known fault accounts for the failure of this case."""
        trial = self.trials.run(case)
        return case in self.unlisted or any(self._is_like(x, case, trial) for x in self.known)

    def _is_like(self, known: _Known, case: Case, trial: Trial) -> bool:
        old, new = known.trial.judgement, trial.judgement
        if (
            known.trial.numbers in ("integer", "column-major")
            and trial.numbers != known.trial.numbers
        ):
            return False
        if {old.reason, new.reason} & {CHANGED_ARGUMENT, *OF_HISTORY}:
            return old.reason == new.reason
        if Verdict.CRASHED in (old.verdict, new.verdict):
            place = trial.culprit, new.reason, new.site
            return (known.operation, old.reason, old.site) == place
        if old.verdict is Verdict.INACCURATE and new.verdict is Verdict.WRONG:
            return False
        if self.check.law:
            # A chain hands a faulty operation inputs of its own making, with any symptom.
            return known.check == self.check.id or trial.culprit in (None, known.operation)
        if known.check != self.check.id and known.trial.culprit is None:
            return False
        signs = old.reason == new.reason, known.trigger <= traits(case)
        return any(signs) if self.is_unchanged else all(signs)
