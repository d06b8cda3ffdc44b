"""Every use of Hypothesis's internals, which any release may change.

They are imported only when needed. Direct draws and `independent_draws` fall back to the public
API. The sampler has nothing to fall back to, and raises IncompatibleHypothesis.
"""

from __future__ import annotations

import contextlib
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from random import Random
from typing import TYPE_CHECKING, TypeAlias, TypeVar, cast
from unittest import mock

import hypothesis
from hypothesis import strategies as st

from lti_strategies import rolling

if TYPE_CHECKING:
    from hypothesis.internal.conjecture.data import ConjectureData
    from hypothesis.internal.intervalsets import IntervalSet

T = TypeVar("T")
Choice = TypeVar("Choice", bool, int, float, str, bytes)
# The choices that made a value, as Hypothesis would record them.
Choices: TypeAlias = list[int | float | str | bytes]
# Some choices, by their place among all.
Script: TypeAlias = Mapping[int, object]
_NO_SCRIPT: Script = {}

WORKING_VERSION = "6.177.3"
# Past these, a recursive strategy is taken never to end.
_DEEPEST, _MOST_CHOICES = 100, 100_000
_ANY_SIZE = 10**10

_SOURCES_OF_DEPENDENCE = (
    # Mixes in literals from whichever source files are imported, and caches them in the working
    # directory. One seed would then give other cases in another process or installation.
    ("providers", "HypothesisProvider", "_maybe_draw_constant"),
    # Spends most draws on variations of a few. Independent ones cover the same kinds of system
    # under every seed, and the strategies plant repetition themselves.
    ("engine", "ConjectureRunner", "generate_mutations_from"),
)


class IncompatibleHypothesis(Exception):
    """The installed release has changed what the sampler relies on. The message is one line."""


def _mismatch(cause: object) -> str:
    return (
        f"Hypothesis {hypothesis.__version__} has changed internals that lti-oracle uses "
        f"({' '.join(str(cause).split())}); version {WORKING_VERSION} works: "
        f"pip install hypothesis=={WORKING_VERSION}"
    )


_sampling = ContextVar[object]("sampling", default=None)


def _test_case(draw: st.DrawFn) -> object:
    """Recent releases of Hypothesis hand out a `draw` that is no method of it."""
    return _sampling.get() or getattr(draw, "__self__", None)


# Hypothesis spends most of a run on copying one strategy's draw over another's, which here gives
# near repeats. Choices made directly on its test case are spared that, and cost less.
def between(draw: st.DrawFn, low: int, high: int) -> int:
    if direct := getattr(_test_case(draw), "draw_integer", None):
        try:
            if isinstance(chosen := direct(min_value=low, max_value=high), int):
                return chosen
        except TypeError:
            pass
    return draw(st.integers(low, high))


def draw_bytes(draw: st.DrawFn, size: int) -> bytes:
    if direct := getattr(_test_case(draw), "draw_bytes", None):
        try:
            if isinstance(chosen := direct(min_size=size, max_size=size), bytes):
                return chosen
        except TypeError:
            pass
    return draw(st.binary(min_size=size, max_size=size))


@contextlib.contextmanager
def independent_draws() -> Iterator[None]:
    """Within this, what Hypothesis's engine draws depends on the seed alone."""
    with contextlib.ExitStack() as patches:
        for module, name, method in _SOURCES_OF_DEPENDENCE:
            try:
                owner = getattr(import_module(f"hypothesis.internal.conjecture.{module}"), name)
                if not callable(getattr(owner, method)):
                    raise AttributeError(f"{name}.{method} is no method")
            except (AttributeError, ImportError) as error:
                message = f"A seed may give other cases than usual. {_mismatch(error)}"
                warnings.warn(message, RuntimeWarning, stacklevel=1)
            else:
                patches.enter_context(mock.patch.object(owner, method, lambda *_, **__: None))
        yield


def sample(
    strategy: st.SearchStrategy[T], source: Random, free: float, script: Script = _NO_SCRIPT
) -> tuple[T, Choices] | None:
    """A value whose choices after the first `free` are the simplest, or None if it is rejected.

    A choice that `script` has is made as it says, if the strategy allows that there.
    """
    require_sampler()
    return _sample(strategy, source, free, script)


def shrink(
    strategy: st.SearchStrategy[T],
    choices: Choices,
    fails: Callable[[T], bool],
    settings: hypothesis.settings,
    spend: Callable[[], None],
) -> None:
    """Shows `fails` ever simpler values, starting from that of the choices.

    `spend` is called before each attempt, even one that will be rejected, and may raise to stop.
    """
    require_sampler()
    _shrink(strategy, choices, fails, settings, spend)


@cache
def require_sampler() -> None:
    """Tries the sampler and the shrinker on a known strategy, so no later error is theirs."""
    try:
        _rehearse()
    except (IncompatibleHypothesis, KeyboardInterrupt, SystemExit):
        raise
    # Hypothesis steers with exceptions that are no `Exception`.
    except BaseException as error:
        raise IncompatibleHypothesis(_mismatch(f"{type(error).__name__}: {error}")) from error


def _rehearse() -> None:
    @st.composite
    def cases(draw: st.DrawFn) -> tuple[object, ...]:
        hypothesis.assume(first := between(draw, 0, 1))
        rest = st.tuples(st.floats(0, 1), st.lists(st.integers(), max_size=2))
        return first, draw_bytes(draw, 1), draw(rest)

    def fails(case: tuple[object, ...]) -> bool:
        shown.append(case)
        if len(shown) > 1:
            raise _Rehearsed
        return True

    shown: list[tuple[object, ...]] = []
    # The simplest choice is rejected, and the first that this seed makes is not.
    rejected, sampled = (_sample(cases(), Random(0), free) for free in (0, math.inf))
    if rejected or not sampled or sampled[1][:1] != [1]:
        raise RuntimeError("the sampler's choices are not used")
    plain = hypothesis.settings(hypothesis.settings.get_profile("default"), database=None)
    with independent_draws(), contextlib.suppress(_Rehearsed):
        _shrink(cases(), sampled[1], fails, plain, lambda: None)
    if len(shown) < 2 or shown[0] != sampled[0]:
        raise RuntimeError("the shrinker does not start from the sampler's choices")


class _Rehearsed(BaseException):
    pass


def _sample(
    strategy: st.SearchStrategy[T], source: Random, free: float, script: Script = _NO_SCRIPT
) -> tuple[T, Choices] | None:
    from hypothesis.errors import StopTest, UnsatisfiedAssumption

    choices: Choices = []
    token = _sampling.set(data := _sampler()(source, free, choices, script))
    try:
        return _draw(data, strategy), choices
    except (StopTest, UnsatisfiedAssumption):
        return None
    finally:
        _sampling.reset(token)


def _draw(data: ConjectureData, strategy: st.SearchStrategy[T]) -> T:
    from hypothesis.control import BuildContext

    with BuildContext(data, wrapped_test=_draw):
        return data.draw(strategy)


def _shrink(
    strategy: st.SearchStrategy[T],
    choices: Choices,
    fails: Callable[[T], bool],
    settings: hypothesis.settings,
    spend: Callable[[], None],
) -> None:
    from hypothesis.errors import UnsatisfiedAssumption
    from hypothesis.internal.conjecture.data import ConjectureResult, Status
    from hypothesis.internal.conjecture.engine import ConjectureRunner, RunIsComplete
    from hypothesis.internal.escalation import InterestingOrigin

    origin = InterestingOrigin.from_exception(AssertionError())

    def test(data: ConjectureData) -> None:
        spend()
        try:
            value = _draw(data, strategy)
        except UnsatisfiedAssumption:
            data.mark_invalid()
        if fails(value):
            data.mark_interesting(origin)

    with contextlib.suppress(RunIsComplete):
        runner = ConjectureRunner(test, settings=settings, random=Random(0))
        start = runner.cached_test_function(choices)
        if isinstance(start, ConjectureResult) and start.status is Status.INTERESTING:
            runner.shrink(start, lambda data: data.status is Status.INTERESTING)


@cache
def _sampler() -> Callable[[Random, float, Choices, Script], ConjectureData]:
    from hypothesis.internal.conjecture.data import ConjectureData

    class Sampler(ConjectureData):
        """A test case that makes its own choices, and keeps none of the engine's books."""

        def __init__(self, source: Random, free: float, choices: Choices, script: Script) -> None:
            super().__init__(random=source)
            self.source, self.free, self.made, self.nesting = source, free, choices, 0
            self.script = script

        def _scripted(self, sampled: Choice, is_allowed: Callable[[Choice], bool]) -> Choice:
            wanted = self.script.get(len(self.made))
            is_alike = type(wanted) is type(sampled)
            return (
                cast(Choice, wanted) if is_alike and is_allowed(cast(Choice, wanted)) else sampled
            )

        def draw(self, strategy: st.SearchStrategy[T], *_: object, **__: object) -> T:
            strategy.validate()
            if self.nesting >= _DEEPEST or strategy.is_empty:
                self.mark_invalid()
            self.nesting += 1
            try:
                return strategy.do_draw(self)
            finally:
                self.nesting -= 1

        def _choose(
            self,
            simplest: Choice,
            sampled: Choice,
            forced: Choice | None,
            observe: bool,
            unknown: dict[str, object],
        ) -> Choice:
            if unknown:
                # To ignore a constraint would give values that the strategy rules out.
                raise IncompatibleHypothesis(_mismatch(f"a draw takes {', '.join(unknown)}"))
            if (made := len(self.made)) >= _MOST_CHOICES:
                self.mark_invalid()
            chosen = forced if forced is not None else sampled if made < self.free else simplest
            if observe:
                self.made.append(chosen)
            return chosen

        def draw_integer(
            self,
            min_value: int | None = None,
            max_value: int | None = None,
            *,
            weights: dict[int, float] | None = None,
            shrink_towards: int = 0,
            forced: int | None = None,
            observe: bool = True,
            **unknown: object,
        ) -> int:
            simplest = rolling.simplest_integer(min_value, max_value)
            sampled = rolling.integer(self.source, min_value, max_value)
            if self.script:
                sampled = self._scripted(
                    sampled, lambda x: rolling.is_within(x, min_value, max_value)
                )
            return self._choose(simplest, sampled, forced, observe, unknown)

        def draw_float(
            self,
            min_value: float = -math.inf,
            max_value: float = math.inf,
            *,
            allow_nan: bool = True,
            smallest_nonzero_magnitude: float = math.ulp(0),
            forced: float | None = None,
            observe: bool = True,
            **unknown: object,
        ) -> float:
            floats = rolling.Floats(min_value, max_value, allow_nan, smallest_nonzero_magnitude)
            sampled = self._scripted(floats.roll(self.source), floats.__contains__)
            return self._choose(floats.simplest(), sampled, forced, observe, unknown)

        def draw_string(
            self,
            intervals: IntervalSet,
            *,
            min_size: int = 0,
            max_size: int = _ANY_SIZE,
            forced: str | None = None,
            observe: bool = True,
            **unknown: object,
        ) -> str:
            letter, count = intervals.char_in_shrink_order, len(intervals)
            size = rolling.size(self.source, min_size, max_size) if count else 0
            sampled = "".join(letter(rolling.index(self.source, count)) for _ in range(size))
            sampled = self._scripted(
                sampled, lambda x: min_size <= len(x) <= max_size and all(y in intervals for y in x)
            )
            simplest = letter(0) * min_size if count else ""
            return self._choose(simplest, sampled, forced, observe, unknown)

        def draw_bytes(
            self,
            min_size: int = 0,
            max_size: int = _ANY_SIZE,
            *,
            forced: bytes | None = None,
            observe: bool = True,
            **unknown: object,
        ) -> bytes:
            sampled = self.source.randbytes(rolling.size(self.source, min_size, max_size))
            sampled = self._scripted(sampled, lambda x: min_size <= len(x) <= max_size)
            return self._choose(bytes(min_size), sampled, forced, observe, unknown)

        def draw_boolean(
            self,
            p: float = 0.5,
            *,
            forced: bool | None = None,
            observe: bool = True,
            **unknown: object,
        ) -> bool:
            sampled = self._scripted(self.source.random() < p, lambda x: 0 < p < 1)
            return self._choose(p >= 1, sampled, forced, observe, unknown)

    return Sampler
