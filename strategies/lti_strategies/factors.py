"""Irreducible factors to plant as poles and zeros, with coefficients that are exact in binary."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain, count

from hypothesis import strategies as st

from lti_oracle import Poly, Region
from lti_strategies.draws import between, one_in

# The coefficients after the leading 1. Real and complex roots on either side of the boundary and
# on it, slow and lightly damped ones, and irrational pairs with one root on each side.
_CONTINUOUS = (
    "1", "0", "-1", "2", "-2", "3", "1/2", "-1/2", "4", "-3", "1/4", "3/2", "5", "0", "8", "1/16",
    "0 1", "2 2", "1 1", "-2 2", "0 4", "2 5", "3 1", "0 2", "1/8 1", "1/2 9", "0 -2", "1 -1",
)  # fmt: skip
_DISCRETE = (
    "0", "-1", "-1/2", "1", "1/2", "-2", "-1/4", "2", "-3/4", "-3/2", "3/4", "-1", "-7/8", "-15/16",
    "0 1", "0 1/4", "-1 1/2", "-2 2", "-1 1", "1/2 1/2", "0 -1/2", "1 1", "-3/2 15/16", "0 -2",
    "-1 -1", "-3 1",
)  # fmt: skip


@cache
def _table(discrete: bool, stable: bool, rational_split: bool, degree: int) -> list[Poly]:
    region = Region.default(Fraction(discrete))

    def allowed(factor: Poly) -> bool:
        inside = region.count_roots(factor).inside
        if stable or (rational_split and inside):
            return inside == factor.degree()
        return True

    factors = [Poly([1, *text.split()]) for text in (_DISCRETE if discrete else _CONTINUOUS)]
    return [factor for factor in factors if factor.degree() <= degree and allowed(factor)]


@dataclass(frozen=True)
class Factors:
    """A source of factors for one time base."""

    discrete: bool = False
    stable: bool = False
    rational_split: bool = False

    def one(
        self, draw: st.DrawFn, room: int, echo: Sequence[Poly] = (), avoid: Sequence[Poly] = ()
    ) -> Poly:
        """A factor of degree at most `room`, often one from `echo`, and never one from `avoid`."""
        known = _table(self.discrete, self.stable, self.rational_split, min(room, 2))
        start = between(draw, 0, len(known) - 1)
        echoes = [factor for factor in echo if factor.degree() <= room]
        first = [echoes[start % len(echoes)]] if one_in(draw, 3) and echoes else []
        # Stable in both time bases, for when a high degree has used up the table.
        spare = (Poly([1, Fraction(1, 2**power)]) for power in count(5))
        return next(f for f in chain(first, known[start:], known, spare) if f not in avoid)

    def of_degree(
        self, draw: st.DrawFn, degree: int, echo: Sequence[Poly] = (), avoid: Sequence[Poly] = ()
    ) -> list[Poly]:
        """Factors whose degrees add up to `degree`. They often repeat."""
        chosen: list[Poly] = []
        while degree:
            chosen.append(self.one(draw, degree, [*echo, *chosen], avoid))
            degree -= chosen[-1].degree()
        return chosen
