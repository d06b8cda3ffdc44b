"""`@operation`: declares what is drawn, on a function that gives the exact answer."""

from __future__ import annotations

import contextlib
import inspect
import json
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import update_wrapper
from types import ModuleType
from typing import Generic, ParamSpec, TypeVar

from lti_certify.checks.bundled import Cases, bundled_checks
from lti_certify.checks.check import Check
from lti_certify.checks.own.by_argument import as_argument
from lti_certify.checks.own.declaring import own_check
from lti_certify.checks.session import Session
from lti_certify.compare.verdicts import settled
from lti_certify.core.errors import SpecificationError
from lti_certify.core.precision import PRECISIONS, working_in
from lti_certify.core.userfiles import place
from lti_certify.targets import wire
from lti_certify.targets.recorded import Recorded

P = ParamSpec("P")
R = TypeVar("R", covariant=True)

_declared: ContextVar[list[Operation[..., object]] | None] = ContextVar("declared", default=None)


class Operation(Generic[P, R]):
    """It can still be called, so one specification may build on another."""

    def __init__(self, function: Callable[P, R], checks: list[Check]) -> None:
        update_wrapper(self, function)
        self._function, self.checks = function, checks

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> R:
        return self._function(*arguments, **named)

    def verdict(self, answer: object, *arguments: object, precision: str = "double") -> str:
        """On one answer to these arguments: "pass", "inaccurate", "wrong" or "ill_posed".

        `precision` is a target's, or "exact". Arguments that the specification does not
        assume give "unsupported".
        """
        if precision not in (*PRECISIONS, "exact"):
            raise ValueError(
                f"precision is one of {', '.join(PRECISIONS)} and exact, not {precision!r}"
            )
        recorded = Recorded(wire.decode(json.loads(json.dumps(wire.encode(answer)))))
        case = tuple(map(as_argument, arguments))
        session = Session(recorded, "exact" if precision == "exact" else "float")
        with working_in("double" if precision == "exact" else precision):
            judgement = settled(lambda: self.checks[0].judge(session, *case))
        return judgement.verdict.value


def operation(
    cases: Cases | dict[str, Cases] | None = None, title: str = "", /, **parameters: object
) -> Callable[[Callable[P, R]], Operation[P, R]]:
    """Makes an operation of a function that returns the exact answer. It needs no tolerance.

    Each keyword is a Hypothesis strategy for the argument of that name. A bundled operation draws
    whole `cases` instead, has a `title` for its result, and its keywords are kinds of argument.
    """
    caller = sys._getframe(1)
    here = place(caller.f_code.co_filename, caller.f_lineno)
    if not isinstance(cases, Cases | dict | None):
        example = "@operation(gain=decimals(0.1, 10))"
        raise SpecificationError(
            f"{here}: give a strategy for each argument by name, as in {example}"
        )

    def declare(function: Callable[P, R]) -> Operation[P, R]:
        if not inspect.isfunction(inspect.unwrap(function)) or isinstance(function, Operation):
            raise SpecificationError(f"{here}: @operation goes on a plain function")
        checks = (
            bundled_checks(function, cases, title, parameters)
            if cases
            else [own_check(function, parameters)]
        )
        made = Operation(function, checks)
        if (declared := _declared.get()) is not None:
            declared.append(made)
        return made

    return declare


@contextlib.contextmanager
def recording() -> Iterator[list[Operation[..., object]]]:
    """Collects the operations that are declared meanwhile, even one that another replaces."""
    token = _declared.set(declared := list[Operation[..., object]]())
    try:
        yield declared
    finally:
        _declared.reset(token)


def declared_in(module: ModuleType) -> list[Operation[..., object]]:
    return [x for x in vars(module).values() if isinstance(x, Operation)]


def names_of(*declared: Operation[..., object]) -> set[str]:
    return {check.id for one in declared for check in one.checks}


def place_of(declared: Operation[..., object]) -> str:
    code = inspect.unwrap(declared).__code__
    return place(code.co_filename, code.co_firstlineno)
