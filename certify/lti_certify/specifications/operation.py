"""Declares an operation: what is drawn, and a function that gives the exact answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from inspect import getdoc
from typing import TypeAlias

from hypothesis.strategies import SearchStrategy

from lti_certify.arguments import FORMS, SYSTEM, Case, Parameter
from lti_certify.checks.check import Check
from lti_certify.targets.offer import Offer
from lti_oracle import StateSpace

Drawing: TypeAlias = SearchStrategy[Case] | Callable[[Offer], SearchStrategy[Case]]


@dataclass(frozen=True)
class Cases:
    """What a bundled operation is tried on. `Check` says what each field means."""

    planted: Drawing
    physical: Drawing | None = None
    improper: SearchStrategy[Case] | None = None
    accepts: Callable[..., bool] = lambda *case: True
    around: Callable[..., Iterable[Case]] | None = None
    subject: Callable[..., StateSpace] | None = None
    most_states: int = 40
    max_order: int | None = None
    is_loop: bool = False
    is_exact: bool = False
    has_vectors: bool = True


@dataclass(frozen=True)
class _EitherForm:
    is_optional: bool = False

    def optional(self) -> _EitherForm:
        return _EitherForm(True)

    def of(self, form: str) -> Parameter:
        return SYSTEM[form].optional() if self.is_optional else SYSTEM[form]


EITHER_FORM = _EitherForm()


def in_both_forms(cases: Callable[[str], Cases]) -> dict[str, Cases]:
    """For a function `x_name`, which then declares `ss_name` and `tf_name`."""
    return {form: cases(form) for form in FORMS}


class Operation:
    def __init__(self, function, cases, parameters):
        self.checks = []
        for form, one in cases.items() if isinstance(cases, dict) else [("x", cases)]:
            kinds = {
                k: x.of(form) if isinstance(x, _EitherForm) else x for k, x in parameters.items()
            }
            name = function.__name__
            self.checks.append(
                _check(form + name[1:] if form != "x" else name, function, one, kinds)
            )


def _check(name, function, cases, kinds):
    def drawing(x):
        return (lambda offer: x) if isinstance(x, SearchStrategy) else x

    def judge(session, *case):
        return session.hold(name, case, lambda: function(*case))

    return Check(
        name,
        (name,),
        kinds,
        drawing(cases.planted),
        judge,
        getdoc(function),
        cases.accepts,
        is_loop=cases.is_loop,
        around=cases.around,
        max_order=cases.max_order,
        is_exact=cases.is_exact,
        expect=(lambda *case: function(*case).expect()) if cases.has_vectors else None,
        physical=drawing(cases.physical),
        most_states=cases.most_states,
        improper=cases.improper if any(x.name == "tf" for x in kinds.values()) else None,
        subject=cases.subject,
    )


def operation(cases, /, **parameters):
    return lambda function: Operation(function, cases, parameters)


def declared_in(module):
    return [x for x in vars(module).values() if isinstance(x, Operation)]
