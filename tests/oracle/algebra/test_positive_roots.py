from random import Random

import pytest
from flint import arb, fmpq, fmpz_poly

from lti_oracle.algebra.balls import bounds, working_precision
from lti_oracle.algebra.positive_roots import positive_root_balls, positive_roots
from lti_oracle.algebra.scalars import to_fraction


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
    assert_enclosed(poly, wanted)


def assert_enclosed(poly, wanted):
    with working_precision(100):
        balls = positive_root_balls(poly)
    for ball, root in zip(balls, sorted(set(map(to_fraction, wanted))), strict=True):
        lower, upper = bounds(ball)
        assert lower <= root <= upper and (upper - lower) * 2**95 < root


@pytest.mark.parametrize("gap", [20, 99, 101, 400])
@pytest.mark.parametrize("start", [fmpq(1), fmpq(1, 3), fmpq(3, 2)])
def test_roots_that_nearly_meet_get_a_ball_each(start, gap):
    poly, wanted = fmpz_poly([1]), [start + k * fmpq(2) ** -gap / 3 for k in (-1, 0, 1)]
    for root in wanted:
        poly *= fmpz_poly([-root.p, root.q])
    assert_enclosed(poly, wanted)
    # A complex pair just beside the axis is no root.
    assert_enclosed(fmpz_poly([-start.p, start.q]) ** 2 * 4**gap + 1, [])


@pytest.mark.parametrize("seed", range(40))
def test_the_balls_agree_with_those_of_flint(seed):
    source = Random(seed)
    poly = fmpz_poly(
        [
            source.choice([-1, 1]) * source.randint(1, 2**40) >> source.randint(0, 39) | 1
            for _ in range(9)
        ]
    )
    with working_precision(100):
        real = sorted((x.real for x, _ in poly.complex_roots() if x.imag.is_zero()), key=arb.mid)
        pairs = zip(positive_root_balls(poly), [x for x in real if x > 0], strict=True)
        assert all(ours.overlaps(theirs) for ours, theirs in pairs)
