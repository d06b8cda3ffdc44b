"""Keeps what a check asks between runs. None of it depends on the target, so an edit loses nothing.

That is each case with its labels, and an answer that the oracle has passed. Such an answer stands
for the exact one: another that agrees with it in nearly every digit passes too.
"""

import contextlib
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from lti_certify.cases.arguments import Case
from lti_certify.checks import seeded
from lti_certify.checks.case_json import is_described, literals, read_case, types
from lti_certify.checks.check import Check, Drawn, Origin
from lti_certify.checks.trial import Trial
from lti_certify.compare.evidence import Places
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core import cache, userfiles
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.engine import leads
from lti_certify.engine.concluding.check_result import labels
from lti_certify.engine.events import Settings
from lti_certify.targets import wire
from lti_certify.targets.offer import Offer
from lti_certify.targets.process import Refusal
from lti_certify.targets.worker import imported_files

# Memory must not grow with the length of a run.
_MOST_CASES = 2000
# A specification that reads these may give other answers from the same files.
_ENVIRONMENT = re.compile(rb"environ|getenv")
_CASE, _TYPES, _ORIGIN, _CHOICES, _FINGERPRINT, _LABELS, _ANSWER = range(7)


class Questions:
    def __init__(self, check: Check, offer: Offer, settings: Settings) -> None:
        self._check, self._offer, self._seed = check, offer, settings.seed
        self._key = _key(check, offer, settings)
        entry: Any = cache.read(self._key) if self._key else None
        is_current = entry and entry["files"] == _digests(entry["files"])
        # A row for each case, by the name of its stream.
        self._streams: dict[str, list[list[Any]]] = entry["streams"] if is_current else {}
        self._files: dict[str, str] = entry["files"] if is_current else {}
        self._rows: dict[Case, list[Any]] = {}
        self._is_changed = False

    def stream(self) -> Iterator[Drawn]:
        return self._kept("stream", seeded.stream)

    def closing(self) -> Iterator[Drawn]:
        return self._kept("closing", seeded.closing)

    def _kept(
        self, name: str, draw: Callable[[Check, Offer, int], Iterator[Drawn]]
    ) -> Iterator[Drawn]:
        rows, count = self._streams.setdefault(name, []), 0
        with contextlib.suppress(LookupError, TypeError, ValueError):
            for row in rows:
                case = read_case(self._check, row[_CASE], row[_TYPES], is_admitted=True)
                if seeded.fingerprint(case).hex() != row[_FINGERPRINT]:
                    break
                self._rows[case], count = row, count + 1
                choices = row[_CHOICES] and [
                    bytes(x) if isinstance(x, list) else x for x in row[_CHOICES]
                ]
                yield Drawn(case, Origin(row[_ORIGIN]), choices)
        del rows[count:]
        for drawn in islice(draw(self._check, self._offer, self._seed), count, None):
            if self._key and len(rows) < _MOST_CASES:
                rows.append(self._row(drawn))
                self._rows[drawn.case], self._is_changed = rows[-1], True
            yield drawn

    def _row(self, drawn: Drawn) -> list[Any]:
        named = self._check.named(drawn.case)
        choices = [list(x) if isinstance(x, bytes) else x for x in drawn.choices or ()]
        kinds = types(named) if is_described(self._check) else None
        fingerprint = seeded.fingerprint(drawn.case).hex()
        return [literals(named), kinds, drawn.origin, choices, fingerprint, None, None]

    def labels(self, case: Case) -> set[str]:
        row = self._rows.get(case) or [None] * (_ANSWER + 1)
        if row[_LABELS] is None:
            row[_LABELS], self._is_changed = sorted(labels(self._check, case)), True
        return set(row[_LABELS])

    def precedent(self, case: Case) -> tuple[object, Judgement] | None:
        """An earlier answer that was no fault, and its judgement."""
        if (row := self._rows.get(case)) is None or row[_ANSWER] is None:
            return None
        answer, verdict, reason, error, miss = row[_ANSWER]
        judgement = Judgement(Verdict(verdict), Reason(reason), error=error, forward_error=miss)
        return wire.decode(answer), judgement

    def note(self, case: Case, trial: Trial) -> None:
        """Keeps only the first such answer, and only with room to spare, so no drift adds up."""
        row, judgement = self._rows.get(case), trial.judgement
        if row is None or row[_ANSWER] or self._check.law or trial.numbers != "float":
            return
        is_clear = (
            judgement.verdict is Verdict.PASS and (judgement.error or 0) < precision().rounding / 2
        ) and not leads.is_lead(judgement)
        # The size of a miss among roots is worked out from them.
        is_clear |= judgement.verdict is Verdict.ILL_POSED and not isinstance(
            judgement.evidence, Places
        )
        if is_clear and len(trial.replies) == 1 and not isinstance(trial.replies[0], Refusal):
            said = judgement.verdict, judgement.reason, judgement.error, judgement.forward_error
            row[_ANSWER], self._is_changed = [wire.encode(trial.replies[0]), *said], True

    def keep(self) -> None:
        if self._key and self._is_changed:
            read = (
                [*imported_files().values(), *userfiles.opened] if is_described(self._check) else []
            )
            cache.write(
                self._key, {"streams": self._streams, "files": self._files | _digests(read)}
            )


def _digests(paths: Any) -> dict[str, str]:
    """Of what a user's specification has imported or read."""
    found = dict.fromkeys(paths, "")
    for path in found:
        with contextlib.suppress(OSError):
            found[path] = userfiles.digest_of(Path(path).read_bytes())
    return found


def _key(check: Check, offer: Offer, settings: Settings) -> object:
    """All that the questions depend on, beside our own code. None if they are not kept."""
    own = [x for x in settings.operations if check.id in x.operations]
    if settings.minutes or any(x.is_model or _ENVIRONMENT.search(x.source) for x in own):
        return None
    terms = offer.precision_of(check.operation), offer.domains, offer.exact, offer.conventions
    offered = [sorted(x & {*check.operations}) for x in (offer.functions, offer.ternary)]
    files = [(x.path, x.digest) for x in own]
    return cache.folder() and (check.id, settings.seed, terms, offered, files)
