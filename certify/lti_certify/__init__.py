"""Certifies control software against the exact oracle. `__all__` lists its public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lti_certify.assertions import assert_same_poles, assert_same_system, assert_same_zeros
    from lti_certify.lab.claims import conjecture

__all__ = ["assert_same_poles", "assert_same_system", "assert_same_zeros", "conjecture"]


def __getattr__(name: str) -> Any:
    # Loaded on demand: pytest imports this package in every run, for the plugin.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "lab.claims" if name == "conjecture" else "assertions"
    return getattr(import_module(f"{__name__}.{module}"), name)
