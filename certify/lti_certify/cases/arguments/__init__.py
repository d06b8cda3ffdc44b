"""The kinds of argument. Each knows how to round, send, print, store, shrink and perturb a value.

A case holds plain exact values, and `kind_of` finds the kind of each.
"""

from lti_certify.cases.arguments.kind import (
    Argument,
    Case,
    Encoding,
    Kind,
    Parameter,
    Role,
    kind_of,
)
from lti_certify.cases.arguments.lists import POLES, Listed, Lists
from lti_certify.cases.arguments.matrices import Matrices, PolynomialMatrices, Polynomials
from lti_certify.cases.arguments.scalars import (
    COUNT,
    FREQUENCY,
    HORIZON,
    METHOD,
    NUMBER,
    PERIOD,
    POINT,
)
from lti_certify.cases.arguments.signals import SIGNAL
from lti_certify.cases.arguments.systems import FORMS, SOS, SS, SYSTEM, TF, systems_of
from lti_certify.cases.arguments.whole_cases import (
    complexity,
    is_binary64,
    numbers_in,
    plain,
    rounded_case,
)

__all__ = [
    "COUNT",
    "FORMS",
    "FREQUENCY",
    "HORIZON",
    "METHOD",
    "NUMBER",
    "PERIOD",
    "POINT",
    "POLES",
    "SIGNAL",
    "SOS",
    "SS",
    "SYSTEM",
    "TF",
    "Argument",
    "Case",
    "Encoding",
    "Kind",
    "Listed",
    "Lists",
    "Matrices",
    "Parameter",
    "PolynomialMatrices",
    "Polynomials",
    "Role",
    "complexity",
    "is_binary64",
    "kind_of",
    "numbers_in",
    "plain",
    "rounded_case",
    "systems_of",
]
