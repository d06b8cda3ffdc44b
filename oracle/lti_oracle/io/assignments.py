"""Text files of plain assignments, such as `A = [0 1; -2 -3];`. Anything else is a script."""

import re
from typing import NoReturn

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.entries import is_bare_list, place
from lti_oracle.io.expressions import PLAIN_SIGNS
from lti_oracle.io.scripts.tokens import without_block_comments

_TEXT = r"""'[^'\n]*'|"[^"\n]*\""""
# A quote opens a text only at the start of a value. Elsewhere it transposes.
_COMMENT = re.compile(rf"(=[ \t]*+(?:{_TEXT}))|(\.\.\.).*\n?|(?:[%#]|//).*")
# Stands for the end of a line that goes on, so that lines can still be counted.
_CONTINUED = "\v"
_GAP = re.compile(r"[\s;,]*+")
_END = re.compile(r"[^\S\n]*+(?:[;\n]|,(?![0-9])|$)")
_NAME = re.compile(r"((?:[A-Za-z_]\w*+\.)?([A-Za-z_]\w*+))[^\S\n]*+=[^\S\n]*+")
_HOUSEKEEPING = re.compile(r"(?:clc|close all|format \w+|pkg load \w+|clear(?:vars| all)?)\b")
_MATRIX = re.compile(r"\[([^][]*+)\](\.?')?")
_NESTED = re.compile(r"\[((?:\s*+\[[^][]*+\]\s*+,?)++)\s*+\]")
_FILLED = re.compile(r"(zeros|ones|eye)\( *+([0-9]{1,9}) *+(?:, *+([0-9]{1,9}) *+)?\)")
_QUOTED = re.compile(_TEXT)
_PLAIN = re.compile(r"(?:[^,;\n]|,(?=[0-9]))++")
# In MATLAB, [1 -2] has two entries and [1 - 2] has one.
_OPERATOR = re.compile(r"(?<![ \t])[ \t]*+([*/^]|[+-](?=[ \t]))[ \t]*+")
_MOST_STATEMENTS = 10_000


def read(text: str, is_matlab: bool) -> dict[str, object]:
    limits.require_count(sum(map(text.count, ",;\n%#")))
    text = _without_comments(text if text.isascii() else text.translate(PLAIN_SIGNS))
    if "=" not in text and text.strip():
        if "\n" in text.strip() or is_bare_list(text):
            raise FormatError(
                "with no assignment, it must be one expression on one line, as in (s + 1)/(s + 2)"
            )
        return {"tf": text.strip()}
    return _Reader(text, is_matlab).statements()


def _without_comments(text: str) -> str:
    if not any(mark in text for mark in ("%", "#", "//", "...")):
        return text
    text = without_block_comments(text)
    return _COMMENT.sub(lambda match: match[1] or _CONTINUED * bool(match[2]), text)


class _Reader:
    def __init__(self, text: str, is_matlab: bool) -> None:
        self.text, self.is_matlab, self.position = text, is_matlab, 0
        self.budget = limits.Budget()

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self.text, self.position):
            self.position = match.end()
        return match

    def fail(self, wanted: str) -> NoReturn:
        found = self.text[self.position : self.position + 30].partition("\n")[0]
        raise FormatError(f"expected {wanted}, found {found!r}; nothing is executed")

    def statements(self) -> dict[str, object]:
        found: dict[str, object] = {}
        line, counted = 1, 0
        for _ in range(_MOST_STATEMENTS):
            if self.take(_GAP) and self.position == len(self.text):
                return found
            line += sum(self.text.count(x, counted, self.position) for x in ("\n", _CONTINUED))
            counted = self.position
            with place(f"line {line}"):
                self.statement(found)
        raise FormatError(f"it has more than the limit of {_MOST_STATEMENTS:,} statements")

    def statement(self, found: dict[str, object]) -> None:
        if named := self.take(_NAME):
            with place(name := named[1][:60]):
                value = self.value(named[2])
                if found.setdefault(name, value) != value:
                    raise FormatError("it is assigned twice, with different values")
        elif not (tidying := self.take(_HOUSEKEEPING)) or (found and "clear" in tidying[0]):
            self.position = tidying.start() if tidying else self.position
            self.fail("a plain assignment such as A = [0 1; -2 -3]")
        if not self.take(_END):
            self.fail("the end of the assignment")

    def value(self, name: str) -> object:
        if match := self.take(_MATRIX):
            if not self.is_matlab and re.search(r",[ \t]*+\n\s*+\S", match[1]):
                raise FormatError("after a comma, a new line is ambiguous: end a row with ; or ...")
            rows = self.rows(re.split("[;\n]", match[1]))
            if match[2] and len({len(row) for row in rows}) == 1:
                rows = [list(column) for column in zip(*rows, strict=True)]
            return arrays.as_written(rows)
        if not self.is_matlab and (match := self.take(_NESTED)):
            return self.rows(re.findall(r"\[([^][]*)\]", match[1]))
        if match := self.take(_FILLED):
            height, width = int(match[2]), int(match[3] or match[2])
            limits.require_shape(height, width)
            self.budget.count(height * width)
            rows = [["1" if match[1] == "ones" else "0"] * width for _ in range(height)]
            for k in range(min(height, width) * (match[1] == "eye")):
                rows[k][k] = "1"
            return rows if height * width > 1 else arrays.as_written(rows)
        if match := self.take(_QUOTED):
            return match[0][1:-1]
        start, match = self.position, self.take(_PLAIN)
        is_number = match and not re.search(r"[A-DF-Za-df-z_\[\]]", match[0])
        if match is None or not (is_number or (keys.meaning(name) and "[" not in match[0])):
            self.position = start
            self.fail("a number, or a matrix in one pair of brackets")
        return match[0].strip()

    def rows(self, lines: list[str]) -> list[list[str]]:
        rows: list[list[str]] = []
        for line in filter(str.strip, lines):
            limits.require_shape(len(rows) + 1)
            line = " ".join(line.split(None, 4 * limits.MAX_DEGREE))
            if max(line.count(","), line.count(" ") // 3) > limits.MAX_DEGREE + 1:
                raise FormatError(
                    f"a row has more than the limit of {limits.MAX_DEGREE + 1} entries"
                )
            line = _OPERATOR.sub(r"\1", line) if re.search(r"[*/^]|[+-] ", line) else line
            if re.search("[0-9],[0-9]", line) and re.search("[^,] [^,]", line):
                raise FormatError(
                    f"row {len(rows) + 1} has commas between digits and also spaces between "
                    "entries; write a decimal comma as a point"
                )
            if odd := re.search("[0-9]+,0[0-9]+", line):
                raise FormatError(f"{odd[0]:.20} is ambiguous: write a decimal comma as a point")
            if re.search("^,|, ?,", line):
                raise FormatError(f"row {len(rows) + 1} has an empty entry")
            rows.append(line.replace(",", " ").split())
            self.budget.count(len(rows[-1]))
        return rows
