"""A large system as a sum over its poles, in balls. Its norms then need no long polynomial."""

from __future__ import annotations

from collections import deque
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_mat

from lti_oracle.algebra.balls import bounds, centre, is_surely_definite, working_precision
from lti_oracle.algebra.enclosures import identity
from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.roots import FIRST_BITS, centre_of_crowd, factor_balls
from lti_oracle.systems.models import System

_PRECISION, _SHARP = 160, 100
_MOST_BITS, _MOST_RANGES, _MOST_ENTRIES = 2**13, 3000, 64


class Modal(NamedTuple):
    """through + Σ residue/(s − pole). A matrix is a row of its entries."""

    shape: tuple[int, int]
    poles: list[acb]
    residues: acb_mat
    through: acb_mat

    @staticmethod
    def of(system: System) -> Modal | None:
        """None if it has very many entries, or one has poles that repeat or lie too close."""
        if "modal" not in system.memo:
            system.memo["modal"] = _expanded(system)
        return system.memo["modal"]  # type: ignore[return-value]

    def substituted(self, a: int, b: int, c: int, d: int) -> Modal:
        """With (as + b)/(cs + d) in place of s."""
        scales = [1 / (a - pole * c) for pole in self.poles]
        poles = [(pole * d - b) * x for pole, x in zip(self.poles, scales, strict=True)]
        rows = zip(self.residues.tolist(), scales, poles, strict=True)
        residues = acb_mat([[x * scale * (d + c * pole) for x in row] for row, scale, pole in rows])
        through = self.through + acb_mat([scales]) * self.residues * c
        return Modal(self.shape, poles, residues, through)

    def h2_norm_squared(self, is_discrete: bool, bits: int) -> Interval | None:
        """Of a stable system. None if the bounds differ by more than 2^−bits."""
        with working_precision(_PRECISION):
            weights = acb_mat(
                [
                    [1 / (1 - x * y) if is_discrete else -1 / (x + y) for y in self.poles]
                    for x in self.poles
                ]
            )
            square = (self.residues.transpose() * (weights * self.residues)).trace().real
            square += (self.through * self.through.transpose())[0, 0].real
            return bounds(square) if square.rad() * 2 ** (bits + 1) < square else None

    def peak(
        self, is_discrete: bool, bits: int
    ) -> tuple[Fraction, Fraction, Fraction | None] | None:
        """The fields of a `Peak`, by halving the ranges in which the gain may pass the best so far.

        No pole may lie on the boundary. None if the gain is too flat for that.
        """
        with working_precision(_PRECISION):
            axis = self.substituted(1, 1, -1, 1) if is_discrete else self
            # Each has the frequencies from 0 to 1: as they are, and inverted.
            sides = _Side(axis), _Side(axis.substituted(0, 1, 1, 0))
            lower, best = arb(0), (sides[0], arb(0))
            pending = deque((side, arb(0.5), arb(0.5)) for side in sides)
            starts = [(side, x) for side in sides for x in side.likely_places()]
            for side, x in starts:
                if (found := _above(side.near(x, arb(0))[0], lower)) is not None:
                    lower, best = found, (side, x)
            for _ in range(_MOST_RANGES):
                if not pending:
                    break
                side, x, half = pending.popleft()
                value, change, rest = side.near(x, half)
                if (found := _above(value, lower)) is not None:
                    lower, best = found, (side, x)
                # The largest singular value is convex, so along a line it peaks at an end.
                room = (lower * (1 + arb(2) ** -(bits + 1))).sqrt() - rest
                if not (room > 0 and all(_is_below(value + change * k, room**2) for k in (1, -1))):
                    pending += [(side, (x + k * half / 2).mid(), half / 2) for k in (1, -1)]
                if half * 2**_SHARP < 1:
                    return None
        if pending:
            return None
        square = centre(best[1]) ** 2
        place = square if best[0] is sides[0] else 1 / square if square else None
        return centre(lower), centre(lower) * (1 + Fraction(1, 2**bits)), place


def _expanded(system: System) -> Modal | None:
    if system.noutputs * system.ninputs > _MOST_ENTRIES:
        return None
    (plant := system.transfer_matrix())._require_proper("norm")
    den, factors = plant.matrix.denominator, plant.matrix.denominator.factors()
    if not factors or any(power > 1 for _, power in factors):
        return None
    variable = Poly([1, shift := centre_of_crowd(den)])
    numerators = (x for row in plant.matrix.numerator.tolist() for x in row)
    polys = [x.compose(variable)._raw for x in (den.derivative(), *numerators)]
    precision = 4 * FIRST_BITS
    while precision <= _MOST_BITS:
        poles = [x for factor, _ in factors for x in factor_balls(factor, precision)]
        # Evaluating a long polynomial loses about as many bits in each of its values.
        with working_precision(precision + 64):
            slope, *above = map(acb_poly, polys)
            upper = [x for x in poles if not x.imag < 0]
            scales = [1 / slope(x - shift) for x in upper]
            if all(x.rel_accuracy_bits() > _SHARP for x in scales):
                rows = [
                    [top(x - shift) * y for top in above]
                    for x, y in zip(upper, scales, strict=True)
                ]
                pairs = [k for k, x in enumerate(upper) if x.imag > 0]
                if len(upper) + len(pairs) != len(poles):
                    return None
                upper += [upper[k].conjugate() for k in pairs]
                rows += [[x.conjugate() for x in rows[k]] for k in pairs]
                through = acb_mat([plant.feedthrough()._raw.entries()])
                with working_precision(_PRECISION):
                    return Modal(plant.shape, [+x for x in upper], acb_mat(rows) * 1, through)
        precision *= 2
    return None


class _Side:
    def __init__(self, modal: Modal) -> None:
        self._modal = modal
        rows = modal.residues.tolist()
        self._sizes = [sum((x.abs_upper() ** 2 for x in row), arb(0)).sqrt() for row in rows]

    def likely_places(self) -> list[arb]:
        """0, and the resonances that promise most."""
        heights = (
            ((size / abs(pole.real)).mid(), pole.imag.mid())
            for size, pole in zip(self._sizes, self._modal.poles, strict=True)
            if 0 < pole.imag < 1
        )
        return [arb(0), *(x for _, x in sorted(heights, key=lambda pair: pair[0])[-8:])]

    def near(self, x: arb, half: arb) -> tuple[acb_mat, acb_mat, arb]:
        """Within `half` of the frequency x, the response is value + t·change with |t| ≤ 1, but
        for a matrix whose norm is below the third result.
        """
        modal, point, rest = self._modal, acb(0, x), arb(0)
        firsts = [1 / (point - pole) for pole in modal.poles]
        for first, size in zip(firsts, self._sizes, strict=True):
            nearness = first.abs_upper()
            if not (left := 1 - nearness * half) > 0:
                rest = arb.pos_inf()
                break
            rest += size * nearness**3 / left
        value, slope = (acb_mat([firsts, [x * x for x in firsts]]) * modal.residues).tolist()
        shaped = (acb_mat(*modal.shape, row) for row in (value, slope, modal.through.entries()))
        moving, change, through = shaped
        return moving + through, change * acb(0, -half), rest * half**2


def _gram(value: acb_mat) -> acb_mat:
    adjoint = value.transpose().conjugate()
    return adjoint * value if value.ncols() <= value.nrows() else value * adjoint


def _is_below(value: acb_mat, level: arb) -> bool:
    """Whether the square of its largest singular value surely is."""
    gram = _gram(value)
    x, y = gram.real.tolist(), gram.imag.tolist()
    rows = [[*a, *(-k for k in b)] for a, b in zip(x, y, strict=True)]
    rows += [[*b, *a] for a, b in zip(x, y, strict=True)]
    return is_surely_definite(identity(len(rows)) * level - arb_mat(rows))


def _above(value: acb_mat, level: arb) -> arb | None:
    """A lower bound on that square, if one is found above the level."""
    if _is_below(value, level):
        return None
    gram = _gram(value)
    # Any vector gives a lower bound, so these need no proof.
    vectors = gram.mid().eig(right=True, algorithm="approx")[1]
    adjoint = vectors.transpose().conjugate()
    above, below = adjoint * gram * vectors, adjoint * vectors
    quotients = (above[k, k].real / below[k, k].real for k in range(gram.nrows()))
    found = max((x.lower() for x in quotients if x.is_finite()), default=level)
    return found if found > level else None
