"""Runs a user's specification. Whatever goes wrong in it is an error with its file and line."""

from __future__ import annotations

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, lru_cache, partial
from inspect import getmodule, unwrap
from pathlib import Path
from types import FrameType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

from hypothesis.errors import HypothesisDeprecationWarning, UnsatisfiedAssumption

from lti_certify.cases.arguments import Argument, Case, Listed, kind_of
from lti_certify.checks.pace import Pace
from lti_certify.compare.answers import Answer
from lti_certify.compare.general.choices import Choice
from lti_certify.compare.general.constraints import Constraint
from lti_certify.compare.general.measured import Measured
from lti_certify.compare.general.nearby import Nearby
from lti_certify.compare.general.numbers import Numbers
from lti_certify.compare.general.parts import Parts
from lti_certify.compare.general.polynomials import Polynomial
from lti_certify.compare.general.reading import NoReference, measured
from lti_certify.compare.general.roots import Roots
from lti_certify.compare.probes import Acceptance, Probe
from lti_certify.compare.reference import Reference
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.errors import SpecificationError
from lti_certify.core.precision import precision
from lti_certify.core.userfiles import line_of, noting_files, place
from lti_oracle import working_precision

A = TypeVar("A")
R = TypeVar("R")

# For python-flint's balls, so that a specification need not choose.
_BITS = 512
_LONGEST_INPUT = 300
_PRECISE = "lti_certify.precise"

# What `precise` multiplies each angle and exponent by.
angle_factor = ContextVar("angle_factor", default=Fraction(1))


@dataclass(frozen=True)
class Predicate:
    """What a specification returns where no one answer is right.

    `holds` gets the target's answer, exactly, in the form of the example `like`. It returns a truth
    value, or a residual that is zero for a right answer.
    """

    holds: Callable[[Any], object]
    like: object


class _Trace(NamedTuple):
    """Lines of the user's file."""

    returned: int | None
    # Where an exact number was first turned into a float.
    rounded: int | None


class Specification:
    def __init__(self, function: Callable[..., object], parameters: Sequence[str]) -> None:
        self.function, self.parameters, self.name = function, parameters, function.__name__
        code = unwrap(function).__code__
        self.file, self.line = code.co_filename, code.co_firstlineno
        self.pace = Pace(self.name, place(self.file, self.line))
        # A case is solved once when it is drawn, and needed again when it is judged.
        self._solved = lru_cache(maxsize=64)(lambda case, key: self._solve(case))

    def error(
        self, cause: str, error: BaseException | None = None, line: int | None = None
    ) -> SpecificationError:
        line = line or (line_of(error, self.file) if error else None) or self.line
        return SpecificationError(f"{place(self.file, line)}: {self.name} {cause}")

    def solve(self, case: Case) -> Measured | None:
        """None if it does not assume this case, or the target's floats cannot hold the answer."""
        return self._solved(case, (precision(), *map(type, case)))

    def reference(self, case: Case, result: Measured) -> Reference:
        """The factor on angles is one more argument to move."""
        moved = *case, Fraction(1)
        return result.among(Nearby(cache(self._solve_moved), moved, result.scale_in(case)))

    @cached_property
    def is_exact(self) -> bool:
        """What went through `precise` is rational, and yet not exact."""
        named = unwrap(self.function).__globals__.values()
        modules = [getmodule(x) for x in named if isinstance(x, FunctionType | ModuleType)]
        return not any(module and module.__name__ == _PRECISE for module in modules)

    def _solve_moved(self, moved: Case) -> Measured | None:
        """These are arguments that it was never promised, so it may fail on them."""
        factor = moved[-1]
        assert isinstance(factor, Fraction)
        token = angle_factor.set(factor)
        try:
            return _quietly(self._solve, moved[:-1])
        finally:
            angle_factor.reset(token)

    def _call(self, case: Case) -> object:
        return self.function(**dict(zip(self.parameters, map(_given, case), strict=True)))

    def _solve(self, case: Case) -> Measured | None:
        def read(value: object) -> Measured:
            return self._condition(value, case) if isinstance(value, Predicate) else measured(value)

        result = self._run(partial(self._call, case), read, self._inputs(case))
        limits = precision()
        with contextlib.suppress(OverflowError):
            # Leaves room for the products on the way to it.
            return result if result and result.largest < limits.largest * limits.epsilon else None
        return None

    def _inputs(self, case: Case, answer: Case = ()) -> Callable[[], str]:
        def text() -> str:
            named = zip([*self.parameters, "the answer"], case + answer, strict=False)
            whole = ", ".join(f"{name} = {kind_of(x).text(x)}" for name, x in named)
            whole = " ".join(whole.split())
            return whole[:_LONGEST_INPUT] + "…" * (len(whole) > _LONGEST_INPUT)

        return text

    def _run(
        self,
        call: Callable[[], object],
        read: Callable[[object], Measured],
        inputs: Callable[[], str],
    ) -> Measured | None:
        with _running(), self.pace.timing(inputs):
            try:
                value = call()
            except UnsatisfiedAssumption:
                return None
            except (Exception, SystemExit) as error:
                cause = f"raised {type(error).__name__}: {error}, for {inputs()}"
                raise self.error(cause, error) from None
            try:
                return read(value)
            except OverflowError:
                return None
            except (NoReference, RecursionError) as error:
                what = (
                    error if isinstance(error, NoReference) else "a list that is nested too deeply"
                )
                raise self.error(f"returned {what}", line=self._traced(call).returned) from None

    def _condition(self, predicate: Predicate, case: Case) -> Constraint:
        def test(answer: Argument) -> Choice | Numbers | None:
            call = lambda: predicate.holds(_given(answer))  # noqa: E731
            outcome = self._run(call, _outcome, self._inputs(case, (answer,)))
            assert outcome is None or isinstance(outcome, Choice | Numbers)
            return outcome

        like = measured(predicate.like)
        if not callable(predicate.holds) or _has_roots(like):
            raise NoReference("a Predicate that has no function, or an example with roots in it")
        return Constraint(like, test, partial(_quietly, test), partial(self._probe, case))

    def _probe(self, case: Case, answer: Answer[object]) -> Probe:
        """Only the specification can tell whether another answer is right, so a script asks it."""
        arithmetic = "exact" if answer.exact else precision().name
        return Probe(Acceptance(Path(self.file), self.name, answer.name, case, arithmetic), True)

    def with_doubts(self, judgement: Judgement, case: Case) -> Judgement:
        """A float inside a matrix or a system looks exact, so a finding warns of one."""
        with _running(), self.pace.timing(self._inputs(case)):
            line = self._traced(partial(self._call, case)).rounded
        doubt = f"\n(perhaps not exact: {Path(self.file).name}, line {line} works with a float)"
        return replace(judgement, expected=judgement.expected + doubt) if line else judgement

    def _traced(self, call: Callable[[], object]) -> _Trace:
        returned, rounded = list[int](), list[int]()

        def watch(frame: FrameType, event: str, _: object) -> None:
            if event == "return" and frame.f_code.co_filename == self.file:
                returned.append(frame.f_lineno)
            elif event == "call" and frame.f_code.co_name == "__float__":
                caller = frame.f_back
                while caller and caller.f_globals.get("__name__") in ("fractions", "numbers"):
                    caller = caller.f_back
                if caller and caller.f_code.co_filename == self.file:
                    rounded.append(caller.f_lineno)

        earlier = sys.getprofile()
        sys.setprofile(watch)
        try:
            with contextlib.suppress(Exception):
                call()
        finally:
            sys.setprofile(earlier)
        return _Trace(returned[-1] if returned else None, rounded[0] if rounded else None)


@contextlib.contextmanager
def _running() -> Iterator[None]:
    with working_precision(_BITS), noting_files(), warnings.catch_warnings():
        # Hypothesis does not expect `assume` outside a test.
        warnings.simplefilter("ignore", HypothesisDeprecationWarning)
        yield


def _quietly(function: Callable[[A], R], argument: A) -> R | None:
    with contextlib.suppress(SpecificationError):
        return function(argument)
    return None


def _given(value: Argument) -> object:
    """Each call gets lists of its own."""
    if isinstance(value, tuple):
        return (list if isinstance(value, Listed) else tuple)(map(_given, value))
    return value


def _outcome(value: object) -> Choice | Numbers:
    result = measured(list(value) if type(value) is tuple else value)
    if isinstance(result, Polynomial):
        return result.coefficients()
    if isinstance(result, Numbers) or (isinstance(result, Choice) and not isinstance(value, str)):
        return result
    raise NoReference(
        f"a predicate that gave a {type(value).__name__}, and no truth value or residual"
    )


def _has_roots(result: Measured) -> bool:
    return (
        any(map(_has_roots, result.parts))
        if isinstance(result, Parts)
        else isinstance(result, Roots)
    )
