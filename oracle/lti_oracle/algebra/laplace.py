"""Minors of a narrow matrix over Z[s], by expansion along its rows. Nothing is divided."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

from flint import fmpz_poly

# A column, and the place of the minor without that column among those of the order below.
Term = tuple[int, int]


def largest_minors(rows: Sequence[Sequence[fmpz_poly]]) -> Sequence[fmpz_poly]:
    """Those that take all rows, of which there is at least one, in the order of their columns."""
    minors = rows[0]
    for row, expansions in zip(rows[1:], _expansions(len(minors)), strict=False):
        below, minors = minors, []
        for (column, place), terms in expansions:
            total = row[column] * below[place]
            for column, place in terms:
                total = row[column] * below[place] - total
            minors.append(total)
    return minors


def cofactors(rows: Sequence[Sequence[fmpz_poly]]) -> list[fmpz_poly]:
    minors = largest_minors(rows) if rows else [fmpz_poly([1])]
    return [-minor if j % 2 else minor for j, minor in enumerate(reversed(minors))]


@cache
def _expansions(width: int) -> list[list[tuple[Term, list[Term]]]]:
    """For each order from 2, and each minor of it: the first term, and the others."""
    found = []
    for order in range(2, width + 1):
        places = {x: place for place, x in enumerate(combinations(range(width), order - 1))}
        sums = [
            [(j, places[chosen[:k] + chosen[k + 1 :]]) for k, j in enumerate(chosen)]
            for chosen in combinations(range(width), order)
        ]
        found.append([(terms[0], terms[1:]) for terms in sums])
    return found
