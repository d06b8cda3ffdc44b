import pytest
from hypothesis import strategies as st

from lti_oracle import TransferCoefficients
from lti_strategies import plants, transfer_coefficients
from tests.strategies.support import census, fits_binary64, labelled, sample, smallest, tf

TWO_LAGS = tf([["1/(s+1)", "3/(s+2)"]])


def entries(written):
    rows = zip(written.num.tolist(), written.den.tolist(), strict=True)
    return [pair for row in rows for pair in zip(*row, strict=True)]


@pytest.mark.parametrize("lowest_terms", [False, True])
def test_coefficients_describe_the_same_plant_exactly(lowest_terms):
    def with_coefficients(plant):
        return st.tuples(st.just(plant), transfer_coefficients(plant, lowest_terms=lowest_terms))

    drawn = sample(plants().flatmap(with_coefficients), 100)
    for plant, written in drawn:
        assert written.transfer_matrix() == plant
        assert fits_binary64(written)
    pairs = [pair for _, written in drawn for pair in entries(written)]
    assert all(num.gcd(den) == 1 for num, den in pairs) == lowest_terms
    assert any(den.coefficients()[0] != 1 for _, den in pairs)


def test_a_run_meets_non_monic_denominators_and_uncancelled_factors():
    met = census(plants().flatmap(transfer_coefficients))
    assert min(met["non-monic denominator"], met["uncancelled factor"]) >= 2


def test_a_run_meets_a_common_denominator():
    common = TransferCoefficients([[[1, 2], [3, 3]]], [[[1, 3, 2], [1, 3, 2]]])
    assert common in sample(transfer_coefficients(TWO_LAGS))


def test_the_simplest_writing_is_monic_and_in_lowest_terms():
    expected = TransferCoefficients([[[1], [3]]], [[[1, 1], [1, 2]]])
    assert smallest(transfer_coefficients(TWO_LAGS)) == expected


@pytest.mark.parametrize(
    ("label", "num", "den"),
    [("non-monic denominator", [2], [2, 2]), ("uncancelled factor", [1, 1], [1, 2, 1])],
)
def test_the_simplest_writing_with(label, num, den):
    found = smallest(transfer_coefficients(tf([["1/(s+1)"]])), labelled(label))
    assert found == TransferCoefficients([[num]], [[den]])
