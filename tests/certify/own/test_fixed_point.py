"""A user's operations in fixed point, with an absolute tolerance, and over long runs."""

from fractions import Fraction

import pytest
from hypothesis import strategies as st

from lti_certify import Within, operation, precise
from lti_certify.core.errors import CannotRun
from lti_certify.engine.catalog import load_operations
from lti_strategies import decimals
from tests.certify.support import run, stored, write_target

LSB = 2.0**-15


@operation(x=decimals(-1, 1))
def half(x):
    return x / 2


@operation(x=decimals(-1, 1))
def roughly_half(x):
    return Within([x / 2], 0.01)


@operation(a=decimals(0.5, 1), count=st.integers(1, 3000))
def lag(a, count):
    return precise.recursion(lambda y, x: (a * y + x, y), 0, [1] * count)[-1]


@pytest.mark.parametrize(("error", "verdict"), [(3, "pass"), (20, "inaccurate"), (60, "wrong")])
@pytest.mark.parametrize("x", [0.5, 64 * LSB])
def test_in_q15_an_error_counts_against_full_scale(x, error, verdict):
    assert half.verdict(x / 2 + error * LSB, x, precision="q15") == verdict


@pytest.mark.parametrize(("answer", "verdict"), [(0.0099, "pass"), (0.0101, "wrong")])
def test_an_absolute_tolerance_is_the_whole_rule(answer, verdict):
    assert roughly_half.verdict([answer], 0.0) == verdict


def test_a_long_recursion_keeps_its_numbers_short_and_right():
    a = Fraction(0.999)
    found = lag(a, 3000)
    assert found.denominator.bit_length() < 600
    assert abs(found - (1 - a**2999) / (1 - a)) < Fraction(1, 10**70)
    assert precise.filtered(([1], [1, -a], 1), [1] * 3000)[-1] == Fraction(float(found))


def test_each_operation_may_have_its_own_precision(tmp_path):
    (specs := tmp_path / "specs.py").write_text(
        "from lti_certify import operation\nfrom lti_strategies import decimals\n"
        + "".join(f"@operation(x=decimals(0.1, 1))\ndef {x}(x): return x / 3\n" for x in "fg")
    )
    source = "PRECISION = {}\ndef f(x): return x * 32768 // 3 / 32768\ng = f\n"
    options = {"operations": load_operations([specs]), "examples": 20}
    finished = run(write_target(tmp_path, source.format({"f": "q15"})), **options)
    assert [x.check for x in finished.findings] == ["g"]
    assert stored(tmp_path, finished).offer.precision_of("f") == "q15"
    with pytest.raises(CannotRun, match="PRECISION has the key 'h'"):
        run(write_target(tmp_path, source.format({"h": "q15"})), **options)
    with pytest.raises(CannotRun, match="ss_poles is judged in floats only"):
        run(write_target(tmp_path, source.format("'q15'") + "ss_poles = f"), **options)
