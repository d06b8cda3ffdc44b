"""Desoer and Chen (1980), Lemmas A.1 to A.4: the identities of a feedback loop in any ring."""

from __future__ import annotations

from typing import Protocol, Self, TypeVar

from lti_oracle.errors import SingularError, UndefinedError


class _Element(Protocol):
    @property
    def shape(self) -> tuple[int, int]: ...
    def identity(self, size: int, /) -> Self: ...
    def inverse(self) -> Self: ...
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def __matmul__(self, other: Self, /) -> Self: ...


E = TypeVar("E", bound=_Element)


def ring_identities(P: E, C: E) -> dict[str, tuple[E, E]]:
    """The two sides of each identity, by its number in the paper, with M = PC.

    P and C may be of any kind with `+ − @`, `inverse`, `identity` and `shape`, and need not be
    square. If (A.8) holds, I + CP is invertible, which is (A.7).

    >>> sides = ring_identities(Matrix([[1, 2]]), Matrix([[3], [4]]))
    >>> all(left == right for left, right in sides.values())
    True
    """
    if unfit := [x for x in (P, C) if not hasattr(x, "identity")]:
        raise TypeError(f"P and C must be matrices of some ring, not a {type(unfit[0]).__name__}")
    outer, inner = (P.identity(size) for size in P.shape)
    M = P @ C
    try:
        at_output = (outer + M).inverse()
    except SingularError:
        raise UndefinedError("the lemmas need I + PC to be invertible") from None
    at_input, Q = (inner + C @ P).inverse(), C @ at_output
    return {
        "A.4": (at_output, outer - M @ at_output),
        "A.5": (at_output, outer - at_output @ M),
        "A.8": (at_input, inner - C @ at_output @ P),
        "A.9": (P @ at_input, at_output @ P),
        "A.23": (at_output, outer - P @ Q),
        "A.24": (outer + M, (outer - P @ Q).inverse()),
        "A.25": (at_input, inner - Q @ P),
        "A.26": (inner + C @ P, (inner - Q @ P).inverse()),
        "A.27": (C, Q @ (outer - P @ Q).inverse()),
        "A.34, upper right": (-(C @ P @ at_input), -(Q @ P)),
        "A.34, lower left": (M @ at_output, P @ Q),
        "A.34, lower right": (P @ at_input, P @ (inner - Q @ P)),
    }
