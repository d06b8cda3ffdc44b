"""The Padé approximant of a delay."""

from fractions import Fraction
from math import comb, perm

from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import Scalar, to_fraction
from lti_oracle.errors import UndefinedError


def pade_approximant(delay: Scalar, order: int) -> RationalFunction:
    """Of exp(−delay·s), with two polynomials of that degree.

    >>> print(pade_approximant(2, 1))
    (-s + 1)/(s + 1)
    """
    if order < 0:
        raise UndefinedError(f"an approximant has no order {order}")
    time, powers = to_fraction(delay), range(order, -1, -1)
    den = Poly([Fraction(comb(order, k), perm(2 * order, k)) * time**k for k in powers])
    return RationalFunction(den.compose(Poly([-1, 0])), den)
