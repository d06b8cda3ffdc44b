"""The libraries that can be watched, each with the table of its calls beside its adapter."""

import re
from functools import cache
from importlib import import_module
from types import ModuleType

# For each module whose import starts the watching, the name of its adapter.
ADAPTERS = {
    "control": "python-control",
    "control.matlab": "python-control",
    "scipy.linalg": "scipy",
    "scipy.signal": "scipy",
}
PACKAGES = {module.partition(".")[0]: adapter for module, adapter in ADAPTERS.items()}
# Beside the operators, these connect or convert systems, and tell the user nothing about them.
_ARITHMETIC = re.compile(
    r"__(r?(add|sub|mul|truediv)|pow|neg|new)__|series|parallel|negate|feedback|lft|append|augw"
    r"|(inter)?connect|(to_|(ss|tf|zpk|sos)2)?(ss|tf|zpk|sos)(data)?"
)


def name_of(function: str) -> str:
    return function.rpartition(".")[2]


def is_arithmetic(function: str) -> bool:
    return bool(_ARITHMETIC.fullmatch(name_of(function)))


def adapter_of(function: str) -> str:
    return PACKAGES[function.partition(".")[0]]


@cache
def mapping(adapter: str) -> ModuleType:
    """It has CALLS, OBJECTS, SPECIFIED, SYNONYMS, HARMLESS, OLDEST and `settings`."""
    return import_module(f"lti_certify.targets.adapters._{adapter.replace('-', '_')}_calls")
