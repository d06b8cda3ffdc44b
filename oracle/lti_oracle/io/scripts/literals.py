"""The values of a script that only lists data, kept as they are written for the document reader.

That reader knows notations that MATLAB has not, such as 10z^2, and refuses ambiguous ones.
"""

import re
from collections.abc import Container, Sequence
from itertools import pairwise

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.entries import is_bare_list, place
from lti_oracle.io.scripts.tokens import Token, spelling

Statements = Sequence[Sequence[Token]]
_ASSIGNMENT = re.compile(r"((?:[A-Za-z_]\w*+\.)?[A-Za-z_]\w*+) ?= ?(.+)", re.DOTALL)
_HOUSEKEEPING = re.compile(r"clc|close all|format \w+|pkg load \w+|(clear(?:vars| all)?)")
_MATRIX = re.compile(r"\[([^][]*+)\](\.?')?")
_NESTED = re.compile(r"\[((?:\s*+\[[^][]*+\]\s*+,?)++)\s*+\]")
_FILLED = re.compile(r"(zeros|ones|eye)\( ?([0-9]{1,9}) ?(?:, ?([0-9]{1,9}) ?)?\)")
_QUOTED = re.compile(r"""'[^']*+'|"[^"]*+\"""")
# What MATLAB and the document reader take alike.
_NUMBERS = re.compile(
    r"(?:[-+*/\s,;0-9]|\.(?![*/^])|(?<=[0-9.])[eE]|\^-?[0-9]++(?![.eE^])|\([-+*/.0-9]++\))*+"
)
_BUILDERS = "ss", "tf", "zpk", "dss", "filt", "pid", "pidstd", "pid2", "frd", "rss", "drss"
_RAISED = re.compile("[⁰¹²³⁴-⁹]")
_VARIABLE = re.compile(r"(?<![A-Za-z_])[sSzZ](?![A-Za-z_0-9])")
_WORD = re.compile(r"[A-Za-z_]{2}")
# In MATLAB, [1 -2] has two entries and [1 - 2] has one.
_OPERATOR = re.compile(r"(?<![ \t])[ \t]*+([*/^]|[+-](?=[ \t]))[ \t]*+")


def builds_system(listed: Statements) -> bool:
    calls = (x.text + y.text for tokens in listed for x, y in pairwise(tokens))
    return not {f"{x}(" for x in _BUILDERS}.isdisjoint(calls)


def is_data(listed: Statements) -> bool:
    """Whether it has nothing to work out."""
    if not _assigns(listed):
        return True
    values: dict[str, str] = {}
    for text in map(spelling, listed):
        if _is_housekeeping(text, bool(values)):
            continue
        match = _ASSIGNMENT.fullmatch(text)
        if not match or values.setdefault(match[1], match[2]) != match[2]:
            return False
    return all(_is_literal(name, x, values.keys()) for name, x in values.items())


def refuse_decimal_commas(listed: Statements) -> None:
    """In a matrix that is assigned whole, where MATLAB would take them to part two entries."""
    for tokens in listed:
        match = _ASSIGNMENT.fullmatch(spelling(tokens))
        if match and (matrix := _MATRIX.fullmatch(match[2])) and not {*"('\""} & {*matrix[1]}:
            with place(f"line {tokens[0].line}"), place(match[1][:60]):
                for number, line in enumerate(filter(str.strip, re.split("[;\n]", matrix[1])), 1):
                    _refuse_decimal_comma(line, number)


def _assigns(listed: Statements) -> bool:
    return any("=" in x.text for tokens in listed for x in tokens)


def _is_housekeeping(text: str, has_values: bool) -> bool:
    return bool((match := _HOUSEKEEPING.fullmatch(text)) and not (match[1] and has_values))


def _is_literal(name: str, text: str, assigned: Container[str]) -> bool:
    inside = match[1] if (match := _MATRIX.fullmatch(text)) else text
    if _QUOTED.fullmatch(text) or _FILLED.fullmatch(text):
        return True
    if _NUMBERS.fullmatch(inside):
        return bool(match) or not re.search(r"\s", text)
    meant = _meaning(name)
    is_free = any(meant == "tf" or x not in assigned for x in _VARIABLE.findall(inside))
    is_formula = (is_free or _RAISED.search(inside)) and not _WORD.search(
        inside.replace("exp(", "(")
    )
    return bool(meant and (is_formula or text.lower() in ("true", "false")))


def _meaning(name: str) -> str | None:
    return keys.meaning(name.rpartition(".")[2])


def variables_of(listed: Statements, is_matlab: bool) -> dict[str, object]:
    """With no assignment at all, the text is a transfer function."""
    if listed and not _assigns(listed):
        if listed[1:] or "\n" in (text := spelling(listed[0])) or is_bare_list(text):
            raise FormatError(
                "with no assignment, it must be one expression on one line, as in (s + 1)/(s + 2)"
            )
        return {"tf": text}
    found, budget = dict[str, object](), limits.Budget()
    for tokens in listed:
        if _is_housekeeping(text := spelling(tokens), bool(found)):
            continue
        with place(f"line {tokens[0].line}"):
            if not (match := _ASSIGNMENT.fullmatch(text)):
                raise _unexpected("a plain assignment such as A = [0 1; -2 -3]", text)
            with place(name := match[1][:60]):
                value = _value(name, match[2], is_matlab, budget)
                if found.setdefault(name, value) != value:
                    raise FormatError("it is assigned twice, with different values")
    return found


def _unexpected(wanted: str, text: str) -> FormatError:
    found = text.strip()[:30].partition("\n")[0]
    return FormatError(f"expected {wanted}, found {found!r}; nothing is executed")


def _value(name: str, text: str, is_matlab: bool, budget: limits.Budget) -> object:
    match = _MATRIX.match(text) or _NESTED.match(text) or _FILLED.match(text) or _QUOTED.match(text)
    if not match:
        if "[" in text or (not _meaning(name) and re.search("[A-DF-Za-df-z_]", text)):
            raise _unexpected("a number, or a matrix in one pair of brackets", text)
        return text
    if rest := text[match.end() :]:
        raise _unexpected("the end of the assignment", rest)
    if match.re is _QUOTED:
        return text[1:-1]
    if match.re is _NESTED:
        return _rows(re.findall(r"\[([^][]*)\]", match[1]), budget)
    if match.re is _FILLED:
        return _filled(match[1], int(match[2]), int(match[3] or match[2]), budget)
    if not is_matlab and re.search(r",[ \t]*+\n\s*+\S", match[1]):
        raise FormatError("after a comma, a new line is ambiguous: end a row with ; or ...")
    rows = _rows(re.split("[;\n]", match[1]), budget)
    if match[2] and len({len(row) for row in rows}) == 1:
        rows = [list(column) for column in zip(*rows, strict=True)]
    return arrays.as_written(rows)


def _filled(function: str, height: int, width: int, budget: limits.Budget) -> object:
    limits.require_shape(height, width)
    budget.count(height * width)
    rows = [["1" if function == "ones" else "0"] * width for _ in range(height)]
    for k in range(min(height, width) * (function == "eye")):
        rows[k][k] = "1"
    return rows if height * width > 1 else arrays.as_written(rows)


def _rows(lines: list[str], budget: limits.Budget) -> list[list[str]]:
    rows: list[list[str]] = []
    for line in filter(str.strip, lines):
        limits.require_shape(len(rows) + 1)
        rows.append(_entries(line, len(rows) + 1))
        budget.count(len(rows[-1]))
    return rows


def _entries(line: str, row: int) -> list[str]:
    line = " ".join(line.split(None, 4 * limits.MAX_DEGREE))
    if max(line.count(","), line.count(" ") // 3) > limits.MAX_DEGREE + 1:
        raise FormatError(f"a row has more than the limit of {limits.MAX_DEGREE + 1} entries")
    line = _OPERATOR.sub(r"\1", line) if re.search(r"[*/^]|[+-] ", line) else line
    _refuse_decimal_comma(line, row)
    if re.search("^,|, ?,", line):
        raise FormatError(f"row {row} has an empty entry")
    return line.replace(",", " ").split()


def _refuse_decimal_comma(line: str, row: int) -> None:
    if re.search("[0-9],[0-9]", line) and re.search(r"[^-+*/^,\s]\s++(?![*/^,]|[+-]\s|$)", line):
        raise FormatError(
            f"row {row} has commas between digits and also spaces between entries; "
            "write a decimal comma as a point"
        )
    if odd := re.search("(?<![0-9])[0-9]++,0[0-9]+", line):
        raise FormatError(f"{odd[0]:.20} is ambiguous: write a decimal comma as a point")
