"""Faulty implementations. Each replaces one operation of a correct target, and is mostly right."""

import importlib
import pkgutil
from pathlib import Path

from tests.certify.specimens.faults.registry import FAULTS
from tests.certify.specimens.sound import FAMILIES

for module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{module.name}")

_CORRECT = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[4])!r})
from tests.certify.specimens.exact_then_rounded import *
from tests.certify.specimens.careful_numpy import *
from tests.certify.specimens.faults import FAULTS
""" + "".join(f"from tests.certify.specimens.sound.{x.stem} import *\n" for x in FAMILIES)


def target_source(name=None):
    """A target with this one fault, or with none."""
    return _CORRECT + (f"{FAULTS[name].operation} = FAULTS[{name!r}].function\n" if name else "")
