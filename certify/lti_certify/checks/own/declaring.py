"""The check of an operation that has a strategy for each argument, as a user's has."""

import inspect
from collections.abc import Callable, Mapping

from hypothesis.strategies import SearchStrategy

from lti_certify.cases.arguments import Argument
from lti_certify.cases.arguments.described import Described
from lti_certify.checks.check import Check
from lti_certify.checks.own.by_argument import cases_of
from lti_certify.checks.own.specification import Specification
from lti_certify.checks.own.strategies import Strategies
from lti_certify.checks.session import Session
from lti_certify.compare.expectations import Expectation
from lti_certify.compare.reference import Reference
from lti_certify.compare.verdicts import Decided, Judgement, Verdict
from lti_certify.core.reasons import Reason

# The protocol opens with a request of this name.
_RESERVED = "describe"


def own_check(function: Callable[..., object], strategies: Mapping[str, object]) -> Check:
    """Raises SpecificationError unless the strategies fit the function."""
    parameters = inspect.signature(function).parameters
    specification = Specification(function, [name for name in parameters if name in strategies])
    if cause := _flaw(specification.name, parameters, strategies):
        raise specification.error(cause)
    drawn = {name: x for name, x in strategies.items() if isinstance(x, SearchStrategy)}
    cases, name = cases_of(specification, drawn), specification.name

    def judge(session: Session, *case: Argument) -> Judgement:
        outside = Judgement(Verdict.UNSUPPORTED, Reason.OUTSIDE_DOMAIN)

        def reference() -> Reference:
            if (result := specification.solve(case)) is None:
                raise Decided(outside)
            return specification.reference(case, result)

        # A case that has had an answer is known to be assumed.
        if session.precedent is None and specification.solve(case) is None:
            return outside
        found = session.hold(name, case, reference, specification.is_exact)
        is_blamed = found.verdict.fails(strict=True) and found.verdict is not Verdict.CRASHED
        return specification.with_doubts(found, case) if is_blamed else found

    def expect(*case: Argument) -> Expectation | None:
        result = specification.solve(case)
        return None if result is None else specification.reference(case, result).expect()

    return Check(
        name,
        (name,),
        dict.fromkeys(specification.parameters, Described()),
        Strategies(cases, accepts=lambda *case: specification.solve(case) is not None),
        judge,
        " ".join((inspect.getdoc(function) or f"What the specification {name} gives.").split()),
        expect=expect,
        pace=specification.pace,
    )


def _flaw(
    name: str, parameters: Mapping[str, inspect.Parameter], strategies: Mapping[str, object]
) -> str | None:
    if not name.isidentifier() or name.startswith("_") or name == _RESERVED:
        return "is no name that a target can offer"
    for key, parameter in parameters.items():
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            return f"must take its arguments by name, and {key} has none"
        if key not in strategies and parameter.default is parameter.empty:
            return f"has no strategy for {key}; give one, such as {key}=decimals(0.1, 10)"
    for key, strategy in strategies.items():
        if key not in parameters:
            return f"has a strategy for {key}, which is not among its parameters"
        if not isinstance(strategy, SearchStrategy):
            return f"needs a Hypothesis strategy for {key}, not {strategy!r:.60}"
    return None if strategies else "needs at least one argument to draw"
