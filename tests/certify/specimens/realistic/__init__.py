"""Faults of the kinds that real control code has, each with a physical plant that shows it."""

import importlib
import pkgutil

from .registry import FAULTS

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

__all__ = ["FAULTS"]
