"""Other ways to store a system, put into the usual keys: zeros, poles and gain, and Dymola's ABCD.

They count only where nothing else is a system, since beside one they are notes about it.
"""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.scalars import _is_listing, to_fraction
from lti_oracle.errors import FormatError
from lti_oracle.io import entries, keys, limits
from lti_oracle.io.expressions import PLAIN_SIGNS
from lti_oracle.io.unknown import require_known, shape_of

_COMPLEX = re.compile(r"(.*?)([-+]?(?:[0-9./]++(?:[eE][-+]?[0-9]++)?)?)\*?[ijIJ]")
Pair = tuple[Fraction, Fraction]


def in_usual_keys(document: Mapping[str, Any], budget: limits.Budget) -> dict[str, Any]:
    if keys.holds_system(document) or "sos" in map(keys.meaning, document):
        return dict(document)
    for layout, convert in ((keys.FACTORS, _expanded), (keys.BLOCKS, _split)):
        names = [[x for x in document if str(x).strip().lower() in words] for words in layout]
        if all(names):
            # Beside a gain, k is something else.
            chosen = [max(x, key=len) for x in names]
            for name, *_ in (x for x in names if len({len(y) for y in x}) < len(x)):
                raise FormatError(f"the key {name!r} is given in two spellings")
            for name in chosen:
                require_known(document[name])
            rest = {key: x for key, x in document.items() if key not in chosen}
            # Among other variables, single numbers z, p and k may be anything.
            are_bare = all(len(x) == 1 and shape_of(document[x]) == (1, 1) for x in chosen)
            if are_bare and not all(map(keys.meaning, rest)):
                continue
            return rest | convert(*((x, document[x]) for x in chosen), budget=budget)
    return dict(document)


def with_roots(roots: list[Pair]) -> Poly:
    """Monic."""
    if sorted(roots) != sorted((x, -y) for x, y in roots):
        raise FormatError("a complex root lacks its conjugate")
    return Poly.product(
        Poly([1, -2 * x, x * x + y * y] if y else [1, -x]) for x, y in roots if y >= 0
    )


def _root(item: Any, budget: limits.Budget) -> Pair:
    parts: tuple[Any, Any] = item, 0
    if isinstance(item, complex):
        parts = item.real, item.imag
    elif isinstance(item, dict) and {*item} in ({"re", "im"}, {"real", "imag"}):
        parts = item.get("re", item.get("real")), item.get("im", item.get("imag"))
    elif isinstance(item, str) and len(item) < 200:
        text = "".join(item.translate(PLAIN_SIGNS).split()).strip("()")
        if match := _COMPLEX.fullmatch(text):
            if match[1] and match[2][:1] not in ("+", "-"):
                raise FormatError(f"write {item!r:.40} as in -1+2j")
            parts = match[1] or 0, match[2] + "1" * (match[2] in ("", "+", "-"))
    real, imag = (to_fraction(entries.number(x, budget)) for x in parts)
    return real, imag


def _polynomial(name: str, given: Any, budget: limits.Budget) -> Poly:
    with entries.place(name):
        rows = [
            list(x) if _is_listing(x) else [x] for x in (given if _is_listing(given) else [given])
        ]
        if any(len(row) > 1 for row in rows) and (rows[1:] or len(rows[0]) == 2):
            raise FormatError('expected one list of roots, such as [-3, "-1+2j", "-1-2j"]')
        limits.require_degree(sum(map(len, rows)))
        roots = [_root(x, budget) for row in rows for x in row]
        bits = sum(abs(n).bit_length() + 1 for x in roots for y in x for n in y.as_integer_ratio())
        budget.spend(limits.require_size(len(roots), bits))
        return with_roots(roots)


def _expanded(*given: tuple[str, Any], budget: limits.Budget) -> dict[str, Any]:
    (num, den), (name, gain) = (_polynomial(*x, budget) for x in given[:2]), given[2]
    while _is_listing(gain) and len(inner := list(gain)) == 1:
        gain = inner[0]
    with entries.place(name):
        num *= entries.number(gain, budget)
    return {"num": list(num.coefficients()) or [0], "den": list(den.coefficients())}


def _split(*given: tuple[str, Any], budget: limits.Budget) -> dict[str, Any]:
    (name, whole), (count, states) = given
    rows, shape = entries.table(name, whole if entries.depth(whole) > 1 else [whole], lambda x: x)
    with entries.place(count):
        if (size := to_fraction(entries.number(states, budget))) not in range(min(shape)):
            raise FormatError(f"expected a whole number of states, below {min(shape)}")
    sides = slice(int(size)), slice(int(size), None)
    blocks = ([row[j] for row in rows[i] if row[j]] for i in sides for j in sides)
    return dict(zip("ABCD", blocks, strict=True))
