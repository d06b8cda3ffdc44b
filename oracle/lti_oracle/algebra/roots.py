"""Certified enclosures of the roots of a polynomial."""

from dataclasses import dataclass
from fractions import Fraction

from flint import acb

from lti_oracle.algebra.balls import centre, radius, working_precision
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.scalars import to_fraction, to_literal
from lti_oracle.errors import UndefinedError


@dataclass(frozen=True)
class Root:
    """A disc about real + i·imag that holds exactly one distinct root, of this multiplicity.

    The radius is 0 for a rational root, and `imag` is 0 exactly when the root is real.
    """

    real: Fraction
    imag: Fraction
    radius: Fraction
    multiplicity: int

    def __post_init__(self) -> None:
        for name in ("real", "imag", "radius"):
            object.__setattr__(self, name, to_fraction(getattr(self, name)))

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __repr__(self) -> str:
        parts = [to_literal(part) for part in (self.real, self.imag, self.radius)]
        return f"Root{(*parts, self.multiplicity)}"


def roots(poly: Poly, *, bits: int = 64) -> tuple[Root, ...]:
    """Disjoint enclosures of the distinct roots, ordered by real and then imaginary part.

    Each radius is at most 2^−bits of its centre's modulus.
    """
    if not poly:
        raise UndefinedError("every number is a root of the zero polynomial")
    factors, precision = poly.factors(), max(bits, 16) + 8
    while True:
        found = [root for factor in factors for root in _enclose(*factor, precision)]
        if _are_tight(found, bits) and _are_disjoint(found):
            return tuple(sorted(found, key=lambda root: (root.real, root.imag)))
        precision *= 2


def _enclose(factor: Poly, multiplicity: int, precision: int) -> list[Root]:
    if factor.degree() == 1:
        return [Root(-factor(0), Fraction(0), Fraction(0), multiplicity)]
    with working_precision(precision):
        # The stub promises bare roots, but they come paired with multiplicities.
        pairs: list[tuple[acb, int]] = factor._raw.complex_roots()  # type: ignore[assignment]
        return [
            Root(
                centre(ball.real),
                centre(ball.imag),
                radius(ball.real) + radius(ball.imag),
                multiplicity,
            )
            for ball, _ in pairs
        ]


def _are_tight(found: list[Root], bits: int) -> bool:
    return all(root.radius * 2**bits <= max(abs(root.real), abs(root.imag)) for root in found)


def _are_disjoint(found: list[Root]) -> bool:
    return all(
        abs(a.real - b.real) > a.radius + b.radius or abs(a.imag - b.imag) > a.radius + b.radius
        for index, a in enumerate(found)
        for b in found[:index]
    )
