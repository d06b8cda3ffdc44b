"""What all exact values share."""

from abc import abstractmethod


class Value:
    """Immutable, hashable and picklable, which FLINT's own objects are not.

    All three follow from `_arguments`, as does a repr that can be pasted back. It is no ABC, since
    those make every `isinstance` several times slower.
    """

    __slots__ = ("_text",)
    _text: str
    # Makes `numpy_scalar * value` defer to us instead of building an object array.
    __array_ufunc__ = None

    @abstractmethod
    def _arguments(self) -> tuple[object, ...]:
        """Canonical constructor arguments that rebuild this value."""

    @abstractmethod
    def latex(self) -> str:
        """The value as LaTeX, without surrounding dollar signs."""

    def __eq__(self, other: object) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        return self is other or self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(repr(self))

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), self._arguments()

    def __repr__(self) -> str:
        try:
            return self._text
        except AttributeError:
            self._text = f"{type(self).__name__}({', '.join(map(repr, self._arguments()))})"
            return self._text

    def _repr_latex_(self) -> str:
        return f"$${self.latex()}$$"
