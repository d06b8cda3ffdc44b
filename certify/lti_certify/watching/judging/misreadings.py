"""Words the faults in which a library takes the script to mean something that it does not."""

from typing import Any

import numpy as np

from lti_certify.cases.arguments import Case
from lti_certify.checks.check import Check
from lti_certify.targets.questions import NotJudged, Part
from lti_certify.watching.judging.accounts import Flaw, flaw


def time_base(check: Check, case: Case, is_continuous_too: bool) -> Flaw:
    if not is_continuous_too:
        raise NotJudged("the system has dt=None, and the library simulates that as discrete")
    text = "simulated a system with dt=None as discrete, which the library also took as continuous."
    return flaw(
        Part.TIME_BASE, "one time base", "both", text, remedy="Give it dt=0, or its period."
    )


def lag(check: Check, case: Case, count: int) -> Flaw:
    samples = f"{count} sample{'s' * (count > 1)}"
    text = f"lost {samples} of delay: it reads powers of 1/z, and was given a system's powers of z."
    remedy = f"Put {count} zero{'s' * (count > 1)} before the numerator."
    return flaw(Part.LAG, f"{samples} more", "none", text, remedy=remedy)


def dead_time(check: Check, case: Case, answer: tuple[str, float]) -> Flaw:
    name, delay = answer
    text = f"ignored {name} = {delay:.4g}: python-control has no such property, so it does nothing."
    remedy = f"Multiply by control.tf(*control.pade({delay:.4g}, n)), or by 1/z for each sample."
    return flaw(Part.DEAD_TIME, delay, 0, text, remedy=remedy)


def feedthrough(check: Check, case: Case, found: Any) -> Flaw | None:
    if not np.any(found):
        return None
    text = f"gave a system whose D is {np.ravel(found)[0]}, for D=None."
    return flaw(Part.FEEDTHROUGH, 0, found, text, remedy="Write 0 for it.")
