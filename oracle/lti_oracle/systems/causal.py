"""Causal maps on finite exact sequences, linear or not."""

from __future__ import annotations

from collections.abc import Callable

from lti_oracle.algebra.grid import Shape
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import ShapeError, UndefinedError

_Transform = Callable[[Matrix], Matrix]


class CausalMap:
    """A map between sequences, which are matrices with a row per channel and a column per time.

    `rule` gets the input up to now and returns the present output, so it cannot see the future.
    Maps have `+ −`, `@` for composition, and `inverse`.

    >>> square = CausalMap(lambda past: Matrix([[past[0, -1] ** 2]]), (1, 1))
    >>> print((square @ square)(Matrix([[1, 2, 3]])))
    [1, 16, 81]
    """

    __slots__ = ("_shape", "_transform")

    def __init__(self, rule: _Transform, shape: Shape) -> None:
        def transform(signal: Matrix) -> Matrix:
            samples = [rule(signal[:, : now + 1]) for now in range(signal.shape[1])]
            if any(not isinstance(x, Matrix) or x.shape != (shape[0], 1) for x in samples):
                raise ShapeError(f"the rule must return a {shape[0]}×1 Matrix")
            return Matrix.block([[Matrix.zeros(shape[0], 0), *samples]])

        self._transform: _Transform = transform
        self._shape = shape

    @staticmethod
    def _of(transform: _Transform, shape: Shape) -> CausalMap:
        result = object.__new__(CausalMap)
        result._transform, result._shape = transform, shape
        return result

    @staticmethod
    def identity(size: int) -> CausalMap:
        return CausalMap._of(lambda signal: signal, (size, size))

    @property
    def shape(self) -> Shape:
        """(outputs, inputs)."""
        return self._shape

    def __call__(self, signal: Matrix) -> Matrix:
        signal = Matrix(signal)
        if signal.shape[0] != self._shape[1]:
            raise ShapeError(f"the map takes {self._shape[1]} channels, not {signal.shape[0]}")
        return self._transform(signal)

    def __add__(self, other: CausalMap) -> CausalMap:
        if other.shape != self._shape:
            raise ShapeError(f"cannot add maps of shapes {self._shape} and {other.shape}")
        return CausalMap._of(lambda signal: self(signal) + other(signal), self._shape)

    def __neg__(self) -> CausalMap:
        return CausalMap._of(lambda signal: -self(signal), self._shape)

    def __sub__(self, other: CausalMap) -> CausalMap:
        return self + -other

    def __matmul__(self, other: CausalMap) -> CausalMap:
        if other.shape[0] != self._shape[1]:
            raise ShapeError(f"cannot compose maps of shapes {self._shape} and {other.shape}")
        return CausalMap._of(lambda signal: self(other(signal)), (self._shape[0], other.shape[1]))

    def inverse(self) -> CausalMap:
        """For the identity plus a strictly causal map. Each result is checked when it is asked."""
        if self._shape[0] != self._shape[1]:
            raise ShapeError(f"a map of shape {self._shape} has no inverse: it is not square")

        def solve(signal: Matrix) -> Matrix:
            found = signal[:, :0]
            for now in range(signal.shape[1]):
                guess = Matrix.block([[found, signal[:, now : now + 1]]])
                miss = self(guess)[:, now:] - guess[:, now:]
                found = Matrix.block([[found, guess[:, now:] - miss]])
            if self(found) != signal:
                raise UndefinedError("only the identity plus a strictly causal map is inverted")
            return found

        return CausalMap._of(solve, self._shape)
