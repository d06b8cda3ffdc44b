"""From what a specification returned to the kind of result that it is."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import NamedTuple

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq, fmpq_mat, fmpz, fmpz_mat

from lti_certify.compare.general.choices import Choice, Whole
from lti_certify.compare.general.measured import Measured
from lti_certify.compare.general.numbers import Numbers
from lti_certify.compare.general.parts import Parts
from lti_certify.compare.general.polynomials import Polynomial
from lti_certify.compare.general.roots import Roots
from lti_certify.compare.general.systems import System
from lti_certify.compare.reference import Reference
from lti_certify.core.points import modes
from lti_oracle import (
    AlgebraicMatrix,
    AlgebraicNumber,
    Enclosure,
    Interval,
    Matrix,
    Poly,
    PolyMatrix,
    RationalFunction,
    RationalMatrix,
    Root,
    Sections,
    StateSpace,
    TransferCoefficients,
    TransferMatrix,
)

_TABLES = Matrix, AlgebraicMatrix, PolyMatrix, np.ndarray, arb_mat, acb_mat, fmpq_mat, fmpz_mat
_SYMPY_DIGITS = 40


class NoReference(Exception):
    """The message says what was returned, and what to do."""


@dataclass(frozen=True)
class Within:
    """What a specification returns where each number may be off by an absolute tolerance."""

    value: object
    tolerance: Fraction | float


class _Number(NamedTuple):
    value: complex
    radius: float = 0.0
    rational: Fraction | None = None
    is_int: bool = False


def reference_of(value: object) -> Reference:
    """Of what a bundled operation returns. A plain exact value gets the general judge."""
    return value if isinstance(value, Reference) else measured(value, is_lenient=False)


def measured(value: object, is_lenient: bool = True, radius: Fraction = Fraction(0)) -> Measured:
    """Raises NoResult; or OverflowError, for a number that no float can hold."""
    if isinstance(value, Enclosure):
        return measured(value.centre, is_lenient, radius + value.radius)
    if isinstance(value, Within):
        inner, tolerance = measured(value.value, is_lenient, radius), value.tolerance
        if not (isinstance(inner, Numbers) and isinstance(tolerance, Real) and tolerance >= 0):
            raise NoReference("a Within that has not numbers and a tolerance of 0 or more")
        return Numbers(inner.values, inner.radii, inner.rationals, float(tolerance))
    if isinstance(value, bool | np.bool_ | str):
        return Choice(value if isinstance(value, str) else bool(value))
    if isinstance(value, StateSpace | TransferMatrix | TransferCoefficients):
        system = value if isinstance(value, StateSpace) else value.transfer_matrix()
        # Multiplied out, the poles of sections could not be found in floats.
        poles = tuple(modes(value)) if isinstance(value, Sections) else ()
        return System(system, bool(radius), is_lenient, poles)
    if isinstance(value, Poly):
        return Polynomial(value)
    if (
        isinstance(value, list | tuple)
        and all(isinstance(x, Root) for x in value)
        and (value or isinstance(value, tuple))
    ):
        return Roots(np.array([complex(x) for x in value for _ in range(x.multiplicity)], complex))
    if (table := _table(value)) is not None:
        shape, numbers = table
        values = np.array([x.value for x in numbers], complex).reshape(shape)
        radii = np.array([x.radius for x in numbers], float).reshape(shape)
        rationals = np.array([x.rational for x in numbers], object).reshape(shape)
        is_rational = not radius and all(x.rational is not None for x in numbers)
        kind = Whole if is_rational and all(x.is_int for x in numbers) else Numbers
        return kind(values, radii + float(radius), rationals if is_rational else None)
    if isinstance(items := _items(value), list | tuple):
        return Parts(tuple(measured(x, is_lenient, radius) for x in items))
    if isinstance(value, RationalFunction | RationalMatrix):
        raise NoReference(
            f"a {type(value).__name__}, which has no time base. Make a TransferMatrix of it"
        )
    what = "None" if value is None else f"a {type(value).__name__}"
    raise NoReference(
        f"{what}. Return a number, a truth value, a matrix, a polynomial, roots, a system, "
        "a tuple of those, or a Predicate"
    )


def _items(value: object) -> object:
    is_symbolic = (sympy := sys.modules.get("sympy")) and isinstance(value, sympy.MatrixBase)
    return getattr(value, "tolist")() if is_symbolic or isinstance(value, _TABLES) else value  # noqa: B009


def _table(value: object) -> tuple[tuple[int, ...], list[_Number]] | None:
    """Its shape and its numbers, if it is one number or has equally long rows of them."""
    if isinstance(value, Matrix) and 0 in value.shape:
        return value.shape, []
    if not isinstance(items := _items(value), list):
        return None if (number := _number(items)) is None else ((), [number])
    rows = [row for x in items if (row := _table(x))]
    shapes = {shape for shape, _ in rows}
    if len(rows) < len(items) or len(shapes) > 1:
        return None
    return (len(rows), *next(iter(shapes), ())), [x for _, numbers in rows for x in numbers]


def _number(value: object) -> _Number | None:
    if isinstance(value, bool):
        return None
    if isinstance(value, Rational | fmpq | fmpz):
        rational = Fraction(int(value.numerator), int(value.denominator))
        return _Number(float(rational), 0.0, rational, isinstance(value, Integral | fmpz))
    if isinstance(value, float) and math.isinf(value):
        return _Number(value)
    if isinstance(value, float | complex | np.inexact):
        raise NoReference(
            f"the float {value}, which is not exact. Use Fraction(1, 2) in place of 0.5, and "
            "lti_certify.precise in place of math"
        )
    if isinstance(value, Interval):
        return _Number(float((value.lower + value.upper) / 2), float(value.upper - value.lower) / 2)
    if isinstance(value, AlgebraicNumber | Root):
        return _Number(complex(value))
    if isinstance(value, Enclosure) and (centre := _number(value.centre)):
        return _Number(centre.value, centre.radius + float(value.radius))
    if isinstance(value, arb | acb):
        if not value.is_finite():
            raise NoReference(f"the ball {value}, which holds no one finite number")
        if not np.isfinite(middle := complex(value.mid())):
            raise OverflowError
        return _Number(middle, float(value.rad()))
    return _symbolic(value)


def _symbolic(value: object) -> _Number | None:
    """SymPy is no dependency. A specification that uses it has imported it."""
    if not ((sympy := sys.modules.get("sympy")) and isinstance(value, sympy.Expr)):
        return None
    if value.has(sympy.Float) or not value.is_number or value.has(sympy.nan, sympy.zoo):
        raise NoReference(f"{value}, which is no exact number")
    return _Number(complex(value.evalf(_SYMPY_DIGITS, chop=False)))
