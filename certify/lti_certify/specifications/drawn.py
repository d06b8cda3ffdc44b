"""The cases of an operation that has a strategy for each argument."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st
from hypothesis.errors import UnsatisfiedAssumption

from lti_certify.arguments import Argument, Case, Listed
from lti_certify.errors import CannotRun
from lti_certify.specifications.calling import Specification
from lti_oracle import Matrix, Poly, PolyMatrix, StateSpace, TransferCoefficients, TransferMatrix
from lti_strategies.draws import drawn
from lti_strategies.internals import IncompatibleHypothesis

_EXACT = Matrix, Poly, PolyMatrix, StateSpace, TransferCoefficients, TransferMatrix


def cases_of(
    specification: Specification, strategies: Mapping[str, st.SearchStrategy[object]]
) -> st.SearchStrategy[Case]:
    def argument(draw: st.DrawFn, name: str) -> Argument:
        try:
            return as_argument(draw(strategies[name]))
        except (CannotRun, IncompatibleHypothesis, UnsatisfiedAssumption):
            raise
        except Exception as error:
            cause = f"cannot draw {name}: {type(error).__name__}: {error}"
            raise specification.error(cause, error) from None

    return drawn(lambda draw: tuple(argument(draw, name) for name in specification.parameters))


def as_argument(value: object) -> Argument:
    """A float stands for its exact value. One that is not finite has none, and is passed over."""
    if isinstance(value, np.ndarray | np.generic):
        items = as_argument(value.tolist())
        is_matrix = isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind == "f"
        return Matrix(value) if is_matrix else items
    if isinstance(value, str):
        return str.__str__(value)
    if value is None or isinstance(value, (bool, *_EXACT)):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal | complex):
        if not np.isfinite(complex(value)):
            reject()
        return value if isinstance(value, complex) else Fraction(float(value))
    if isinstance(value, list | tuple):
        return (Listed if isinstance(value, list) else tuple)(map(as_argument, value))
    raise TypeError(
        f"a target cannot be given a {type(value).__name__}. Draw numbers, texts, matrices, "
        "polynomials, systems, or lists of those"
    )
