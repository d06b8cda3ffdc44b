"""State space and transfer matrix. They share a module because each converts to the other."""

from __future__ import annotations

from typing import TypeAlias

from flint import fmpq_poly

from lti_oracle.algebra.function_matrices import PolyMatrix, RationalMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly, lcm, product
from lti_oracle.algebra.rational import PolyLike, RationalFunction
from lti_oracle.algebra.regions import Region
from lti_oracle.algebra.scalars import Scalar, to_literal
from lti_oracle.errors import SingularError, UndefinedError
from lti_oracle.systems import hammer, markov, minors
from lti_oracle.systems.base import BaseSystem, remembered
from lti_oracle.systems.hankel import Factorization, factorize
from lti_oracle.systems.krylov import (
    is_unseen,
    reachability_indices,
    reachable_part,
    reachable_rank,
)
from lti_oracle.systems.quadruple import fitted, named_matrix, quadruple_latex, quadruple_text
from lti_oracle.systems.zeros import zero_structure

# From this many states, the numbers of an elimination over Q get too long.
_LARGE = 12
_NO_MODES = Poly(1)


class StateSpace(BaseSystem):
    """The system (A, B, C, D). D defaults to zero; a static gain has empty A, B and C.

    >>> system = StateSpace([[-1, 0], [0, -2]], [[1], [0]], [[1, 1]])
    >>> print(system.transfer_matrix(), system.zero_polynomial())
    [1/(s + 1)] s + 2
    """

    __slots__ = ("_A", "_B", "_C", "_D")

    def __init__(self, A: object, B: object, C: object, D: object = None, dt: Scalar = 0) -> None:
        A, B, C = named_matrix("A", A), named_matrix("B", B), named_matrix("C", C)
        D = Matrix.zeros(C.shape[0], B.shape[1]) if D is None else named_matrix("D", D)
        A._require_square("use as A")
        states = A.shape[0]
        # A list with no rows cannot say how many columns it has.
        outputs, inputs = D.shape[0], D.shape[1] if D.shape[0] else max(D.shape[1], B.shape[1])
        self._A: Matrix = A
        self._B = fitted("B", B, (states, inputs))
        self._C = fitted("C", C, (outputs, states))
        self._D = fitted("D", D, (outputs, inputs))
        super().__init__(dt)

    @property
    def A(self) -> Matrix:
        return self._A

    @property
    def B(self) -> Matrix:
        return self._B

    @property
    def C(self) -> Matrix:
        return self._C

    @property
    def D(self) -> Matrix:
        return self._D

    @property
    def shape(self) -> tuple[int, int]:
        return self._D.shape

    @property
    def nstates(self) -> int:
        return self._A.shape[0]

    @remembered
    def transpose(self) -> StateSpace:
        """The dual system."""
        A, B, C, D = (part.transpose() for part in self.matrices().values())
        return StateSpace(A, C, B, D, self._dt)

    @remembered
    def transfer_matrix(self) -> TransferMatrix:
        poles = self.pole_polynomial()
        numerator = markov.numerator(self._A, self._B, self._C, self._D, poles)
        return TransferMatrix(RationalMatrix._over(numerator, poles), self._dt)

    @remembered
    def _as_transfer(self) -> TransferMatrix:
        if self.is_stable() or (self.is_controllable() and self.is_observable()):
            return self.transfer_matrix()
        shown = self.minimal_realization().pole_polynomial()
        return self.transfer_matrix()._hiding(self.pole_polynomial() // shown)

    def realization(self) -> StateSpace:
        return self

    @remembered
    def pole_polynomial(self) -> Poly:
        """det(sI − A), hidden modes included."""
        return self._A.characteristic_polynomial()

    def _is_zero(self) -> bool:
        """Whether the transfer matrix is zero."""
        return self._D.is_zero() and is_unseen(self._A, self._B, self._C)

    def minimal_polynomial(self) -> Poly:
        return Poly._wrap(self._A._raw.minpoly())

    @remembered
    def zero_polynomial(self) -> Poly:
        """The invariant zeros: the product of the invariant factors of [sI − A, −B; C, D]."""
        parts = self._A, self._B, self._C, self._D
        if self.nstates >= _LARGE:
            parts = minors.without_repeats(*parts)
            if minors.has_full_rank(*parts) and (found := minors.zeros_by_minors(*parts)):
                return found
        return zero_structure(*parts)[0]

    @remembered
    def normal_rank(self) -> int:
        """That of the transfer matrix."""
        parts = self._A, self._B, self._C, self._D
        if minors.has_full_rank(*parts) or minors.has_full_rank(
            *(parts := minors.without_repeats(*parts))
        ):
            return min(parts[3].shape)
        return self.transfer_matrix().matrix.numerator.rank()

    @remembered
    def reachability_indices(self) -> tuple[int, ...]:
        """Those of (A, B): one per input, descending. They sum to the controllable rank."""
        return reachability_indices(self._A, self._B)

    @remembered
    def controllable_rank(self) -> int:
        """The rank of [B, AB, A²B, …]."""
        if self.nstates < _LARGE:
            return sum(self.reachability_indices())
        return reachable_rank(self._A, self._B)

    def observable_rank(self) -> int:
        """The rank of [C; CA; CA²; …]."""
        return self.transpose().controllable_rank()

    def is_controllable(self) -> bool:
        return self.controllable_rank() == self.nstates

    def is_observable(self) -> bool:
        return self.transpose().is_controllable()

    @remembered
    def uncontrollable_polynomial(self) -> Poly:
        if self.is_controllable():
            return Poly(1)
        reached = reachable_part(self._A, self._B, self._C)[0]
        return self.pole_polynomial() // reached.characteristic_polynomial()

    def is_stabilizable(self) -> bool:
        """Whether every mode that no input reaches is strictly stable."""
        return self.stability_region.is_stable(self.uncontrollable_polynomial())

    def is_detectable(self) -> bool:
        """Whether every mode that no output shows is strictly stable."""
        return self.transpose().is_stabilizable()

    @remembered
    def minimal_realization(self) -> StateSpace:
        """The reachable and observable part. A minimal system keeps its coordinates."""
        system = self
        for _ in ("unreachable", "unobservable"):
            A, B, C = reachable_part(system._A, system._B, system._C)
            system = StateSpace(A, B, C, system._D, self._dt).transpose()
        return self if system.nstates == self.nstates else system

    def mcmillan_degree(self) -> int:
        return self.minimal_realization().nstates

    def inverse(self) -> StateSpace:
        try:
            gain = self._D.inverse()
        except SingularError:
            raise SingularError("D is singular, so no state-space inverse exists") from None
        C = -gain @ self._C
        return StateSpace(self._A + self._B @ C, self._B @ gain, C, gain, self._dt)

    def _beside(self, other: StateSpace, coupling: Matrix | None = None) -> Matrix:
        """The A of both systems together; `coupling` carries these states into the other's."""
        blank = Matrix.zeros(self.nstates, other.nstates)
        below = blank.transpose() if coupling is None else coupling
        return Matrix.block([[self._A, blank], [below, other._A]])

    def _add(self, other: StateSpace) -> StateSpace:
        B, C = Matrix.block([[self._B], [other._B]]), Matrix.block([[self._C, other._C]])
        return StateSpace(self._beside(other), B, C, self._D + other._D, self._dt)

    def _after(self, first: StateSpace) -> StateSpace:
        return StateSpace(
            first._beside(self, self._B @ first._C),
            Matrix.block([[first._B], [self._B @ first._D]]),
            Matrix.block([[self._D @ first._C, self._C]]),
            self._D @ first._D,
            self._dt,
        )

    def _scale(self, gain: Scalar) -> StateSpace:
        return StateSpace(self._A, self._B, self._C * gain, self._D * gain, self._dt)

    def _static(self, gain: Matrix) -> StateSpace:
        return StateSpace([], [], [], gain, self._dt)

    def _feedback(self, back: StateSpace) -> StateSpace:
        loop = back._after(self)
        difference = Matrix.identity(self.ninputs) + loop._D
        if not difference.det():
            raise SingularError("the loop is ill-posed: I + back.D·forward.D is singular")
        error = StateSpace(loop._A, loop._B, loop._C, difference, self._dt).inverse()
        C = Matrix.block([[self._C, Matrix.zeros(self.noutputs, back.nstates)]])
        return StateSpace(error._A, error._B, C + self._D @ error._C, self._D @ error._D, self._dt)

    def matrices(self) -> dict[str, Matrix]:
        return {"A": self._A, "B": self._B, "C": self._C, "D": self._D}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StateSpace) or type(other) is not type(self):
            return NotImplemented
        return self is other or (self.matrices(), self._dt) == (other.matrices(), other._dt)

    __hash__ = BaseSystem.__hash__

    def _arguments(self) -> tuple[object, ...]:
        # Only D has to tell its shape when it has no rows.
        parts = [part._literals() for part in (self._A, self._B, self._C)]
        return *parts, self._D._literals() or self._D, to_literal(self._dt)

    def __str__(self) -> str:
        return quadruple_text(self.matrices(), self._dt)

    def latex(self) -> str:
        return quadruple_latex(self.matrices())


class TransferMatrix(BaseSystem):
    """A transfer matrix, from a RationalMatrix or its rows. It may be improper.

    `hidden_modes` is a factor that has cancelled. What is not stable of it stays, and counts as
    poles here and in every connection.

    >>> G = TransferMatrix([[RationalFunction(1, [1, 1]), RationalFunction(2, [1, 1])]])
    >>> print(G.pole_polynomial())
    s + 1
    """

    __slots__ = ("_hidden", "_matrix")

    def __init__(self, matrix: object, dt: Scalar = 0, hidden_modes: PolyLike = _NO_MODES) -> None:
        self._matrix = matrix if isinstance(matrix, RationalMatrix) else RationalMatrix(matrix)
        super().__init__(dt)
        self._hidden = _NO_MODES
        if hidden_modes is not _NO_MODES and (modes := Poly(hidden_modes)).degree():
            self._hidden = self.stability_region.rational_split(modes)[1]

    @property
    def hidden_modes(self) -> Poly:
        """Monic. Each irreducible factor has a root that is not stable."""
        return self._hidden

    def _hiding(self, modes: Poly) -> TransferMatrix:
        """With these hidden modes in place of its own."""
        return self if modes == self._hidden else TransferMatrix(self._matrix, self._dt, modes)

    @property
    def matrix(self) -> RationalMatrix:
        return self._matrix

    @property
    def shape(self) -> tuple[int, int]:
        return self._matrix.shape

    def __getitem__(self, index: tuple[int, int]) -> RationalFunction:
        return self._matrix[index]

    def transfer_matrix(self) -> TransferMatrix:
        """Without the hidden modes."""
        return self._hiding(_NO_MODES)

    def _as_transfer(self) -> TransferMatrix:
        return self

    def transpose(self) -> TransferMatrix:
        return TransferMatrix(self._matrix.transpose(), self._dt, self._hidden)

    def evaluate(self, real: Scalar, imag: Scalar = 0) -> tuple[Matrix, Matrix]:
        """The real and the imaginary part of the value at real + i·imag."""
        return self._matrix.evaluate(real, imag)

    def substitute(self, variable: RationalFunction | Poly, dt: Scalar) -> TransferMatrix:
        """With this function in place of s or z, and with the time base dt."""
        quotient = RationalFunction(1) * variable
        above, below = quotient.numerator._raw, quotient.denominator._raw

        def cleared(poly: Poly, degree: int) -> Poly:
            total, power = fmpq_poly(), fmpq_poly([1])
            for k in range(degree, -1, -1):
                total, power = total * above + power * poly._raw[k], power * below
            return Poly._wrap(total)

        def entry(x: RationalFunction) -> RationalFunction:
            degree = max(x.numerator.degree(), x.denominator.degree())
            return RationalFunction(cleared(x.numerator, degree), cleared(x.denominator, degree))

        rows = [[entry(x) for x in row] for row in self._matrix.tolist()]
        hidden = cleared(self._hidden, self._hidden.degree())
        return TransferMatrix(RationalMatrix(rows, self.shape), dt, hidden)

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
        return self._shown_poles().degree() if order <= 2 * min(self.shape) else order

    def right_fraction(self) -> tuple[PolyMatrix, PolyMatrix]:
        """Right coprime (N, D) with G = N D⁻¹, and D in column Popov form."""
        N, den = self._matrix.numerator, self._matrix.denominator
        if self._least_degree() == den.degree() * self.ninputs:
            return N, PolyMatrix._scalar(den, self.ninputs)
        return self._factors().N, self._factors().D

    @remembered
    def left_fraction(self) -> tuple[PolyMatrix, PolyMatrix]:
        """Left coprime (N, D) with G = D⁻¹ N, and D in row Popov form."""
        N, D = self.transpose().right_fraction()
        return N.transpose(), D.transpose()

    def minimal_realization(self) -> StateSpace:
        self._require_proper("state-space realization")
        return StateSpace(*self._factors().realization(self._matrix), self.feedthrough(), self._dt)

    def realization(self) -> StateSpace:
        """A minimal one, and a state for each hidden mode, which no input or output meets."""
        least, count = self.minimal_realization(), self._hidden.degree()
        if not count:
            return least
        first = [-x for x in self._hidden.coefficients()[1:]]
        A = Matrix([first, *Matrix.identity(count).tolist()[:-1]])
        B, C = Matrix.zeros(count, self.ninputs), Matrix.zeros(self.noutputs, count)
        return least + StateSpace(A, B, C, dt=self._dt)

    @remembered
    def _smith_mcmillan(self) -> list[RationalFunction]:
        den = self._matrix.denominator
        return [RationalFunction(x, den) for x in self._matrix.numerator.invariant_factors()]

    @remembered
    def _shown_poles(self) -> Poly:
        if min(self.shape) < 2 or not self._matrix.denominator.degree():
            return self._matrix.denominator
        return product(x.denominator for x in self._smith_mcmillan())

    def pole_polynomial(self) -> Poly:
        """The product of the denominators of the Smith–McMillan form, and the hidden modes."""
        return self._shown_poles() * self._hidden

    @remembered
    def zero_polynomial(self) -> Poly:
        """The product of the numerators of the Smith–McMillan form: the transmission zeros."""
        return product(x.numerator for x in self._smith_mcmillan())

    def mcmillan_degree(self) -> int:
        """The number of poles, those of an improper matrix at infinity included."""
        finite = self._shown_poles().degree()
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
        return hammer.pole_indices(D, self._shown_poles(), self._region(region))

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

    def minimal_polynomial(self) -> Poly:
        return lcm([self._matrix.denominator, self._hidden])

    def inverse(self) -> TransferMatrix:
        return TransferMatrix(self._matrix.inverse(), self._dt, self._hidden)

    def _add(self, other: TransferMatrix) -> TransferMatrix:
        return TransferMatrix(self._matrix + other._matrix, self._dt, self._hidden * other._hidden)

    def _after(self, first: TransferMatrix) -> TransferMatrix:
        return TransferMatrix(self._matrix @ first._matrix, self._dt, self._hidden * first._hidden)

    def _scale(self, gain: Scalar) -> TransferMatrix:
        return TransferMatrix(self._matrix * gain, self._dt, self._hidden)

    def _static(self, gain: Matrix) -> TransferMatrix:
        return TransferMatrix(gain, self._dt)

    def _feedback(self, back: TransferMatrix) -> TransferMatrix:
        difference = RationalMatrix.identity(self.ninputs) + back._matrix @ self._matrix
        try:
            closed = self._matrix._divided_by(difference)
        except SingularError:
            raise SingularError("the loop has no solution: I + back·forward is singular") from None
        return TransferMatrix(closed, self._dt, self._hidden * back._hidden)

    def _arguments(self) -> tuple[object, ...]:
        hidden = [self._hidden] if self._hidden.degree() else []
        return self._matrix.tolist() or self._matrix, to_literal(self._dt), *hidden

    def __str__(self) -> str:
        table = self._matrix.text(self.variable)
        if self._hidden.degree():
            table += f"\nhidden modes: the roots of {self._hidden.text(self.variable)}"
        return f"{table}\ndt = {self._dt}" if self._dt else table

    def latex(self) -> str:
        hidden = rf",\quad \text{{hidden: }} {self._hidden.latex(self.variable)}"
        return self._matrix.latex(self.variable) + (hidden if self._hidden.degree() else "")


System: TypeAlias = StateSpace | TransferMatrix


def plant_of(system: System) -> TransferMatrix:
    if not hasattr(system, "transfer_matrix"):
        raise TypeError(f"expected a StateSpace or a TransferMatrix, got {type(system).__name__}")
    return system.transfer_matrix()


def require_stabilizable(system: System, region: Region | None = None) -> None:
    """For a design that promises a stable loop."""
    hidden = system._as_transfer().hidden_modes if isinstance(system, System) else _NO_MODES
    if hidden.degree() and not system._region(region).is_stable(hidden):
        raise UndefinedError("a hidden mode is not stable, so no controller stabilizes the plant")
