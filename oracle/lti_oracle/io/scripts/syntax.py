"""The parts of a script and of a statement, by their tokens alone."""

import re
from collections.abc import Iterable, Sequence

from lti_oracle.io.scripts.names import LABELS
from lti_oracle.io.scripts.tokens import CLOSING, Token, spelling

OPENS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect"}
CLOSES = re.compile(r"end(if|for|parfor|while|switch|_try_catch|_unwind_protect)?|until")
PARTS = {"else", "try", "otherwise", "do", "catch"}
_DEEPEST = 8


def sets_more_than_labels(tokens: Sequence[Token]) -> bool:
    """For set(G, 'Name', 'x', …), whose properties follow every other comma."""
    labels = arguments_of(tokens)[1::2]
    return not labels or any(x.text[1:-1].lower() not in LABELS for key in labels for x in key[:1])


def loaded(tokens: Sequence[Token]) -> list[str]:
    """For load('file', 'x', 'y') or load file x y, the names that it sets."""
    if tokens[0].text != "load":
        return []
    given = ["".join(x.text for x in part).strip("'\"") for part in arguments_of(tokens)]
    is_plain = all(len(part) == 1 and part[0].kind == "text" for part in arguments_of(tokens)[1:])
    words = given or spelling(tokens[1:]).split()
    is_plain = is_plain and not any(word.startswith("-") for word in words)
    return words[1:] if is_plain and all(map(str.isidentifier, words[1:])) else []


def arguments_of(tokens: Sequence[Token]) -> list[Sequence[Token]]:
    """Of the first call."""
    start = next((k + 1 for k, x in enumerate(tokens) if x.text == "("), len(tokens))
    found, depth = list[Sequence[Token]](), 0
    for k in range(start, len(tokens)):
        depth += (tokens[k].text in CLOSING) - (tokens[k].text in CLOSING.values())
        if depth < 0 or (not depth and tokens[k].text == ","):
            found.append(tokens[start:k])
            start = k + 1
        if depth < 0:
            break
    return found


def all_arguments(tokens: Sequence[Token]) -> Iterable[tuple[str, Sequence[Token]]]:
    """Of every call that is not nested deeply, each with the name of its function."""
    opened: list[tuple[str, int]] = []
    for k, token in enumerate(tokens):
        if token.text in CLOSING:
            is_call = k and token.text == "(" and tokens[k - 1].kind == "name"
            opened.append((tokens[k - 1].text if is_call else "", k + 1))
        elif opened and (token.text == "," or token.text in CLOSING.values()):
            name, start = opened.pop()
            if name and len(opened) < _DEEPEST:
                yield name, tokens[start:k]
            opened += [(name, k + 1)] * (token.text == ",")


def apart_from_functions(listed: list[list[Token]]) -> tuple[list[list[Token]], list[list[Token]]]:
    """The statements that run, and those of the functions that the file defines among them."""
    main, local, depth = list[list[Token]](), list[list[Token]](), 0
    for number, tokens in enumerate(listed):
        word = tokens[0].text
        depth += (word == "function" and number > 0) or (word in OPENS and depth > 0)
        (local if depth else main).append(tokens)
        depth -= bool(depth and (word == "endfunction" or CLOSES.fullmatch(word)))
    return main, local


def one_word_apart(listed: list[list[Token]]) -> Iterable[list[Token]]:
    """A statement may follow else and its like with no comma."""
    for tokens in listed:
        count = next((k for k, x in enumerate(tokens) if x.text not in PARTS), len(tokens))
        yield from ([x] for x in tokens[:count])
        yield from [tokens[count:]] * (count < len(tokens))


def block_marks(listed: Sequence[Sequence[Token]]) -> dict[int, list[int]]:
    """By the statement that opens a block: that one, each elseif and else, and the last."""
    found, opened = dict[int, list[int]](), list[list[int]]()
    for k, word in enumerate(tokens[0].text for tokens in listed):
        if word in OPENS:
            opened.append([k])
        elif opened and word in ("elseif", "else"):
            opened[-1].append(k)
        elif opened and CLOSES.fullmatch(word):
            marks = opened.pop()
            found[marks[0]] = [*marks, k]
    return found


def function_name(header: Sequence[Token]) -> str:
    at = next((k for k, x in enumerate(header) if x.text == "="), 0)
    return next(iter(names_in(header[at + 1 :])), "")


def names_in(tokens: Iterable[Token]) -> list[str]:
    return [x.text for x in tokens if x.kind == "name"]


def outermost(tokens: Sequence[Token]) -> Iterable[tuple[int, Token]]:
    depth = 0
    for index, token in enumerate(tokens):
        depth += (token.text in CLOSING) - (token.text in CLOSING.values())
        if not depth:
            yield index, token


def set_by(tokens: Sequence[Token]) -> list[str]:
    """The names that an = after these tokens may set."""
    is_plain = tokens and tokens[-1].kind == "name" and [x.text for x in tokens[-2:-1]] != ["."]
    return names_in(tokens[-1:] if is_plain else tokens)
