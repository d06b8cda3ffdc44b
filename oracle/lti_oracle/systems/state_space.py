"""State-space systems."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lti_oracle.algebra.grid import Grid
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational_matrix import RationalMatrix
from lti_oracle.algebra.scalars import Scalar, to_literal
from lti_oracle.errors import OracleError, ShapeError, SingularError
from lti_oracle.systems import markov, minors
from lti_oracle.systems.base import System, remembered
from lti_oracle.systems.krylov import (
    is_unseen,
    reachability_indices,
    reachable_part,
    reachable_rank,
)
from lti_oracle.systems.transfer import TransferMatrix
from lti_oracle.systems.zeros import zero_structure

# From this many states, the numbers of an elimination over Q get too long.
_LARGE = 12


class StateSpace(System):
    """The system (A, B, C, D). D defaults to zero; a static gain has empty A, B and C.

    >>> system = StateSpace([[-1, 0], [0, -2]], [[1], [0]], [[1, 1]])
    >>> print(system.transfer_matrix(), system.zero_polynomial())
    [1/(s + 1)] s + 2
    """

    __slots__ = ("_A", "_B", "_C", "_D")

    def __init__(self, A: Any, B: Any, C: Any, D: Any = None, dt: Scalar = 0) -> None:
        A, B, C = _matrix("A", A), _matrix("B", B), _matrix("C", C)
        D = Matrix.zeros(C.shape[0], B.shape[1]) if D is None else _matrix("D", D)
        A._require_square("use as A")
        states = A.shape[0]
        # A list with no rows cannot say how many columns it has.
        outputs, inputs = D.shape[0], D.shape[1] if D.shape[0] else max(D.shape[1], B.shape[1])
        self._A: Matrix = A
        self._B = _fitted("B", B, (states, inputs))
        self._C = _fitted("C", C, (outputs, states))
        self._D = _fitted("D", D, (outputs, inputs))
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
        A, B, C, D = (part.transpose() for part in self._parts().values())
        return StateSpace(A, C, B, D, self._dt)

    @remembered
    def transfer_matrix(self) -> TransferMatrix:
        poles = self.pole_polynomial()
        numerator = markov.numerator(self._A, self._B, self._C, self._D, poles)
        return TransferMatrix(RationalMatrix._over(numerator, poles), self._dt)

    @remembered
    def pole_polynomial(self) -> Poly:
        """det(sI − A), hidden modes included."""
        return self._A.characteristic_polynomial()

    def _is_zero(self) -> bool:
        """Whether the transfer matrix is zero."""
        return self._D.is_zero() and is_unseen(self._A, self._B, self._C)

    def _minimal_polynomial(self) -> Poly:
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
    def _normal_rank(self) -> int:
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

    @remembered
    def minimal_realization(self) -> StateSpace:
        """The reachable and observable part. A minimal system keeps its coordinates."""
        system = self
        for _ in ("unreachable", "unobservable"):
            A, B, C = reachable_part(system._A, system._B, system._C)
            system = StateSpace(A, B, C, system._D, self._dt).transpose()
        return system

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

    def _feedback(self, back: StateSpace) -> StateSpace:
        loop = back._after(self)
        difference = Matrix.identity(self.ninputs) + loop._D
        if not difference.det():
            raise SingularError("the loop is ill-posed: I + back.D·forward.D is singular")
        error = StateSpace(loop._A, loop._B, loop._C, difference, self._dt).inverse()
        C = Matrix.block([[self._C, Matrix.zeros(self.noutputs, back.nstates)]])
        return StateSpace(error._A, error._B, C + self._D @ error._C, self._D @ error._D, self._dt)

    def _parts(self) -> dict[str, Matrix]:
        return {"A": self._A, "B": self._B, "C": self._C, "D": self._D}

    def _arguments(self) -> tuple[Any, ...]:
        # Only D has to tell its shape when it has no rows.
        parts = [part._literals() for part in (self._A, self._B, self._C)]
        return *parts, self._D._literals() or self._D, to_literal(self._dt)

    def __str__(self) -> str:
        return quadruple_text(self._parts(), self._dt)

    def latex(self) -> str:
        return quadruple_latex(self._parts())


def quadruple_text(parts: Mapping[str, Grid[Any]], dt: Fraction) -> str:
    shown = parts if parts["A"].shape[0] else {"D": parts["D"]}
    lines = [f"{name} = " + str(part).replace("\n", "\n    ") for name, part in shown.items()]
    return "\n".join([*lines, f"dt = {dt}"] if dt else lines)


def quadruple_latex(parts: Mapping[str, Grid[Any]]) -> str:
    return r",\quad ".join(f"{name} = {part.latex()}" for name, part in parts.items())


def _matrix(name: str, rows: Any) -> Matrix:
    try:
        return rows if isinstance(rows, Matrix) else Matrix(rows)
    except (OracleError, TypeError) as error:
        raise type(error)(f"{name}: {error}") from None


def _fitted(name: str, matrix: Matrix, shape: tuple[int, int]) -> Matrix:
    if matrix.shape == shape:
        return matrix
    if matrix.shape == (0, 0) and 0 in shape:
        return Matrix.zeros(*shape)
    raise ShapeError(
        f"{name} is {matrix._size()}, but the other matrices need it to be {shape[0]}×{shape[1]}"
    )
