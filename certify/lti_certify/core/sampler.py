"""Draws from any strategy without Hypothesis's engine, whose books cost more than the oracle.

The choices are recorded as Hypothesis would record them, so its shrinker can start from any case.
They depend on the seed alone. Raises CannotRun if the installed Hypothesis is incompatible.
"""

import contextlib
import hashlib
from collections.abc import Callable, Iterator
from itertools import chain, cycle, islice, repeat
from random import Random
from typing import TypeVar

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.strategies import SearchStrategy

from lti_certify.core.errors import CannotRun
from lti_strategies import internals
from lti_strategies.internals import Choices as Choices
from lti_strategies.internals import independent_draws

T = TypeVar("T")

# The first cases make so many free choices, then the simplest: trivial input has faults too.
_FREE_CHOICES = (0, 2, 4, 6, 8, 12)
TURNS, _TRIES_OF_A_TURN = 2**16, 4
PHASES = (Phase.generate, Phase.shrink)


@contextlib.contextmanager
def _compatible() -> Iterator[None]:
    try:
        yield
    except internals.IncompatibleHypothesis as error:
        raise CannotRun(str(error)) from None


def attempts(
    strategy: SearchStrategy[T], seed: int, trivial_first: bool = True
) -> Iterator[tuple[T, Choices] | None]:
    """Without end, and None for a rejected one."""
    source = Random(seed)
    with _compatible():
        for free in chain(_FREE_CHOICES if trivial_first else (), repeat(float("inf"))):
            yield internals.sample(strategy, source, free)


def in_turns(strategy: SearchStrategy[T], seed: int) -> Iterator[tuple[T, Choices] | None]:
    """Like `attempts`, but the first choice counts upwards, and waits a little for a value."""
    source = Random(seed)
    with _compatible():
        for turn in cycle(range(TURNS)):
            for _ in range(_TRIES_OF_A_TURN):
                yield (found := internals.sample(strategy, source, float("inf"), {0: turn}))
                if found:
                    break


def samples(strategy: SearchStrategy[T], seed: int, count: int) -> Iterator[tuple[T, Choices]]:
    """The values of so many attempts."""
    return filter(None, islice(attempts(strategy, seed), count))


def variants(
    strategy: SearchStrategy[T], choices: Choices, seed: int
) -> Iterator[tuple[T, Choices] | None]:
    """Values of the same strategy, each with one of the choices made anew. Without end."""
    source = Random(seed)
    with _compatible():
        while choices:
            script = dict(enumerate(choices))
            del script[source.randrange(len(choices))]
            yield internals.sample(strategy, source, float("inf"), script)


def shrink(
    strategy: SearchStrategy[T], choices: Choices, fails: Callable[[T], bool], budget: int
) -> None:
    """Shows `fails` up to `budget` ever simpler values, starting from that of the choices."""

    def spend() -> None:
        nonlocal budget
        if (budget := budget - 1) < 0:
            raise Stop

    with _compatible(), repeatable():
        internals.shrink(strategy, choices, fails, settings(budget), spend)


class Stop(BaseException):
    """Leaves Hypothesis at once. It would shrink an ordinary exception."""


def derive_seed(seed: int, name: str) -> int:
    """Each unit of work has its own seed, so its cases do not depend on what else runs."""
    return int.from_bytes(hashlib.sha256(f"{seed}:{name}".encode()).digest()[:8])


def settings(draws: int, phases: tuple[Phase, ...] = PHASES) -> hypothesis.settings:
    return hypothesis.settings(
        parent=hypothesis.settings.get_profile("default"),
        max_examples=draws,
        phases=phases,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )


@contextlib.contextmanager
def repeatable() -> Iterator[None]:
    # A flaky target makes Hypothesis give up on shrinking; what was found so far still stands.
    with independent_draws(), contextlib.suppress(Stop, hypothesis.errors.Flaky):
        yield
