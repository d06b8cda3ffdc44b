"""How far a case is from the scales of everyday work, and the same case brought nearer."""

import contextlib
import math
from collections.abc import Iterator
from fractions import Fraction

from lti_certify.cases.arguments import Case, numbers_in, systems_of
from lti_certify.checks import variations
from lti_certify.checks.check import Check
from lti_oracle import OracleError

_POWERS = 16, 8, 4, 2


def _decades(case: Case) -> list[float]:
    numbers = [*numbers_in(case), *(system.dt for system in systems_of(case))]
    return [abs(math.log10(abs(x.numerator)) - math.log10(x.denominator)) for x in numbers if x]


def strangeness(case: Case) -> float:
    """In decades from 1, of its most extreme number."""
    return max(_decades(case), default=0)


def tamer(check: Check, case: Case) -> Iterator[Case]:
    """On another clock, or with another gain. Powers of two keep its structure."""
    factors = [Fraction(2) ** (sign * x) for x in _POWERS for sign in (1, -1)]
    changes = [f(x) for x in factors for f in (variations.on_clock, variations.amplified)]
    now = sum(x * x for x in _decades(case))
    for change in changes:
        with contextlib.suppress(ArithmeticError, OracleError):
            other = change(check, case)
            if sum(x * x for x in _decades(other)) < 0.8 * now:
                yield other
