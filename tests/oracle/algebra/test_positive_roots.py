from random import Random

import pytest
from flint import fmpq, fmpz_poly

from lti_oracle.algebra.positive_roots import positive_roots


@pytest.mark.parametrize("seed", range(60))
def test_brackets_hold_the_planted_roots(seed):
    source, poly = Random(seed), fmpz_poly([3, -1, 2])
    planted = [
        fmpq(source.choice([-3, 1, 1, 2, 3, 5, 7]), source.choice([1, 3]))
        * fmpq(2) ** source.choice([-70, -1, 0, 0, 1, 70])
        for _ in range(seed % 7)
    ]
    for root in planted:
        poly *= fmpz_poly([-root.p, root.q])
    found, wanted = positive_roots(poly, 40), [root for root in planted if root > 0]
    assert all(any(low <= root <= high for low, high in found) for root in wanted)
    assert all(any(low <= root <= high for root in wanted) for low, high in found)
