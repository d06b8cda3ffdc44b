"""A parser for rational expressions such as (s+1)/(s^2 + 2*s + 3). Nothing is evaluated as code."""

import re
from typing import NoReturn

from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.errors import FormatError

MAX_DEGREE = 2000
MAX_NESTING = 100
MAX_BITS = 200_000

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[A-Za-z_]\w*|\*\*|\S")


def parse_expression(text: str, variable: str) -> RationalFunction:
    """Numbers, the variable, + - * / and brackets, with ^ or ** for integer powers."""
    parser = _Parser(text, variable)
    value = parser.sum()
    if parser.peek():
        parser.unexpected("an operator")
    return value


class _Parser:
    def __init__(self, text: str, variable: str) -> None:
        self.tokens = [(match[0], match.start()) for match in _TOKEN.finditer(text)]
        self.tokens.append(("", len(text)))
        self.variable = variable
        self.position = self.depth = 0

    def peek(self) -> str:
        return self.tokens[self.position][0]

    def take(self, *options: str) -> str | None:
        if (token := self.peek()) not in options:
            return None
        self.position += 1
        return token

    def fail(self, cause: str) -> NoReturn:
        raise FormatError(f"column {self.tokens[self.position][1] + 1}: {cause}")

    def unexpected(self, wanted: str) -> NoReturn:
        self.fail(
            f"expected {wanted}, found {repr(self.peek()[:20]) if self.peek() else 'the end'}"
        )

    def sum(self) -> RationalFunction:
        value = self.product()
        while operator := self.take("+", "-"):
            term = self.product()
            value = self.bounded(value + term if operator == "+" else value - term)
        return value

    def product(self) -> RationalFunction:
        value = self.signed()
        while operator := self.take("*", "/"):
            factor = self.signed()
            if operator == "/" and not factor:
                self.fail("division by zero")
            value = self.bounded(value * factor if operator == "*" else value / factor)
        return value

    def sign(self) -> int:
        sign = 1
        while operator := self.take("+", "-"):
            sign = -sign if operator == "-" else sign
        return sign

    def signed(self) -> RationalFunction:
        sign, value = self.sign(), self.atom()
        if self.take("^", "**"):
            power = self.exponent()
            if power < 0 and not value:
                self.fail("division by zero")
            value = self.bounded(value, abs(power)) ** power
        return value if sign > 0 else -value

    def exponent(self) -> int:
        bracketed = self.take("(")
        sign, digits = self.sign(), self.peek()
        if not re.fullmatch("[0-9]{1,6}", digits):
            self.unexpected("an integer exponent of at most six digits")
        self.position += 1
        if bracketed and not self.take(")"):
            self.unexpected("')' after an integer exponent")
        return sign * int(digits)

    def atom(self) -> RationalFunction:
        token = self.peek()
        if self.take("("):
            self.depth += 1
            if self.depth > MAX_NESTING:
                self.fail(f"brackets are nested more than {MAX_NESTING} deep")
            value = self.sum()
            if not self.take(")"):
                self.unexpected("an operator or ')'")
            self.depth -= 1
            return value
        if self.take(self.variable):
            return RationalFunction([1, 0])
        if token in ("s", "z"):
            needs = "a positive dt" if token == "z" else "dt 0"
            self.fail(
                f"the variable {token} needs {needs}; this system's variable is {self.variable}"
            )
        if token.isidentifier():
            self.fail(f"unknown name {token[:20]!r}; the variable is {self.variable}")
        if not re.match(r"\.?[0-9]", token):
            self.unexpected(f"a number, {self.variable} or '('")
        value = RationalFunction(token)
        self.position += 1
        return value

    def bounded(self, value: RationalFunction, power: int = 1) -> RationalFunction:
        """Refuse before FLINT is asked for more memory than there is: it would abort."""
        for part in (value.numerator._raw, value.denominator._raw):
            if part.degree() * power > MAX_DEGREE:
                self.fail(f"the degree is above {MAX_DEGREE}")
            if max(part.numer().height_bits(), part.denom().bit_length()) * power > MAX_BITS:
                self.fail(f"a coefficient may need more than {MAX_BITS} bits")
        return value
