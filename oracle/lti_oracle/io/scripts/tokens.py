"""Splits a script into statements, each a list of tokens."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from lti_oracle.errors import FormatError
from lti_oracle.io import limits
from lti_oracle.io.expressions import NOT_UNICODE

_NUMBER = r"(?:[0-9]++(?:\.(?![*/\\^']|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][+-]?[0-9]++)?"
# A comment, or the end of a line that goes on.
_REMARK = r"\.\.\..*+\n?|(?:[%#]|//).*+"
_BETWEEN = rf"(?:[\s,;]++|{_REMARK})"
_ENTRY = rf"[+-]?{_NUMBER}(?:/{_NUMBER})?+(?=[\s,;\]%#]|//|\.\.\.)"
_TOKEN = re.compile(
    rf"""(?P<gap>(?:[^\S\n]|{_REMARK})++)
    |(?P<table>\[(?:{_BETWEEN}*+{_ENTRY}){{20,}}+{_BETWEEN}*+\])
    |(?P<number>{_NUMBER}(?:[ij]\b)?)
    |(?P<name>[A-Za-z_]\w*+)
    |(?P<text>"(?:[^"\n]|"")*+")
    |(?P<sign>\.[*/\\^']|\*\*|&&|\|\||[-+*/^=~!<>]=|(?s:.))""",
    re.VERBOSE,
)
_QUOTED = re.compile(r"'(?:[^'\n]|'')*+'")
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
CLOSING = {"(": ")", "[": "]", "{": "}"}
_MOST_TOKENS = 200_000
_MOST_STATEMENTS = 10_000


class Token(NamedTuple):
    # A "table" is a whole matrix of plain numbers, which may be too long to take apart here.
    kind: str
    text: str
    # Inside brackets, a space can end an entry.
    is_spaced: bool
    line: int


END = Token("end", "", False, 0)


def spelling(tokens: Iterable[Token]) -> str:
    return "".join(" " * x.is_spaced + x.text for x in tokens).strip()


def _without_block_comments(text: str) -> str:
    """The lines keep their numbers."""
    kept, start, level = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        part, start = text[start : mark.end()], mark.end()
        kept.append("\n" * part.count("\n") if level else part)
        level = level + 1 if mark[1] == "{" else max(level - 1, 0)
    return "".join([*kept, "" if level else text[start:]])


def _tokens(text: str) -> Iterator[Token]:
    position, line, is_spaced, follows_value = 0, 1, False, False
    for _ in range(_MOST_TOKENS):
        if not (match := _TOKEN.match(text, position)):
            return
        kind = str(match.lastgroup)
        # Right after a value, a quote transposes it.
        may_be_text = match[0] == "'" and (is_spaced or not follows_value)
        if may_be_text and (quoted := _QUOTED.match(text, position)):
            match, kind = quoted, "text"
        if match[0] == "\ufffd":
            raise FormatError(f"line {line}: {NOT_UNICODE}")
        if kind != "gap":
            word = re.sub(_REMARK, " ", match[0]) if kind == "table" else match[0]
            yield Token(kind, word, is_spaced, line)
            follows_value = kind != "sign" or match[0] in ("'", ".'", *CLOSING.values())
        position, line, is_spaced = match.end(), line + match[0].count("\n"), kind == "gap"
    raise FormatError(f"it has more than the limit of {_MOST_TOKENS:,} words and signs")


def statements(text: str) -> list[list[Token]]:
    limits.require_count(sum(map(text.count, ",;\n%#")))
    listed = list(_split([*_tokens(_without_block_comments(text) + "\n"), END]))
    if len(listed) > _MOST_STATEMENTS:
        raise FormatError(f"it has more than the limit of {_MOST_STATEMENTS:,} statements")
    return listed


def _split(tokens: list[Token]) -> Iterator[list[Token]]:
    current, opened = list[Token](), list[Token]()
    for token, after in pairwise(tokens):
        if token.text in CLOSING:
            opened.append(token)
            if len(opened) > limits.MAX_NESTING:
                raise FormatError(
                    f"line {token.line}: brackets are nested more than {limits.MAX_NESTING} deep"
                )
        elif token.text in CLOSING.values() and not (
            opened and CLOSING[opened.pop().text] == token.text
        ):
            raise FormatError(f"line {token.line}: {token.text!r} closes no bracket")
        # What may be a decimal comma stays in its statement, to be refused there.
        is_decimal = token.text == "," and after.kind == "number" and not after.is_spaced
        if opened or is_decimal or token.text not in (";", ",", "\n"):
            current.append(token)
        elif current:
            yield current
            current = []
    if opened:
        raise FormatError(f"line {opened[0].line}: {opened[0].text!r} is never closed")
    if current:
        yield current
