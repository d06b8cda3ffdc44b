"""Hammer's Theorem 3.1: compensators that give a loop chosen invariant factors.

With a zero representation f = N0 D0⁻¹ and a matrix Q that has the factors, each solution of
Y D0 + X N0 = Q with stable X and Y gives an internally stable loop under Y⁻¹X. A division makes X
small enough for Y⁻¹X to be causal, and leaves X polynomial in (i) and Y polynomial in (ii).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, pairwise

from lti_oracle.algebra.divisors import gcrd
from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import PolyLike
from lti_oracle.algebra.regions import Region
from lti_oracle.design.degree_tests import Configuration, DegreeTest, degree_test
from lti_oracle.design.rosenbrock import with_column_degrees
from lti_oracle.errors import IrrationalSplitError, ShapeError, SingularError, UndefinedError
from lti_oracle.systems.base import variable_for
from lti_oracle.systems.loop import Loop
from lti_oracle.systems.models import System, TransferMatrix, plant_of, require_stabilizable
from lti_oracle.systems.representations import (
    Representation,
    pole_representation,
    zero_representation,
)

_ATTEMPTS = 24


@dataclass(frozen=True)
class Assignment:
    """A compensator, and its closed loop as denominator⁻¹ · numerator, which need not be coprime.

    "unity" has the precompensator v and the loop f v (I + f v)⁻¹. "output" has the feedback r and
    the loop f (I + r f)⁻¹. `kept_whole` lists the irreducible factors of the plant that have roots
    on both sides of the boundary: treating them as unstable needed more than the least degrees.
    """

    configuration: Configuration
    compensator: TransferMatrix
    closed_loop: TransferMatrix
    denominator: PolyMatrix
    numerator: PolyMatrix
    factors: tuple[Poly, ...]
    kept_whole: tuple[Poly, ...]
    region: Region

    def verify(self, plant: System) -> bool:
        """Whether the compensator is causal, the loop internally stable, and the fraction right."""
        loop = Loop(plant, self.compensator)
        if not (self.compensator.is_proper() and loop.is_internally_stable(self.region)):
            return False
        closed = loop.output_map()
        if self.configuration == "unity":
            closed = closed @ self.compensator
        return (
            closed == self.closed_loop
            and self.denominator @ closed.matrix == RationalMatrix(self.numerator)
            and self.denominator.invariant_factors() == self.factors[::-1]
        )


def assign_invariant_factors(
    system: System,
    factors: Sequence[PolyLike],
    configuration: Configuration = "unity",
    *,
    region: Region | None = None,
    allow_singular: bool = False,
) -> Assignment:
    """The compensator of Theorem 3.1 (i) or (ii), for a square nonsingular strictly proper plant.

    `factors` has one stable polynomial for each input, and in order of degree each divides the
    next. At the least degrees of (i), the precompensator may have to be singular: that raises
    SingularError, unless it is allowed.
    """
    if configuration not in ("unity", "output"):
        raise ValueError(f"configuration must be 'unity' or 'output', not {configuration!r}")
    plant = plant_of(system)
    require_stabilizable(system, region)
    region, exact = plant._region(region), degree_test(plant, configuration, region)
    chain = _chain(factors, plant.ninputs, region)
    degrees = [factor.degree() for factor in chain]
    if failure := exact.failure(degrees):
        raise UndefinedError(failure)
    right = zero_representation(plant, region)
    represent = pole_representation if configuration == "unity" else zero_representation
    left = represent(plant, region, side="left")
    kept = tuple(dict.fromkeys(right.kept_whole + left.kept_whole))
    test = DegreeTest._of(configuration, right.degrees, left.degrees[0])
    if failure := test.failure(degrees):
        names = ", ".join(factor.text(variable_for(plant.dt)) for factor in kept)
        raise IrrationalSplitError(
            f"these degrees suffice only with irrational coefficients. A rational design treats "
            f"all roots of {names:.200} as unstable, and needs the degrees {list(test.degrees)}: "
            f"{failure}"
        )
    equation = _Equation(plant, right, left)
    if configuration == "unity":
        Q, X = equation.nonsingular_solution(chain)
        if not (allow_singular or X.det()):
            raise SingularError(
                "every precompensator found is singular: Theorem 3.1 (i) cannot always keep that "
                "promise at its least degrees. One more degree in each factor does; or pass "
                "allow_singular=True"
            )
    else:
        Q = with_column_degrees(chain, test.degrees)
        X = equation.solution(Q)
    Y = (RationalMatrix(Q) - X @ right.numerator) @ right.denominator.inverse()
    compensator = TransferMatrix(Y.inverse() @ X, plant.dt)
    shape = TransferMatrix(right.numerator @ Q.inverse(), plant.dt)
    (H, G), last = shape.left_fraction(), (X if configuration == "unity" else Y).numerator
    closed = shape @ TransferMatrix(last, plant.dt)
    found = Assignment(configuration, compensator, closed, G, H @ last, chain, kept, region)
    if not found.verify(plant):
        raise AssertionError("the compensator failed its own verification: please report the plant")
    return found


def _chain(factors: Sequence[PolyLike], size: int, region: Region) -> tuple[Poly, ...]:
    if isinstance(factors, Poly) or len(factors) != size:
        raise ShapeError(f"factors must be a list of {size} polynomials, one for each input")
    chain = tuple(sorted((Poly(x).monic() for x in factors), key=lambda poly: -poly.degree()))
    if not (all(chain) and all(b.divides(a) for a, b in pairwise(chain))):
        raise UndefinedError(
            "invariant factors must be nonzero, and each must divide the one before"
        )
    if not region.is_stable(chain[0]):
        raise UndefinedError(f"the invariant factors must be stable, with their roots in {region}")
    return chain


class _Equation:
    """Y D0 + X N0 = Q. Solutions differ in X by multiples of the left denominator."""

    def __init__(self, plant: TransferMatrix, right: Representation, left: Representation) -> None:
        N, D = plant.right_fraction()
        self._right, self._left = right, left
        self._for_identity = right.denominator.inverse() @ D @ gcrd(N, D).bezout[0]

    def solution(self, Q: PolyMatrix) -> RationalMatrix:
        """The X that is strictly smaller than the left denominator."""
        X, below = RationalMatrix(Q) @ self._for_identity, self._left.denominator
        return X - (X @ below.inverse()).polynomial_part() @ below

    def nonsingular_solution(self, chain: Sequence[Poly]) -> tuple[PolyMatrix, RationalMatrix]:
        """Q and a polynomial X, which is singular only if all that were tried are."""
        sigma, rho, size = self._right.degrees, self._left.degrees, len(chain)
        spare = DegreeTest._of("unity", sigma, rho[0] + 1)
        is_tight = not spare.passes([factor.degree() for factor in chain])
        room = rho[0] - is_tight
        plain = with_column_degrees(chain, [index + room for index in sigma])
        X = self.solution(plain)
        if not is_tight:
            # The determinant is a polynomial of degree m in the multiple.
            options = (X + self._left.denominator * multiple for multiple in range(size + 1))
            return plain, next(option for option in options if option.det())
        Q, numbers = plain, _scattered()
        for _ in range(_ATTEMPTS):
            if X.det():
                break
            Q = plain @ _mixer(plain.column_degrees(), numbers) @ _mixer(sigma, numbers)
            free = [[_poly(room - index, numbers) for index in rho] for _ in range(size)]
            X = self.solution(Q) + PolyMatrix(free) @ self._left.denominator
        return Q, X


def _scattered() -> Iterator[int]:
    """Small integers in no pattern. What they give is verified, so they decide nothing."""
    return (pow(5, k, 10007) % 9 - 4 for k in count(7))


def _poly(degree: int, numbers: Iterator[int]) -> Poly:
    return Poly([next(numbers) for _ in range(degree + 1)])


def _mixer(degrees: Sequence[int], numbers: Iterator[int]) -> PolyMatrix:
    """A unimodular matrix that keeps the column degrees of a reduced one which it multiplies."""
    size = range(len(degrees))
    lower, upper = (
        PolyMatrix(
            [
                [
                    _poly(degrees[j] - degrees[i], numbers) if sign * (i - j) > 0 else int(i == j)
                    for j in size
                ]
                for i in size
            ]
        )
        for sign in (1, -1)
    )
    return lower @ upper
