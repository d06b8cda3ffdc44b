"""Finds a system's parts among the keys of a file, however they are spelt."""

import re
from collections.abc import Mapping, Sequence
from enum import IntEnum
from functools import lru_cache
from math import prod

from lti_oracle.errors import FormatError
from lti_oracle.io import timebase
from lti_oracle.io.unknown import UNRELATED

FORMS: tuple[tuple[str, ...], ...] = (("A", "B", "C"), ("tf",), ("num", "den"))
# The spellings of each part of the other layouts.
FACTORS = ("zeros", "z"), ("poles", "p"), ("gain", "k")
BLOCKS = ("abcd",), ("nx",)
_MEANINGS = {
    **{key.lower(): key for key in (*"ABCDE", "tf", "num", "den", "sos", "format", "inputs")},
    "numerator": "num",
    "denominator": "den",
}
# Beside A, B, C and D, the usual names of their discrete equivalent.
_SAMPLED = ("Ad", "Bd", "Cd", "Dd"), ("A_d", "B_d", "C_d", "D_d"), ("Phi", "Gamma")
# Under a name that may bear on the time base, only a number or a word is read.
_LONGEST_WORD = 40
_MOST_ROOTS = 2000
_OBJECT_FIELDS = "lti", "tsam", "poly"
# Marks the fields of an object, with the name of its class.
CLASS = "(class)"
SAVE_PARTS = "for an object of MATLAB's, save [A, B, C, D, Ts] = ssdata(sys)"
_DELAY = re.compile(
    r"(?P<place>input|output|io|internal|time|transport|pure|plant|actuator|sensor|t|)[ _-]?"
    r"(delays?|dead[ _-]?times?|(?<=transport)lag|(?<=transport.)lag)([ _-]?(time|matrix))?"
    r"([ _-]?(in[ _-])?(?P<unit>s|sec|seconds|ms|msec|us|samples|steps))??"
)


def _misspelt(word: str) -> str:
    """A pattern for it with one letter dropped, changed, added or swapped."""
    return "|".join(
        f"{word[:k]}(.?|{word[k]}.){word[k + 1 :]}|{word[:k]}{word[k : k + 2][::-1]}{word[k + 2 :]}"
        for k in range(len(word))
    )


_LIKE_DELAY = re.compile(
    r"delay(?!ed)|latenc|dead ?time|dead t\b|totzeit|\btransport(ation)? ?(lag|time)|\btime ?lag"
    rf"|\b(input|output|io|time|transport)?(?!relay|decay)({_misspelt('delay')})s?\b"
    rf"|\b({_misspelt('deadtime')}|dead ({_misspelt('time')}))\b"
)
_ABOUT_A_DELAY = re.compile(
    r"margin|\b(max\w*|order|tol\w*|limits?|budget|allow\w*|critical|group|phase|units?|has|use)\b"
    r"|\b(indices|index|stable|expected|plot\w*|animat\w*|frames?)\b"
)
_SHORT_FOR_DELAY = re.compile(r"(\w+ )?lag( time)?( (m?s|sec|seconds|min|samples))?|tau ?d|t dead")


class Likeness(IntEnum):
    """Of a name to that of a dead time."""

    NONE = 0
    # As L, which in a workspace is as often a length or a gain.
    SYMBOL = 1
    # As lag.
    SHORT = 2
    PLAIN = 3


@lru_cache(maxsize=1024)
def likeness(path: str) -> Likeness:
    """A dot parts a field from its owner."""
    words, last = timebase.words_of(path), path.rpartition(".")[2].strip()
    if delay_name(last):
        return Likeness.PLAIN
    if _ABOUT_A_DELAY.search(words):
        return Likeness.NONE
    if _LIKE_DELAY.search(words) or last.lower() == "td":
        return Likeness.PLAIN
    if _SHORT_FOR_DELAY.fullmatch(timebase.words_of(last)) or last.lower() == "t_d":
        return Likeness.SHORT
    return Likeness.SYMBOL if last == "L" or last.lower() in ("theta", "θ", "nk") else Likeness.NONE


def holds_system(fields: Mapping[str, object]) -> bool:
    meant = set(map(meaning, fields))
    return CLASS in fields or any(meant >= {*form} for form in FORMS)


def only_delays(structure: object) -> object:
    """Of a structure that lies too deep to be searched for systems."""
    if not isinstance(structure, dict) or holds_system(structure):
        return UNRELATED
    kept = {k: x for k, x in structure.items() if isinstance(x, dict) or likeness(k)}
    return kept or UNRELATED


def delay_name(key: object) -> re.Match[str] | None:
    """With the groups `place` and `unit`."""
    return _DELAY.fullmatch(str(key).strip().lower())


def meaning(key: object) -> str | None:
    if timebase.is_usual(key):
        return "dt"
    return "delay" if delay_name(key) else _MEANINGS.get(str(key).strip().lower())


def parts_by_key(document: Mapping[str, object]) -> dict[str, object]:
    """A key in its standard spelling wins, and the other spellings are then unknown keys."""
    spellings: dict[str, list[str]] = {}
    for key in document:
        if (meant := meaning(key)) and meant not in ("delay", "dt"):
            spellings.setdefault(meant, []).append(key)
    if standard := [form for form in FORMS if document.keys() >= set(form)]:
        # Beside a complete system, a key such as "a" is a note.
        others = {key for form in FORMS if form not in standard for key in form}
        others |= {"D"} if FORMS[0] not in standard else set()
        spellings = {x: keys for x, keys in spellings.items() if x not in others or x in keys}
    found = {}
    for meant, keys in spellings.items():
        first, *rest = [meant] if meant in keys else keys
        if clash := [key for key in rest if differ(document[key], document[first])]:
            raise FormatError(f"the keys {first!r} and {clash[0]!r} mean the same, but differ")
        found[meant] = document[first]
    return found


def differ(first: object, second: object) -> bool:
    a, b = (x.tolist() if hasattr(x, "tolist") else x for x in (first, second))
    return bool(a != b)


def sampled_pair(variables: Mapping[str, object]) -> tuple[str, ...]:
    """The names of a discrete equivalent, if its A and B are there."""
    return next((names for names in _SAMPLED if variables.keys() >= {*names[:2]}), ())


def is_wanted(name: str, shape: Sequence[int] = ()) -> bool:
    """Whether a saved variable, or a field of one, may bear on a system."""
    if meaning(name) or any(name in names for names in (*_SAMPLED, _OBJECT_FIELDS)):
        return True
    if any(name.lower() in words for words in (*FACTORS, *BLOCKS)):
        # A long z or p is a signal.
        return len(name) > 1 or prod(shape) <= _MOST_ROOTS
    return prod(shape) <= _LONGEST_WORD and (
        timebase.may_bear(name) or likeness(name) > Likeness.SYMBOL
    )
