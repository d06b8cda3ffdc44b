"""Works out one expression of a script, by MATLAB's rules of precedence and of spaces."""

import re
from collections.abc import Mapping, Sequence
from typing import NoReturn

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import FormatError
from lti_oracle.io import entries, limits
from lti_oracle.io.scripts.functions import Functions
from lti_oracle.io.scripts.tokens import CLOSING, END, Token
from lti_oracle.io.scripts.values import (
    Cells,
    Complex,
    Several,
    Value,
    flat,
    scalar,
    whole,
)
from lti_oracle.io.unknown import Unknown

_COMPARISONS = "<", "<=", ">", ">=", "==", "~=", "!="
_RANGE = (":",)
_LEVELS = (
    *(("||",), ("&&",), ("|",), ("&",), _COMPARISONS, _RANGE),
    *(("+", "-"), ("*", "/", "\\", ".*", "./")),
)
_ALL = ":"


class Inherited(FormatError):
    """An expression needs a variable that could not be followed."""


Variables = Mapping[str, Value | Unknown]


class Evaluation:
    def __init__(self, tokens: Sequence[Token], variables: Variables, functions: Functions) -> None:
        self.tokens, self.variables, self.functions = [*tokens, END, END], variables, functions
        self.position = 0
        # Whether a space may end an entry, and what `end` stands for.
        self.is_listing, self.last = False, 0

    @property
    def token(self) -> Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> str | None:
        if (text := self.token.text) not in texts or self.token.kind != "sign":
            return None
        self.position += 1
        return text

    def fail(self, wanted: str) -> NoReturn:
        raise FormatError(f"expected {wanted}, found {self.token.text[:20] or 'the end'!r}")

    def whole_statement(self) -> Value:
        value = self.expression()
        if self.token is not END:
            self.fail("an operator")
        return value

    def results(self, count: int) -> Sequence[Value]:
        """Of a statement that is one call."""
        name, self.position = self.token.text, 1
        if count == 1 or name in self.variables or self.token.text != "(":
            self.position = 0
            return Several.of(self.whole_statement(), count)
        found = self._call(name)
        if self.token is not END:
            self.fail("the end of the call")
        return Several.of(found, count)

    def expression(self) -> Value:
        return self.chain(0)

    def _range(self, first: Value, level: int) -> Value:
        ends = [first]
        while len(ends) < 3 and self.take(":"):
            ends.append(self.chain(level))
        start, step, stop = scalar(ends[0]), scalar(ends[1]) if ends[2:] else 1, scalar(ends[-1])
        limits.require_shape(count := max((stop - start) // step + 1, 0))
        self.functions.charge(Matrix.zeros(1, count), *ends)
        return Matrix([[start + k * step for k in range(count)]], (1, count))

    def chain(self, level: int) -> Value:
        """With the operators of this level and of those that bind more tightly."""
        value = self.signed()
        while not self._starts_entry() and self.token.kind == "sign":
            sign = self.token.text
            if (own := next((k for k, x in enumerate(_LEVELS) if sign in x), -1)) < level:
                break
            if sign in _RANGE:
                value = self._range(value, own + 1)
            else:
                self.position += 1
                value = self.functions.apply(sign, value, self.chain(own + 1))
        return value

    def _starts_entry(self) -> bool:
        """[1 -2] has two entries, and [1 - 2] has one."""
        is_tight = self.token.text in ("+", "-") and not self.tokens[self.position + 1].is_spaced
        return self.is_listing and self.token.is_spaced and is_tight

    def _sign(self) -> int:
        sign = 1
        while taken := self.take("+", "-"):
            sign = -sign if taken == "-" else sign
        return sign

    def _times(self, sign: int, value: Value) -> Value:
        return value if sign > 0 else self.functions.apply("*", Matrix([[-1]]), value)

    def signed(self) -> Value:
        if self.take("~", "!"):
            return self.functions.apply("==", self.signed(), Matrix([[0]]))
        sign, value = self._sign(), self.atom()
        while taken := self.take("'", ".'", "^", "**", ".^"):
            if taken.endswith("'"):
                value = self.functions.transposed(value, taken == "'")
            else:
                value = self.functions.apply(taken, value, self._times(self._sign(), self.atom()))
        return self._times(sign, value)

    def atom(self) -> Value:
        token, self.position = self.token, self.position + (self.token is not END)
        if token.kind == "number":
            number = self._matrix([[token.text.rstrip("ij")]])
            return Complex(number * 0, number) if token.text[-1] in "ij" else number
        if token.kind == "table":
            rows = (row.replace(",", " ").split() for row in re.split("[;\n]", token.text[1:-1]))
            return self._matrix(list(filter(None, rows)))
        if token.kind == "text":
            return token.text[1:-1]
        if token.kind == "name":
            return self._named(token.text)
        if token.text == "(":
            return self._one(self._arguments())
        if token.text in CLOSING:
            cells = self._rows(CLOSING[token.text])
            return cells if token.text == "{" else self.functions.joined(cells)
        raise FormatError(
            f"expected a number, a name or a bracket, found {token.text or 'the end'!r}"
        )

    def _matrix(self, rows: list[list[str]]) -> Matrix:
        self.functions.budget.count(sum(map(len, rows)))
        plain = [[x.replace("d", "e").replace("D", "e") for x in row] for row in rows]
        if len(plain) == 1:
            limits.require_degree(len(plain[0]) - 1)
            return Matrix._from_table(
                [[entries.number(x, self.functions.budget) for x in plain[0]]], (1, len(plain[0]))
            )
        return entries.matrix("the matrix", plain, self.functions.budget)

    @staticmethod
    def _one(values: list[Value]) -> Value:
        if len(values) != 1:
            raise FormatError("round brackets hold one expression")
        return values[0]

    def _rows(self, closing: str) -> Cells:
        outer, self.is_listing = self.is_listing, True
        rows: Cells = [[]]
        while not self.take(closing):
            if self.take(";", "\n"):
                rows.append([])
                continue
            rows[-1].append(self.expression())
            if not (
                self.take(",") or self.token.is_spaced or self.token.text in (";", "\n", closing)
            ):
                self.fail("an operator")
        self.is_listing = outer
        return list(filter(None, rows))

    def _arguments(self, lasts: Sequence[int] = ()) -> list[Value]:
        """After the opening bracket."""
        outer, found = (self.is_listing, self.last), list[Value]()
        while not self.take(")"):
            if found and not self.take(","):
                self.fail("an operator")
            if self.token.kind == "name" and self.tokens[self.position + 1].text == "=":
                # As InputDelay=0.2, which stands for two arguments.
                found.append(self.token.text)
                self.position += 2
            self.is_listing, self.last = (
                False,
                lasts[len(found)] if lasts[len(found) :] else outer[1],
            )
            found.append(_ALL if lasts and self.take(":") else self.expression())
        self.is_listing, self.last = outer
        return found

    def _opens(self) -> bool:
        return not (self.is_listing and self.token.is_spaced) and bool(self.take("("))

    def dotted(self, name: str) -> str:
        """A field of a structure is a variable with a dot in its name."""
        while self.token.text == "." and self.tokens[self.position + 1].kind == "name":
            name, self.position = f"{name}.{self.tokens[self.position + 1].text}", self.position + 2
        return name

    def _named(self, first: str) -> Value:
        if first == "end" and self.last:
            return Matrix([[self.last]])
        if (value := self._look_up(name := self.dotted(first))) is None:
            if name in ("i", "j"):
                return Complex(Matrix([[0]]), Matrix([[1]]))
            if isinstance(found := Several.of(self._call(name), 1)[0], str):
                raise FormatError(found)
            return found
        if isinstance(value, list) and not self.token.is_spaced and self.take("{"):
            value = self._cell(value)
        if not self._opens():
            return value
        if self.token.text == _ALL and self.tokens[self.position + 1].text == ")":
            self.position += 2
            height, width = self.functions.shape_of(value)
            sides = (self.functions.part(value, [*range(height)], [j]) for j in range(width))
            return self.functions.joined([[x] for x in sides])
        rows, columns = self.places(shape := self.functions.shape_of(value))
        if max(rows, default=-1) >= shape[0] or max(columns, default=-1) >= shape[1]:
            raise FormatError(f"an index is outside {name}")
        return self.functions.part(value, rows, columns)

    def _call(self, name: str) -> Value:
        function = self.functions.named(name)
        given = self._arguments() if self._opens() else []
        try:
            return function(*given)
        except (IndexError, TypeError, ValueError) as error:
            if isinstance(error, FormatError) or type(error).__module__ != "builtins":
                raise
            raise FormatError(f"{name} is not read with these arguments") from None

    def _cell(self, cells: Cells) -> Value:
        """After the opening brace."""
        items = [x for row in cells for x in row]
        index = whole(self.expression())
        if not (self.take("}") and len(items) in (len(cells), *map(len, cells))):
            raise FormatError("index a row or a column of cells, by one number")
        if not 0 < index <= len(items):
            raise FormatError("an index is outside the cells")
        return items[index - 1]

    def _look_up(self, name: str) -> Value | None:
        owner, _, field = name.rpartition(".")
        value = self.variables.get(name, self.variables.get(owner))
        if isinstance(value, Unknown):
            raise Inherited(value.why)
        if name in self.variables or value is None:
            return value
        return self.functions.field(value, field)

    def places(self, shape: tuple[int, int]) -> tuple[list[int], list[int]]:
        """The rows and the columns that indices choose, after their opening bracket."""
        ahead, depth, is_pair = self.position, 1, False
        while depth and (text := self.tokens[ahead].text):
            depth += (text in CLOSING) - (text in CLOSING.values())
            is_pair, ahead = is_pair or (depth == 1 and text == ","), ahead + 1
        sizes = shape if is_pair else (max(shape),)
        given = self._arguments(sizes)
        if len(given) != len(sizes) or not (is_pair or (min(shape) <= 1 and given != [_ALL])):
            raise FormatError("index a matrix by row and column, and a vector by numbers")
        chosen = [
            list(range(size)) if x == _ALL else [whole(Matrix([[k]])) - 1 for k in flat(x)]
            for x, size in zip(given, sizes, strict=True)
        ]
        if any(k < 0 for side in chosen for k in side):
            raise FormatError("an index counts from 1")
        limits.require_shape(*(k + 1 for side in chosen for k in side))
        return (
            (chosen[0], chosen[1])
            if is_pair
            else (chosen[0], [0])
            if shape[0] > 1
            else ([0], chosen[0])
        )
