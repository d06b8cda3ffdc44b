"""How a watched script ends: a line for each call to worry about, and one for them all."""

import math
import re
import shlex
from collections.abc import Callable, Sequence
from pathlib import Path

from rich.console import Console

from lti_certify.cases.arguments import systems_of
from lti_certify.cases.arguments.digits import in_decimals
from lti_certify.cases.planted import exact
from lti_certify.cases.scaling import Plant
from lti_certify.checks.operation import names_of
from lti_certify.compare.verdicts import Verdict
from lti_certify.core.reasons import Reason
from lti_certify.engine.events import Caller, Doubt, Finding, RunFinished, Status, Unjudged, Watched
from lti_certify.operations.bandwidth import x_bandwidth
from lti_certify.operations.dcgain import x_dcgain
from lti_certify.operations.h2_norm import h2_norm
from lti_certify.operations.linf_norm import linf_norm
from lti_certify.operations.margins import (
    x_gain_margin,
    x_nyquist_count,
    x_phase_margin,
    x_stability_margin,
)
from lti_certify.reporting.output import plural, say
from lti_certify.reporting.titles import subject_of, title
from lti_certify.watching.elsewhere import PROGRESS
from lti_oracle import Margin, gain_margins, phase_margins, stability_margin

# The answers that are one number: the unit of each, and the oracle's margins.
_NUMBERS: list[tuple[set[str], str, Callable[[Plant], Sequence[Margin]] | None]] = [
    (names_of(x_gain_margin), "", gain_margins),
    (names_of(x_phase_margin), "°", phase_margins),
    (names_of(x_stability_margin), "", lambda loop: [stability_margin(loop)]),
    (names_of(x_bandwidth), " rad/s", None),
    (names_of(x_nyquist_count, x_dcgain, h2_norm, linf_norm), "", None),
]
_PEOPLE = "Gramian|Hankel|Kalman|Lyapunov|Nyquist|Sylvester"
_LONGEST_CONTRAST = 90
_DECIMAL = re.compile(r"\d+\.\d+(e[+-]?\d+)?")


def judging_line(number: int, total: int, caller: Caller) -> str:
    return f"{PROGRESS} {number:,} of {total:,}: {caller.site}  {caller.text}"


def _number(text: str) -> float | None:
    try:
        return float(text.strip("[]"))
    except ValueError:
        return None


def _noun(operation: str, part: str = "") -> str:
    """Inside a sentence, where only abbreviations and people's names keep their capitals."""
    subject = subject_of(operation, part)
    return re.sub(rf"^(?!{_PEOPLE})[A-Z](?=[a-z])", lambda x: x[0].lower(), subject)


def _in_numbers(finding: Finding) -> str | None:
    known = next((x for x in _NUMBERS if finding.operation in x[0]), None)
    wanted, found = _number(finding.judgement.expected), _number(finding.judgement.observed)
    if known is None or wanted is None or found is None:
        return None
    (_, unit, margins), noun = known, _noun(finding.operation)
    digits = next((k for k in range(3, 17) if f"{wanted:.{k}g}" != f"{found:.{k}g}"), 17)

    def short(number: float, digits: int = digits) -> str:
        return f"{float(f'{number:.{digits}g}'):.{max(digits, 6)}g}"

    article = "an" if noun[0] in "HL" else "a"
    given = (
        f"an infinite {noun}" if math.isinf(found) else f"{article} {noun} of {short(found)}{unit}"
    )
    truth = "infinite" if math.isinf(wanted) else short(wanted) + unit
    if margins and math.isfinite(wanted):
        for margin in margins(exact(systems_of(finding.input.values())[0]))[:1]:
            rate = margin.frequency and f"{short(float(margin.frequency.lower), 3)} rad/s"
            truth += f", at {rate or 'infinite frequency'}"
    return f"gave {given}. It is {truth}."


def _contrast(finding: Finding) -> str:
    """The two answers, if they are a few numbers that differ visibly."""
    judgement = finding.judgement

    def short(text: str) -> str:
        figure = re.search(rf"(?m)^{re.escape(judgement.reason.replace('-', ' '))} = (.*)", text)
        numbers = figure[1] if figure else text if re.fullmatch(r"\[.*\]", text) else ""
        return _DECIMAL.sub(lambda x: f"{float(x[0]):.4g}", in_decimals(numbers))

    wanted, found = short(judgement.expected), short(judgement.observed)
    is_telling = wanted and found and wanted != found and len(wanted + found) <= _LONGEST_CONTRAST
    return f": {found}, not {wanted}" if is_telling else ""


def _opening(caller: Caller) -> str:
    return f"{caller.site}  {caller.text}"


def sentence(finding: Finding, caller: Caller) -> str:
    judgement, (rate, decided, *_) = finding.judgement, finding.reach
    if judgement.verdict is Verdict.CRASHED:
        said = f"raised {judgement.observed.rstrip('.')}. Its input is valid."
    else:
        article = "an inaccurate" if judgement.verdict is Verdict.INACCURATE else "a wrong"
        said = (
            finding.account.text
            or _in_numbers(finding)
            or f"gave {article} answer. {title(finding)}{_contrast(finding)}."
        )
    share = f"({rate:,} of {decided:,} calls)" * (decided > 1)
    return " ".join(filter(None, (_opening(caller), said, finding.account.remedy, share)))


def _counted(words: list[str], calls: int) -> str:
    return " ".join(filter(None, (*words, f"({calls:,} calls)" * (calls > 1))))


def _doubt(doubt: Doubt) -> str:
    part, where, remedy = doubt.account
    subject = _noun(doubt.check, part)
    said = " ".join(filter(None, (f"cannot be trusted for its {subject}", where)))
    effect = "moves it visibly" if doubt.reason == Reason.SENSITIVE else "decides it"
    return _counted(
        [_opening(doubt.caller), f"{said}: rounding of the data {effect}.", remedy], doubt.calls
    )


def _gap(gap: Unjudged) -> str:
    said = "was judged only in part" if gap.is_partly else "was not judged"
    return _counted([_opening(gap.caller), f"{said}: {gap.reason}."], gap.calls)


def doubts_and_gaps(run: RunFinished) -> list[str]:
    if not (watched := run.watched):
        return []
    # A report without places still has the reasons.
    unplaced = () if watched.unjudged else watched.not_judged.items()
    gaps = [*map(_gap, watched.unjudged), *(f"Not judged: {why} ({n:,})." for why, n in unplaced)]
    return [*gaps, *map(_doubt, watched.doubts)]


def summary(run: RunFinished, watched: Watched) -> str:
    counts = (
        f"{plural(watched.right, 'call')} right, {watched.wrong:,} wrong, "
        f"{sum(watched.not_judged.values()):,} not judged"
    )
    results = watched.right - watched.arithmetic
    remarks = [
        f"the right ones are {plural(results, 'design result')} and "
        f"{plural(watched.arithmetic, 'step')} of block arithmetic" * bool(watched.arithmetic),
        f"{watched.partly:,} judged only in part" * bool(watched.partly),
        f"{watched.untrusted:,} cannot be trusted" * bool(watched.untrusted),
        f"{watched.excused:,} of the wrong ones known to the baseline" * bool(watched.excused),
        f"{watched.over_budget:,} beyond the budget" * bool(watched.over_budget),
        "most calls went unchecked" * bool(watched.judged and watched.is_mostly_unchecked),
        "nothing was judged" * (not watched.judged),
        f"the script failed with exit code {watched.status}" * (watched.status > 0),
        f"the script was ended by signal {-watched.status}" * (watched.status < 0),
        "interrupted" * (run.interrupted and watched.status >= 0),
    ]
    return "; ".join([counts, *filter(None, remarks)])


def ending(console: Console, run: RunFinished, watched: Watched, report: Path | None) -> None:
    say(console)
    inaccurate = sum(result.counts[Verdict.INACCURATE] for result in run.results)
    if inaccurate and not run.settings.strict:
        count = plural(inaccurate, "right answer")
        say(console, f"--strict lists {count} with an inaccuracy that does not show.", "dim")
    if run.findings and report:
        command = f"lti-oracle show {shlex.quote(str(report))} 1"
        say(console, f"For a finding in full, with a reproducer: {command}", "dim")
    for status, finding in run.rechecks:
        if status is Status.FIXED:
            say(console, f"Fixed since the baseline: {title(finding)}", "green")
    for line in doubts_and_gaps(run):
        say(console, line, "yellow")
    for finding in run.findings:
        if finding.caller:
            say(console, sentence(finding, finding.caller), "red")
    say(console, summary(run, watched), "bold red" if run.exit_code else "bold green")
