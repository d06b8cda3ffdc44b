"""The exact arguments of a case, as the plain values that a target receives."""

from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np

from lti_certify.judge.floats import Array, array, vector
from lti_certify.targets import wire
from lti_oracle import Matrix, Poly, PolyMatrix, StateSpace, TransferCoefficients

# "integer" makes integer arrays of the whole ones, and leaves the others as floats.
# "column-major" is floats in another memory layout, which the worker arranges.
Numbers: TypeAlias = Literal["float", "integer", "exact", "column-major"]


def plain(value: Any, numbers: Numbers) -> Any:
    match value:
        case StateSpace() | TransferCoefficients():
            dt = value.dt if numbers == "exact" else float(value.dt)
            if isinstance(value, StateSpace):
                A, B, C, D = (plain(part, numbers) for part in value._parts().values())
                return wire.StateSpace(A, B, C, D, dt)
            return wire.TransferMatrix(plain(value.num, numbers), plain(value.den, numbers), dt)
        case PolyMatrix():
            return [[plain(entry, numbers) for entry in row] for row in value.tolist()]
        case Matrix() if numbers == "exact":
            return np.array(value.tolist(), dtype=object).reshape(value.shape)
        case Poly() if numbers == "exact":
            return np.array(value.coefficients(), dtype=object)
        case Matrix():
            return _narrowed(array(value), numbers)
        case Poly():
            return _narrowed(vector(value), numbers)
        case tuple():
            places = np.array(value, dtype=complex)
            return places if places.imag.any() else _narrowed(places.real, numbers)
        case Fraction() if numbers != "exact":
            return int(value) if numbers == "integer" and value.denominator == 1 else float(value)
    return value


def _narrowed(values: Array, numbers: Numbers) -> Array:
    if numbers == "integer" and (values == values.round()).all() and (abs(values) < 2**63).all():
        return values.astype(np.int64)
    return values
