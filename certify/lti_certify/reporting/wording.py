"""The sentences that the terminal and the page have in common."""

from collections import Counter
from typing import Any

from lti_certify.engine.events import RunFinished
from lti_certify.judge.floats import array_text
from lti_certify.reporting.output import plural


def argument_text(value: Any) -> str:
    return array_text(value) if isinstance(value, complex | tuple) else str(value)


def verdict(run: RunFinished) -> str:
    decided = sum(result.decided for result in run.results)
    if decided:
        found = plural(len(run.findings), "finding") if run.findings else "No findings"
        text = f"{found} in {plural(decided, 'decided case')}"
    else:
        text = "Nothing was checked: no case got a decision"
    return f"{'Interrupted. ' * run.interrupted}{text} (seed {run.settings.seed})."


def kinds_tried(run: RunFinished) -> Counter[str]:
    return sum((result.kinds for result in run.results), Counter())


def coverage(run: RunFinished, with_kinds: bool = True) -> list[str]:
    lines = []
    if any(result.largest for result in run.results):
        order, outputs, inputs = (
            max(result.largest.get(size, 0) for result in run.results)
            for size in ("order", "outputs", "inputs")
        )
        kinds = f"; {', '.join(sorted(kinds_tried(run)))}" if with_kinds else ""
        lines.append(
            f"Tried: order up to {order}, up to {plural(outputs, 'output')} and "
            f"{plural(inputs, 'input')}{kinds}."
        )
    listed = {
        "Not checked": [name for name, why in run.skipped.items() if why != "not selected"],
        "Nothing decided": [result.id for result in run.results if not result.decided],
        "Ignored, as no known operation": run.ignored,
    }
    lines += [f"{label}: {', '.join(names)}." for label, names in listed.items() if names]
    return lines + [f"{result.id}: {result.note}." for result in run.results if result.note]
