"""The libraries that can be watched, each with the table of its calls beside its adapter."""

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


def adapter_of(function: str) -> str:
    return PACKAGES[function.partition(".")[0]]


@cache
def mapping(adapter: str) -> ModuleType:
    """It has CALLS, OBJECTS, SYNONYMS, HARMLESS, OLDEST and `settings`, and needs only NumPy."""
    return import_module(f"lti_certify.targets.adapters._{adapter.replace('-', '_')}_calls")
