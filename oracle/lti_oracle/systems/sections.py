"""A digital filter as a cascade of second-order sections."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, product
from lti_oracle.algebra.roots import roots
from lti_oracle.algebra.scalars import Scalar, to_literal
from lti_oracle.errors import ShapeError, SingularError, UndefinedError
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.models import System, plant_of

_ROOT_BITS = 128
_Z = Poly([1, 0])


class Sections(TransferCoefficients):
    """Rows [b0, b1, b2, a0, a1, a2], as SciPy has them. Their product is the filter.

    >>> print(Sections([[1, 1, 0, 2, -1, 0]], dt=1))
    [(z + 1)/(2*z - 1)]
    dt = 1
    """

    __slots__ = ("_rows",)

    def __init__(self, rows: object, dt: Scalar = 1) -> None:
        self._rows = rows if isinstance(rows, Matrix) else Matrix(rows)
        if self._rows.shape[1] != 6 or not self._rows.shape[0]:
            raise ShapeError("each section is a row of six numbers: b0, b1, b2, a0, a1, a2")
        if not all(row[3] for row in self._rows.tolist()):
            raise SingularError("a0, the fourth number of a section, is zero")
        num, den = map(product, zip(*self.stages(), strict=True))
        super().__init__([[num]], [[den]], dt)
        if not self._dt:
            raise UndefinedError("sections are discrete: give their sampling period as dt")

    @staticmethod
    def of(plant: System) -> Sections:
        """A scalar discrete system, with its poles and zeros rounded to 128 bits.

        The poles nearest the unit circle choose their zeros first, and come last. The first
        section has the gain.
        """
        whole = plant_of(plant)
        if whole.shape != (1, 1):
            raise ShapeError("sections have one input and one output")
        whole._require_proper("sections")
        num, den = whole[0, 0].numerator, whole[0, 0].denominator
        tops, rows = _factors(num) if num else [], []
        for bottom in _factors(den) or [_Factor(Poly(1), Fraction(0), Fraction(0))]:
            fitting = [x for x in tops if x.poly.degree() <= bottom.poly.degree()]
            # A pair of zeros left over would find no pair of poles.
            top = min(fitting, key=lambda x: (-x.poly.degree(), x.distance(bottom)), default=None)
            if top:
                tops.remove(top)
            rows.append(_row(top.poly if top else Poly(1), bottom.poly))
        gain = num.coefficients()[0] if num else 0
        rows[-1][:3] = [gain * x for x in rows[-1][:3]]
        return Sections(rows[::-1], whole.dt)

    @property
    def rows(self) -> Matrix:
        return self._rows

    def stages(self) -> list[tuple[Poly, Poly]]:
        """The numerator and the denominator of each section, in z and without a common power."""
        found = []
        for row in self._rows.tolist():
            length = 1 + max(k % 3 for k, x in enumerate(row) if x)
            found.append((Poly(row[:length]), Poly(row[3 : 3 + length])))
        return found

    def coefficients(self) -> TransferCoefficients:
        """The product, with nothing cancelled."""
        return TransferCoefficients(self._num, self._den, self._dt)

    def _arguments(self) -> tuple[object, ...]:
        return self._rows._literals(), to_literal(self._dt)


class _Factor(NamedTuple):
    """Of degree 2 at most, with its root that is nearest the unit circle."""

    poly: Poly
    real: Fraction
    imag: Fraction

    def distance(self, other: _Factor) -> Fraction:
        return (self.real - other.real) ** 2 + (self.imag - other.imag) ** 2

    def from_circle(self) -> Fraction:
        return abs(1 - self.real**2 - self.imag**2)


def _factors(poly: Poly) -> list[_Factor]:
    """Those nearest the unit circle first. One at most is linear."""
    each = [
        _Factor((_Z - x.real) ** 2 + x.imag**2 if x.imag else _Z - x.real, x.real, x.imag)
        for x in roots(poly, bits=_ROOT_BITS)
        for _ in range(x.multiplicity * (x.imag >= 0))
    ]
    each.sort(key=_Factor.from_circle)
    real = [x for x in each if not x.imag]
    pairs = [
        real[k]._replace(poly=product(x.poly for x in real[k : k + 2]))
        for k in range(0, len(real), 2)
    ]
    return sorted([x for x in each if x.imag] + pairs, key=_Factor.from_circle)


def _row(num: Poly, den: Poly) -> list[Fraction]:
    def padded(coefficients: Sequence[Fraction], lag: int) -> list[Fraction]:
        return [*[Fraction(0)] * lag, *coefficients, Fraction(0), Fraction(0)][:3]

    return padded(num.coefficients(), den.degree() - num.degree()) + padded(den.coefficients(), 0)
