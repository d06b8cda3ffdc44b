"""A realistic fault as a target of its own, and its witness as a case."""

from fractions import Fraction
from pathlib import Path

import numpy as np

from lti_oracle import Matrix, StateSpace, TransferCoefficients

from .registry import FAULTS


def target_source(name):
    return f"""
import sys
sys.path.insert(0, {str(Path(__file__).parents[4])!r})
from tests.certify.specimens.realistic import FAULTS
{FAULTS[name].operation} = FAULTS[{name!r}].function
"""


def case_of(check, arguments):
    return tuple(map(_exact, check.parameters.values(), arguments))


def _exact(kind, value):
    match kind.name:
        case "ss":
            return StateSpace(*value)
        case "tf":
            return TransferCoefficients(*value)
        case "number":
            return Fraction(value)
        case "point":
            return complex(value)
        case "tuple":
            return tuple(map(complex, value))
        case "integer" | "label":
            return value
    return Matrix(np.asarray(value))
