"""Gathers the outcomes of the calls by the place that made them."""

import os
import re
from collections import Counter
from dataclasses import dataclass, field

from lti_certify.engine.events import Caller, Doubt, Unjudged
from lti_certify.watching.judging.outcomes import Judged, Outcome
from lti_certify.watching.libraries import adapter_of
from lti_certify.watching.recording import cells
from lti_certify.watching.records import Place

RIGHT, WRONG, UNTRUSTED = "right", "wrong", "untrusted"


@dataclass
class Site:
    place: Place
    text: str
    calls: Counter[str] = field(default_factory=Counter)
    # By reason, and by whether some part was judged.
    gaps: Counter[tuple[str, bool]] = field(default_factory=Counter)
    # The failing parts of a call, and how often it was made.
    failures: list[tuple[list[Judged], int]] = field(default_factory=list)
    # By check.
    decided: Counter[str] = field(default_factory=Counter)
    # By check and part.
    doubts: dict[tuple[str, str], Doubt] = field(default_factory=dict)

    def add(self, outcome: Outcome, times: int, strict: bool) -> None:
        verdicts = [(x, x.trial.judgement.verdict) for x in outcome.parts]
        self.decided.update({x.check: times for x, verdict in verdicts if verdict.is_decided})
        doubtful = {(x.check, x.account.part): x for x in outcome.parts if x.is_doubtful}
        if failed := [x for x, verdict in verdicts if verdict.fails(strict)]:
            self.calls[WRONG] += times
            self.failures.append((failed, times))
        elif doubtful:
            self.calls[UNTRUSTED] += times
            for key, part in doubtful.items():
                judgement = part.trial.judgement
                doubt = self.doubts.get(key) or Doubt(
                    self.caller(),
                    part.check,
                    judgement.reason,
                    0,
                    judgement.forward_error,
                    part.account,
                )
                self.doubts[key] = doubt._replace(calls=doubt.calls + times)
        elif outcome.gap and times:
            self.gaps[outcome.gap, bool(outcome.parts)] += times
        elif outcome.parts:
            self.calls[RIGHT] += times

    def listed_gaps(self) -> list[Unjudged]:
        return [Unjudged(self.caller(), why, n, partly) for (why, partly), n in self.gaps.items()]

    def caller(self) -> Caller:
        file, line, _, function = self.place
        cell = ""
        if named := cells.NAME.fullmatch(file):
            file, cell, line = named[1], f":cell {int(named[2])}", line + int(named[3])
        if re.search(r"ipykernel_\d+|^<ipython-input", file):
            file = "cell"
        # Another drive has no relative path.
        elif os.path.isfile(file) and os.path.splitdrive(file)[0] in os.getcwd():
            file = os.path.relpath(file).replace(os.sep, "/")
        text = self.text or f"{function.rpartition('.')[2]}(…)"
        return Caller(f"{file}{cell}:{line}", text, adapter_of(function))
