"""Draws from a strategy without Hypothesis's engine, whose bookkeeping costs more than the oracle.

The choices are recorded as Hypothesis would record them, so its shrinker can start from any case.
They depend on the seed alone, and not on the release of Hypothesis.
"""

import contextlib
from collections.abc import Callable, Iterator
from itertools import chain, islice, repeat
from random import Random
from typing import Any, TypeVar

from hypothesis.control import BuildContext
from hypothesis.errors import StopTest, UnsatisfiedAssumption
from hypothesis.internal.conjecture.data import ConjectureData, Status
from hypothesis.internal.conjecture.engine import ConjectureRunner, RunIsComplete
from hypothesis.internal.escalation import InterestingOrigin
from hypothesis.strategies import SearchStrategy

from lti_certify.engine import search

T = TypeVar("T")
Recipe = list[int | bytes]

# The first cases make so many free choices, then the simplest: trivial input has faults too.
_FREE_CHOICES = (0, 2, 4, 6, 8, 12)


class _Dice(ConjectureData):
    def __init__(self, source: Random, free: float) -> None:
        super().__init__(random=source)
        self.source, self.free, self.recipe = source, free, Recipe()

    def draw(self, strategy: SearchStrategy[T], *_: Any, **__: Any) -> T:
        return strategy.do_draw(self)

    def _choose(self, simplest: Any, roll: Any, forced: Any) -> Any:
        chosen = roll if len(self.recipe) < self.free else simplest
        self.recipe.append(chosen if forced is None else forced)
        return self.recipe[-1]

    def draw_integer(self, min_value: Any = None, max_value: Any = None, **options: Any) -> Any:
        roll = min_value + int(self.source.random() * (max_value - min_value + 1))
        return self._choose(min_value, roll, options.get("forced"))

    def draw_bytes(self, min_size: int = 0, max_size: int = 0, **options: Any) -> Any:
        return self._choose(bytes(min_size), self.source.randbytes(min_size), options.get("forced"))

    def draw_boolean(self, p: float = 0.5, **options: Any) -> Any:
        return self._choose(p >= 1, self.source.random() < p, options.get("forced"))


def _draw(data: ConjectureData, strategy: SearchStrategy[T]) -> T:
    with BuildContext(data, wrapped_test=_draw):
        return data.draw(strategy)


def attempts(
    strategy: SearchStrategy[T], seed: int, trivial_first: bool = True
) -> Iterator[tuple[T, Recipe] | None]:
    """Without end, and None for a rejected one. The strategy must draw from bounded ranges only."""
    source = Random(seed)
    for free in chain(_FREE_CHOICES if trivial_first else (), repeat(float("inf"))):
        dice = _Dice(source, free)
        try:
            value = _draw(dice, strategy)
        except (StopTest, UnsatisfiedAssumption):
            yield None
        else:
            yield value, dice.recipe


def rolls(strategy: SearchStrategy[T], seed: int, count: int) -> Iterator[tuple[T, Recipe]]:
    """The values of so many attempts."""
    return filter(None, islice(attempts(strategy, seed), count))


def shrink(
    strategy: SearchStrategy[T], recipe: Recipe, fails: Callable[[T], bool], budget: int
) -> None:
    """Shows `fails` up to `budget` ever simpler values, starting from that of the recipe."""
    origin = InterestingOrigin.from_exception(AssertionError())

    def test(data: ConjectureData) -> None:
        nonlocal budget
        if (budget := budget - 1) < 0:
            raise search.Stop
        try:
            value = _draw(data, strategy)
        except UnsatisfiedAssumption:
            data.mark_invalid()
        if fails(value):
            data.mark_interesting(origin)

    with search.repeatable(), contextlib.suppress(RunIsComplete):
        runner = ConjectureRunner(test, settings=search.settings(budget), random=Random(0))
        start: Any = runner.cached_test_function(recipe)
        if start.status is Status.INTERESTING:
            runner.shrink(start, lambda data: data.status is Status.INTERESTING)
