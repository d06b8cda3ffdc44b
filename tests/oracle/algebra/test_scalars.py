from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import FormatError
from lti_oracle.algebra.scalars import to_fraction, to_literal


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1, Fraction(3602879701896397, 2**55)),
        (5e-324, Fraction(1, 2**1074)),
        (-0.0, 0),
        ("0.1", Fraction(1, 10)),
        (" -1 / 3 ", Fraction(-1, 3)),
        ("+.5", Fraction(1, 2)),
        ("5.", 5),
        ("007", 7),
        ("-1.25E-2", Fraction(-1, 80)),
        ("1e400", 10**400),
        (Decimal("0.1"), Fraction(1, 10)),
        (Decimal("1E+3"), 1000),
        (fmpq(2, 6), Fraction(1, 3)),
        (fmpz(4), 4),
        (np.float64(0.1), Fraction(3602879701896397, 2**55)),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (np.float16(0.1), Fraction(819, 2**13)),
        (np.longdouble(0.375), Fraction(3, 8)),
        (np.int8(-128), -128),
        (np.uint64(2**64 - 1), 2**64 - 1),
    ],
    ids=lambda value: f"{value!r:.24}",
)
def test_numbers_are_read_exactly(value, expected):
    assert to_fraction(value) == expected


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_its_binary_value_and_its_text_a_decimal(value):
    assert to_fraction(value) == Fraction(value)
    assert to_fraction(repr(value)) == Fraction(repr(value))


@given(st.fractions())
def test_literals_round_trip(value):
    assert to_fraction(to_literal(value)) == value


def test_integers_that_a_double_would_round_are_written_as_text():
    assert to_literal(2**53) == 2**53
    assert to_literal(-(2**53) - 1) == "-9007199254740993"


def test_numbers_may_be_longer_than_pythons_limit_on_digits():
    assert to_fraction(to_literal(10**5000 + 1)) == 10**5000 + 1


@pytest.mark.parametrize(
    "value",
    [
        *["", ".", "-", "--1", "1/0", "1/-2", "1.5/2", "1,5", "1_0", "0x10", "e5", "1e", "٣"],
        *["nan", "inf", "1e5001", "1e99999999999"],
        *[float("nan"), float("inf"), np.float32("inf"), Decimal("NaN")],
    ],
)
def test_unreadable_numbers_are_refused(value):
    with pytest.raises(FormatError):
        to_fraction(value)


@pytest.mark.parametrize("value", [None, True, np.True_, 1j, np.complex128(1), [1], b"1"])
def test_other_types_are_refused(value):
    with pytest.raises(TypeError, match="expected a real number"):
        to_fraction(value)
