"""Certifies control software against the exact oracle. `__all__` lists its public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lti_certify.assertions import (
        assert_meets,
        assert_same_poles,
        assert_same_system,
        assert_same_zeros,
    )
    from lti_certify.checks.operation import operation
    from lti_certify.checks.own.specification import Predicate
    from lti_certify.compare.general.reading import Within
    from lti_certify.lab.claims import conjecture
    from lti_certify.watching.block import watch

__all__ = [
    "Predicate",
    "Within",
    "assert_meets",
    "assert_same_poles",
    "assert_same_system",
    "assert_same_zeros",
    "conjecture",
    "operation",
    "watch",
]
_MODULES = {
    "Predicate": "checks.own.specification",
    "Within": "compare.general.reading",
    "conjecture": "lab.claims",
    "operation": "checks.operation",
    "watch": "watching.block",
}


def __getattr__(name: str) -> object:
    # Loaded on demand: pytest imports this package in every run, for the plugin.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'assertions')}"), name)
