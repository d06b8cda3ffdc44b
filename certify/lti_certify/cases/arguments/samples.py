"""The samples of one signal. There may be thousands, so they are floats, which are exact too."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from lti_certify.cases.arguments.digits import each_replaced, plainer_numbers, short_text
from lti_certify.cases.arguments.exact_data import narrowed
from lti_certify.cases.arguments.kind import Encoding, Kind, converted, register
from lti_certify.cases.arguments.lists import stored_items
from lti_certify.cases.arguments.scalars import NUMBER
from lti_certify.core.floats import Array, nearest
from lti_certify.core.texts import array_text

_FEW = 8


class Signal(tuple[float, ...]):
    """From time 0."""


class Signals(Kind[Signal]):
    name = "signal"

    def rounded(self, value: Signal) -> Signal:
        return Signal(nearest(value).tolist())

    def sent(self, value: Signal, numbers: Encoding) -> Array:
        if numbers == "exact":
            return np.array(self.numbers(value), object)
        return narrowed(np.array(value), numbers)

    def text(self, value: Signal) -> str:
        return array_text(value)

    def source(self, value: Signal, numbers: Encoding) -> str:
        return converted(f"np.array({short_text(list(value))}, float)", numbers)

    def literal(self, value: Signal) -> object:
        return list(map(NUMBER.literal, self.numbers(value)))

    def exported(self, value: Signal) -> object:
        return list(value)

    def read(self, stored: object) -> Signal:
        return Signal(float(NUMBER.read(x)) for x in stored_items(stored))

    def numbers(self, value: Signal) -> list[Fraction]:
        return list(map(Fraction, value))

    def smaller(self, value: Signal) -> Iterator[Signal]:
        count = len(value)
        for end in (*range(1, _FEW), count // 8, count // 2, count * 7 // 8, count - 1):
            yield Signal(value[:end])
        yield from (Signal(value[count // 2 :]), Signal(value[1:]))

    def plainer(self, value: Signal) -> Iterator[Signal]:
        yield Signal(float(not k) for k in range(len(value)))
        yield Signal([1.0] * len(value))
        yield Signal(np.sign(value).tolist())
        if len(value) <= _FEW:
            for (row,) in each_replaced([self.numbers(value)], plainer_numbers):
                yield Signal(map(float, row))

    def siblings(self, value: Signal) -> Iterator[Signal]:
        yield Signal(x / 2 for x in value)


SIGNAL = Signals()
register(SIGNAL, Signal)
