"""Transfer matrices: a rational matrix with a time base."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, product
from lti_oracle.algebra.poly_matrix import PolyMatrix
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.rational_matrix import RationalMatrix
from lti_oracle.algebra.regions import Region
from lti_oracle.algebra.scalars import Scalar, to_literal
from lti_oracle.errors import SingularError, UndefinedError
from lti_oracle.systems import hammer
from lti_oracle.systems.base import System, remembered, variable_for
from lti_oracle.systems.hankel import Factorization, factorize

if TYPE_CHECKING:
    from lti_oracle.systems.state_space import StateSpace


class TransferMatrix(System):
    """A transfer matrix, from a RationalMatrix or its rows. It may be improper.

    >>> G = TransferMatrix([[RationalFunction(1, [1, 1]), RationalFunction(2, [1, 1])]])
    >>> print(G.pole_polynomial())
    s + 1
    """

    __slots__ = ("_matrix",)

    def __init__(self, matrix: Any, dt: Scalar = 0) -> None:
        self._matrix = matrix if isinstance(matrix, RationalMatrix) else RationalMatrix(matrix)
        super().__init__(dt)

    @property
    def matrix(self) -> RationalMatrix:
        return self._matrix

    @property
    def shape(self) -> tuple[int, int]:
        return self._matrix.shape

    def __getitem__(self, index: tuple[int, int]) -> RationalFunction:
        return self._matrix[index]

    def transfer_matrix(self) -> TransferMatrix:
        return self

    def transpose(self) -> TransferMatrix:
        return TransferMatrix(self._matrix.transpose(), self._dt)

    def evaluate(self, real: Scalar, imag: Scalar = 0) -> tuple[Matrix, Matrix]:
        """The real and the imaginary part of the value at real + i·imag."""
        return self._matrix.evaluate(real, imag)

    def substitute(self, variable: RationalFunction | Poly, dt: Scalar) -> TransferMatrix:
        """With this function in place of s or z, and with the time base dt."""
        quotient = RationalFunction(1) * variable
        above, below = quotient.numerator, quotient.denominator

        def cleared(poly: Poly, degree: int) -> Poly:
            terms = enumerate(reversed(poly.coefficients()))
            return sum((above**k * below ** (degree - k) * x for k, x in terms), Poly(0))

        def entry(x: RationalFunction) -> RationalFunction:
            degree = max(x.numerator.degree(), x.denominator.degree())
            return RationalFunction(cleared(x.numerator, degree), cleared(x.denominator, degree))

        rows = [[entry(x) for x in row] for row in self._matrix.tolist()]
        return TransferMatrix(RationalMatrix(rows, self.shape), dt)

    @remembered
    def normal_rank(self) -> int:
        return len(self._smith_mcmillan())

    def leading_order(self) -> int | None:
        """The k for which s^k G(s) has a finite nonzero limit at infinity. None if G is zero."""
        degree = self._matrix.numerator.degree()
        return None if degree < 0 else self._matrix.denominator.degree() - degree

    def is_proper(self) -> bool:
        return self._matrix.numerator.degree() <= self._matrix.denominator.degree()

    def is_strictly_proper(self) -> bool:
        return self._matrix.numerator.degree() < self._matrix.denominator.degree()

    def _require_proper(self, purpose: str) -> None:
        if not self.is_proper():
            raise UndefinedError(f"an improper transfer matrix has no {purpose}")

    def feedthrough(self) -> Matrix:
        """The value at infinity."""
        self._require_proper("value at infinity")
        return self._matrix.numerator.coefficient(self._matrix.denominator.degree())

    @remembered
    def _factors(self) -> Factorization:
        return factorize(self._matrix, self._least_degree())

    def _least_degree(self) -> int:
        """A lower bound on the number of finite poles, which is exact where that is cheap."""
        order = self._matrix.denominator.degree()
        return self.pole_polynomial().degree() if order <= 2 * min(self.shape) else order

    def right_fraction(self) -> tuple[PolyMatrix, PolyMatrix]:
        """Right coprime (N, D) with G = N D⁻¹, and D in column Popov form."""
        N, den = self._matrix.numerator, self._matrix.denominator
        if self._least_degree() == den.degree() * self.ninputs:
            return N, PolyMatrix.diagonal([den] * self.ninputs)
        return self._factors().N, self._factors().D

    @remembered
    def left_fraction(self) -> tuple[PolyMatrix, PolyMatrix]:
        """Left coprime (N, D) with G = D⁻¹ N, and D in row Popov form."""
        N, D = self.transpose().right_fraction()
        return N.transpose(), D.transpose()

    def minimal_realization(self) -> StateSpace:
        from lti_oracle.systems.state_space import StateSpace

        self._require_proper("state-space realization")
        found = self._factors()
        return StateSpace(found.A, found.B, found.C, self.feedthrough(), self._dt)

    @remembered
    def _smith_mcmillan(self) -> list[RationalFunction]:
        den = self._matrix.denominator
        return [RationalFunction(x, den) for x in self._matrix.numerator.invariant_factors()]

    @remembered
    def pole_polynomial(self) -> Poly:
        """The product of the denominators of the Smith–McMillan form."""
        return product(x.denominator for x in self._smith_mcmillan())

    @remembered
    def zero_polynomial(self) -> Poly:
        """The product of the numerators of the Smith–McMillan form: the transmission zeros."""
        return product(x.numerator for x in self._smith_mcmillan())

    def mcmillan_degree(self) -> int:
        """The number of poles, those of an improper matrix at infinity included."""
        finite = self.pole_polynomial().degree()
        if self.is_proper():
            return finite
        # Substituting 1/s in the polynomial part moves the poles at infinity to the origin.
        growth = self._matrix.polynomial_part()
        mirrored = [
            [RationalFunction(x.coefficients()[::-1], [1] + [0] * x.degree()) for x in row]
            for row in growth.tolist()
        ]
        return finite + TransferMatrix(mirrored).mcmillan_degree()

    def reachability_indices(self) -> tuple[int, ...]:
        """λ: those of a minimal realization. One per input, descending."""
        self._require_proper("reachability or observability indices")
        return tuple(sorted(self.right_fraction()[1].column_degrees(), reverse=True))

    def stability_indices(self, region: Region | None = None) -> tuple[int, ...]:
        """Hammer's σ, for independent columns. One per input, descending."""
        self._require_injective("stability indices")
        N, D = self.right_fraction()
        return hammer.stability_indices(N, D, self.zero_polynomial(), self._region(region))

    def latency_indices(self, region: Region | None = None) -> tuple[int, ...]:
        """Hammer's ν, for independent columns. One per input, descending."""
        self._require_injective("latency indices")
        (N, D), zeros = self.left_fraction(), self.zero_polynomial()
        return hammer.latency_indices(self._matrix, N, D, zeros, self._region(region))

    def pole_indices(self, region: Region | None = None) -> tuple[int, ...]:
        """Hammer's left pole indices ρ. One per output, descending."""
        self._require_proper("pole indices")
        D = self.left_fraction()[1]
        return hammer.pole_indices(D, self.pole_polynomial(), self._region(region))

    def _require_injective(self, purpose: str) -> None:
        self._require_proper(purpose)
        if self.normal_rank() < self.ninputs:
            raise UndefinedError(f"{purpose} need a transfer matrix with independent columns")

    def _require_square_nonsingular_strictly_proper(self, purpose: str) -> None:
        if self.noutputs != self.ninputs or not self.ninputs:
            raise UndefinedError(
                f"{purpose} needs a square plant, not a {self._matrix._size()} one"
            )
        if not self.is_strictly_proper():
            raise UndefinedError(f"{purpose} needs a strictly proper plant")
        if self.normal_rank() < self.ninputs:
            raise UndefinedError(f"{purpose} needs a nonsingular plant")

    def _minimal_polynomial(self) -> Poly:
        return self._matrix.denominator

    def inverse(self) -> TransferMatrix:
        return TransferMatrix(self._matrix.inverse(), self._dt)

    def _add(self, other: TransferMatrix) -> TransferMatrix:
        return TransferMatrix(self._matrix + other._matrix, self._dt)

    def _after(self, first: TransferMatrix) -> TransferMatrix:
        return TransferMatrix(self._matrix @ first._matrix, self._dt)

    def _scale(self, gain: Scalar) -> TransferMatrix:
        return TransferMatrix(self._matrix * gain, self._dt)

    def _feedback(self, back: TransferMatrix) -> TransferMatrix:
        difference = RationalMatrix.identity(self.ninputs) + back._matrix @ self._matrix
        try:
            return TransferMatrix(self._matrix._divided_by(difference), self._dt)
        except SingularError:
            raise SingularError("the loop has no solution: I + back·forward is singular") from None

    def _arguments(self) -> tuple[Any, ...]:
        return self._matrix.tolist() or self._matrix, to_literal(self._dt)

    def __str__(self) -> str:
        table = self._matrix.text(variable_for(self._dt))
        return f"{table}\ndt = {self._dt}" if self._dt else table

    def latex(self) -> str:
        return self._matrix.latex(variable_for(self._dt))
