"""From a recorded call to its questions, by its library's table."""

import inspect
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from lti_certify.targets.questions import (
    NONLINEAR,
    NotJudged,
    Questions,
    Translation,
    kind,
    not_modelled,
)
from lti_certify.watching.copies import thawed
from lti_certify.watching.libraries import adapter_of, mapping
from lti_certify.watching.records import Raised, Recorded

# What a translation meets if the arguments are not what the library documents.
UNREADABLE = ArithmeticError, AttributeError, LookupError, StopIteration, TypeError, ValueError

_signature = cache(inspect.signature)


def too_old(function: str, versions: Mapping[str, str]) -> str | None:
    """Why no call of this release can be read, if that is so."""
    package, oldest = mapping(adapter_of(function)).OLDEST
    numbers = tuple(map(int, re.findall(r"\d+", versions.get(package, ""))[:2]))
    wanted = ".".join(map(str, oldest))
    return f"watch needs {package} {wanted} or later" if () < numbers < oldest else None


def _is_nonlinear(value: Any) -> bool:
    return any(map(_is_nonlinear, value)) if isinstance(value, list) else kind(value) == NONLINEAR


def _keywords(record: Recorded, translation: Translation, given: dict[str, Any]) -> dict[str, Any]:
    assert translation is not None
    library, parameters = mapping(adapter_of(record.function)), _signature(translation).parameters
    takes_any = any(x.kind is x.VAR_KEYWORD for x in parameters.values())
    kept = {name: x for name, x in record.settings.items() if name in parameters}
    for name, value in given.items():
        own = name if name in parameters else library.SYNONYMS.get(name)
        if own in parameters or takes_any:
            kept[own if own in parameters else name] = value
        elif name not in library.HARMLESS and value is not None:
            raise not_modelled(f"the option {name}")
    return kept


def questions(record: Recorded) -> Questions:
    """Raises NotJudged, perhaps after some questions."""
    arguments, keywords, got = map(thawed, (record.arguments, record.keywords, record.result))
    translation = mapping(adapter_of(record.function)).CALLS[record.function]
    if translation is None:
        is_nonlinear = _is_nonlinear([*arguments, *keywords.values()])
        raise not_modelled(NONLINEAR if is_nonlinear else record.function.rpartition(".")[2])
    keywords = _keywords(record, translation, keywords)
    try:
        _signature(translation).bind(got, *arguments, **keywords)
    except TypeError:
        raise not_modelled("these options") from None
    try:
        yield from translation(got, *arguments, **keywords)
    except (*UNREADABLE, RuntimeError):
        if record.raised:
            raise NotJudged(f"it raised {Raised(*record.raised).kinds[0]}") from None
        raise NotJudged("its arguments have a form that the judge cannot read") from None
