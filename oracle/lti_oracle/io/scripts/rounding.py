"""Irrational numbers, as the binary64 values that stand for them in MATLAB."""

from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb

from lti_oracle.algebra.balls import centre, working_precision
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.roots import disc_ball, roots
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import FormatError

# Of an enclosure that is to be rounded. What it cannot tell from 0 is 0.
BITS = 256
_NOT_FINITE = "a number must be finite"
_TINY, _HUGE = arb(2) ** -1100, arb(2) ** 1024

Pair = tuple[Fraction, Fraction]


def _degrees(angle: acb) -> acb:
    return angle * 180 / acb.pi()


def _circular(name: str) -> dict[str, Callable[..., acb]]:
    def inverse(z: acb) -> acb:
        # Beyond ±1, libraries differ on the sign of the imaginary part.
        return acb(getattr(_real(z), f"a{name}")())

    return {
        name: getattr(acb, name),
        f"{name}h": getattr(acb, f"{name}h"),
        f"{name}d": lambda z: getattr(z / 180, f"{name}_pi")(),
        f"a{name}": inverse,
        f"a{name}d": lambda z: _degrees(inverse(z)),
    }


ELEMENTARY: dict[str, Callable[..., acb]] = {
    **{x: getattr(acb, x) for x in ("sqrt", "exp", "log")},
    **(_circular("sin") | _circular("cos") | _circular("tan")),
    "pi": acb.pi,
    "abs": lambda z: acb(abs(z)),
    "angle": lambda z: acb(z.arg()),
    "atan2": lambda y, x: acb(arb.atan2(_real(y), _real(x))),
    "atan2d": lambda y, x: _degrees(acb(arb.atan2(_real(y), _real(x)))),
    "log2": lambda z: z.log() / acb(2).log(),
    "log10": lambda z: z.log() / acb(10).log(),
    "deg2rad": lambda z: z * acb.pi() / 180,
    "rad2deg": _degrees,
    "db2mag": lambda z: 10 ** (z / 20),
    "mag2db": lambda z: 20 * z.log() / acb(10).log(),
    "power": lambda z, exponent: z**exponent,
}


def _real(ball: acb) -> arb:
    return ball.real if ball.imag.is_zero() else arb.nan()


def nearest(value: Fraction, radius: Fraction = Fraction(0)) -> Fraction:
    try:
        return Fraction(float(value)) if abs(value) > radius else Fraction(0)
    except OverflowError:
        raise FormatError(_NOT_FINITE) from None


def nearest_matrix(value: Matrix, radius: Fraction) -> Matrix:
    return Matrix([[nearest(x, radius) for x in row] for row in value.tolist()], value.shape)


def _of_ball(ball: arb) -> Fraction | None:
    """None unless all of it rounds to one number."""
    if abs(ball) < _TINY:
        return Fraction(0)
    if not abs(ball) < _HUGE:
        return None
    low, high = (nearest(centre(x)) if abs(x) > _TINY else 0 for x in (ball.lower(), ball.upper()))
    return Fraction(low) if low == high else None


def rounded(function: Callable[..., acb], *given: Pair) -> Pair:
    """Its real and imaginary part, each correctly rounded."""
    for precision in (128, 2048):
        with working_precision(precision):
            ball = function(*(acb(*(arb(to_fmpq(x)) for x in pair)) for pair in given))
            real, imag = _of_ball(ball.real), _of_ball(ball.imag)
        if real is not None and imag is not None:
            return real, imag
    raise FormatError(f"{_NOT_FINITE}, and an argument within its function's range")


def rounded_roots(poly: Poly) -> list[Pair]:
    """A rational one is exact."""
    return [
        (nearest(x.real, x.radius), nearest(x.imag)) if x.radius else (x.real, x.imag)
        for x in roots(poly, bits=BITS)
        for _ in range(x.multiplicity)
    ]


def moved_roots(poly: Poly, move: Callable[[acb], acb]) -> Poly:
    """Monic, with each root moved. Each real factor is rounded by itself, so that a root which
    goes to 0 or to the boundary stays there.
    """
    factors = []
    with working_precision(BITS):
        for root in (x for x in roots(poly, bits=BITS) if x.imag >= 0):
            there = move(disc_ball(root.real, root.imag, root.radius))
            x, y = there.real, there.imag
            balls = [-2 * x, x * x + y * y] if root.imag else [-x]
            if not all(abs(ball) < _HUGE for ball in balls):
                raise FormatError(_NOT_FINITE)
            terms = (0 if ball.contains(0) else nearest(centre(ball)) for ball in balls)
            factors.append(Poly([1, *terms]) ** root.multiplicity)
    return Poly.product(factors)
