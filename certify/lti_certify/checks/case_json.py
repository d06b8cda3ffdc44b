"""The arguments of a case as JSON, and back. Reading evaluates nothing."""

from collections.abc import Mapping

from lti_certify.cases.arguments import Argument, Case, Parameter, kind_of
from lti_certify.cases.arguments.described import Described
from lti_certify.checks.check import Check
from lti_oracle import OracleError


def literals(named: Mapping[str, Argument]) -> dict[str, object]:
    return {name: kind_of(value).literal(value) for name, value in named.items()}


def types(named: Mapping[str, Argument]) -> dict[str, object]:
    """A user's operation declares no kinds, so they are stored beside each of its cases."""
    return {name: kind_of(value).type_of(value) for name, value in named.items()}


def is_described(check: Check) -> bool:
    """Whether its cases can be read only with their `types`."""
    return any(isinstance(x, Described) for x in check.parameters.values())


def read_case(
    check: Check, stored: object, described: object = None, is_admitted: bool = False
) -> Case:
    """Raises ValueError, with the cause, unless this is a case that the check can be given."""
    given = stored if isinstance(stored, dict) else {}
    kinds = check.wanted(given)
    if given.keys() != kinds.keys():
        raise ValueError(f"the input of {check.id} must have the keys {', '.join(kinds)}")
    if is_described(check):
        return tuple(map(read_described(given, described).__getitem__, kinds))
    case = tuple(_read(kinds, given).values())
    try:
        if is_admitted or check.admits(case):
            return case
    except (ArithmeticError, OracleError):
        pass
    raise ValueError(f"the input does not meet the hypotheses of {check.id}")


def read_described(stored: object, described: object) -> dict[str, Argument]:
    """The arguments of a user's operation, by the `types` that were stored with them."""
    if not (
        isinstance(stored, dict)
        and isinstance(described, dict)
        and stored.keys() == described.keys()
    ):
        raise ValueError("the input and its types must be objects with the same keys")
    return _read({name: Described(x) for name, x in described.items()}, stored)


def _read(kinds: Mapping[str, Parameter], stored: Mapping[str, object]) -> dict[str, Argument]:
    named = {}
    for name, kind in kinds.items():
        try:
            named[name] = kind.read(stored[name])
        except (ArithmeticError, KeyError, RecursionError, TypeError, ValueError) as error:
            cause = f"the key {error} is missing" if isinstance(error, KeyError) else error
            raise ValueError(f"{name}: {cause}") from None
    return named
