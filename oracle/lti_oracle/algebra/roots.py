"""Certified enclosures of the roots of a polynomial."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations

from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly

from lti_oracle.algebra.aberth import guessed_roots
from lti_oracle.algebra.annotated import converting
from lti_oracle.algebra.balls import MOST_BITS, centre, radius, working_precision
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.scalars import to_fmpq, to_fraction, to_literal
from lti_oracle.errors import UndefinedError

# Above this many bits, refining known roots is far quicker than finding them afresh.
_NEWTON_FROM = 2048
_CROWD = 12
# From this degree, roots are guessed to the bits that `roots` asks for first, and then refined.
_HIGH, FIRST_BITS = 48, 72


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


@converting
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
    return [enclosing_disc(ball, multiplicity) for ball in factor_balls(factor, precision)]


def factor_balls(factor: Poly, precision: int) -> list[acb]:
    """A ball about each root of an irreducible polynomial."""
    return (_balls_near_one if _crowds_at_one(factor) else root_balls)(factor, precision)


def _crowds_at_one(factor: Poly) -> bool:
    """Whether the value at 1 is tiny beside the coefficients, as it is for a sampled system."""
    poly = factor._raw.numer()
    lost = poly.height_bits() - poly(1).bit_length()
    return factor.degree() >= _CROWD and lost > 2 * factor.degree()


def _balls_near_one(factor: Poly, precision: int) -> list[acb]:
    """In w = 1/z − 1, roots that crowd at 0 or at 1 are far apart for their size."""
    spread = fmpq_poly(factor._raw.coeffs()[::-1])(fmpq_poly([1, 1]))
    balls = root_balls(Poly._wrap(spread), precision + 8)
    with working_precision(2 * precision):
        moved = [1 / (ball + 1) for ball in balls]
    return moved if all(map(acb.is_finite, moved)) else root_balls(factor, precision)


def enclosing_disc(ball: acb, multiplicity: int = 1) -> Root:
    spread = radius(ball.real) + radius(ball.imag)
    return Root(centre(ball.real), centre(ball.imag), spread, multiplicity)


def disc_ball(real: Fraction, imag: Fraction, reach: Fraction) -> acb:
    """About a disc. One on the real axis holds a real number."""
    spread = arb(0, arb(to_fmpq(reach)).upper())
    return acb(spread + to_fmpq(real), spread + to_fmpq(imag) if imag else 0)


@lru_cache(maxsize=64)
def root_balls(factor: Poly, precision: int) -> list[acb]:
    """Disjoint balls about the roots of a squarefree polynomial."""
    is_high = factor.degree() >= _HIGH
    if is_high and (shift := centre_of_crowd(factor)):
        moved = root_balls(factor.compose(Poly([1, shift])), precision)
        # With so many bits, the sum is exact.
        with working_precision(MOST_BITS + 4 * precision):
            return [ball + shift for ball in moved]
    # A long polynomial loses bits when it is evaluated.
    working, coarse = precision + 2 * factor.degree() * is_high, None
    if precision > (FIRST_BITS if is_high else _NEWTON_FROM):
        half = precision // 2 + (24 if is_high else 64)
        coarse = root_balls(factor, half if precision > 128 else FIRST_BITS)
    elif is_high:
        coarse = guessed_roots(factor._raw.numer(), working)
    if coarse:
        with working_precision(working):
            balls = _newton_step(factor, coarse)
            if all(ball.is_finite() for ball in balls) and not any(
                a.overlaps(b) for a, b in combinations(balls, 2)
            ):
                return balls
    with working_precision(precision):
        # The stub promises bare roots, but they come paired with multiplicities.
        pairs: list[tuple[acb, int]] = factor._raw.complex_roots()  # type: ignore[assignment]
    return [ball for ball, _ in pairs]


def centre_of_crowd(factor: Poly) -> fmpq:
    """Near the mean of the roots, if far less cancels in powers of the distance from it. Or 0."""

    def reach(terms: list[arb]) -> arb:
        """The geometric mean of the moduli."""
        return abs(terms[0] / terms[-1]).root(len(terms) - 1)

    def cancellation(terms: list[arb]) -> arb:
        return arb_poly(list(map(abs, terms)))(reach(terms)) / abs(terms[0])

    poly, degree = factor._raw, factor.degree()
    with working_precision(12):
        mean = arb(-poly[degree - 1] / poly[degree] / degree).mid().fmpq()
    with working_precision(64):
        plain, moved = (list(map(arb, x.coeffs())) for x in (poly, poly(fmpq_poly([mean, 1]))))
        # One distant root can draw the mean away from all the others.
        is_among = reach(moved) < 2 * reach(plain)
        return mean if is_among and cancellation(moved) * 2**32 < cancellation(plain) else fmpq(0)


def _newton_step(factor: Poly, balls: list[acb]) -> list[acb]:
    """A polynomial f of degree n has a root within n·|f/f′| of any point."""
    poly = acb_poly(factor._raw.numer())
    slope, found = poly.derivative(), []
    for ball in (x for x in balls if not x.imag < 0):
        point = (ball.mid() - poly(ball.mid()) / slope(ball.mid())).mid()
        spread = arb(0, (factor.degree() * poly(point) / slope(point)).abs_upper())
        found.append(point + acb(spread, spread))
        found += [found[-1].conjugate()] * (ball.imag > 0)
    return found if len(found) == factor.degree() else [acb(arb.nan())]


def _are_tight(found: list[Root], bits: int) -> bool:
    return all(x.radius * 2**bits <= max(abs(x.real), abs(x.imag)) for x in found if x.radius)


def _are_disjoint(found: list[Root]) -> bool:
    return all(
        abs(a.real - b.real) > a.radius + b.radius or abs(a.imag - b.imag) > a.radius + b.radius
        for index, a in enumerate(found)
        for b in found[:index]
        if a.radius or b.radius
    )
