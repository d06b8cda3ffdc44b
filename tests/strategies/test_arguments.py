import re

import pytest
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from lti_oracle import Poly, StateSpace
from lti_strategies import (
    coprime_pairs,
    loops,
    matrices_with_smith_form,
    plants,
    polynomial_matrices,
    polynomials,
    state_space_systems,
    transfer_coefficients,
    unimodular_matrices,
)
from tests.strategies.support import smallest

s = Poly([1, 0])

OF_SYSTEMS = [
    ({"min_states": 7}, "min_states=7 and max_states=6"),
    ({"min_states": -1}, "min_states=-1"),
    ({"max_states": 2.0}, "max_states=2.0"),
    ({"min_outputs": 0}, "min_outputs=0"),
    ({"min_inputs": 4}, "min_inputs=4 and max_inputs=3"),
    ({"square": True, "max_outputs": 1, "min_inputs": 2}, "square=True, but outputs are 1 to 1"),
    ({"leading_order": -1}, "leading_order=-1"),
    ({"leading_order": 1.5}, "leading_order=1.5"),
    ({"leading_order": 0, "strictly_proper": True}, "at least 1 with strictly_proper=True"),
    ({"leading_order": 7}, "max_states=6 is too few: with leading_order=7"),
    ({"leading_order": 3, "full_rank": True, "min_outputs": 3, "min_inputs": 3}, "needs 9"),
    ({"dt": -1}, "dt=-1"),
    ({"dt": True}, "dt=True"),
    ({"dt": float("nan")}, "dt=nan"),
]
CASES = [
    *[(systems, *case) for systems in (plants, state_space_systems) for case in OF_SYSTEMS],
    (loops, {"max_states": -1}, "max_states=-1 must be"),
    (loops, {"max_outputs": 0}, "max_outputs=0"),
    (loops, {"dt": "fast"}, "dt='fast'"),
    (polynomials, {"min_degree": 5}, "min_degree=5 and max_degree=4"),
    (polynomials, {"dt": -1}, "dt=-1"),
    (unimodular_matrices, {"min_size": 4}, "min_size=4 and max_size=3"),
    (unimodular_matrices, {"max_degree": -1}, "max_degree=-1 must be"),
    (polynomial_matrices, {"min_rows": 4}, "min_rows=4"),
    (polynomial_matrices, {"max_columns": None}, "max_columns=None"),
    (coprime_pairs, {"side": "top"}, "side='top'"),
    (coprime_pairs, {"min_outputs": 4}, "min_outputs=4"),
    (coprime_pairs, {"min_inputs": -1}, "min_inputs=-1"),
    (matrices_with_smith_form, {"factors": [s, s], "rows": 1}, "2 factors do not fit rows=1"),
    (matrices_with_smith_form, {"factors": [s, s + 1]}, "each dividing the next"),
    (matrices_with_smith_form, {"factors": [s, Poly()]}, "must be nonzero"),
    (matrices_with_smith_form, {"factors": s}, "must be a list of Poly"),
    (matrices_with_smith_form, {"factors": ["s + 1"]}, "must be a list of Poly"),
    (matrices_with_smith_form, {"factors": [s], "rows": 2.0}, "rows=2.0"),
    (matrices_with_smith_form, {"factors": [s], "columns": "2"}, "columns='2'"),
    (transfer_coefficients, {"plant": StateSpace([[0]], [[1]], [[1]])}, "got StateSpace"),
    (transfer_coefficients, {"plant": plants()}, "plants().flatmap"),
]


@pytest.mark.parametrize(
    ("strategy", "options", "cause"), CASES, ids=[f"{f.__name__}-{cause}" for f, _, cause in CASES]
)
def test_a_bad_argument_is_refused_at_once_and_named(strategy, options, cause):
    with pytest.raises(InvalidArgument, match=re.escape(cause)):
        strategy(**options)


def test_a_bad_period_from_a_strategy_is_refused_when_drawn():
    with pytest.raises(InvalidArgument, match="dt=-1"):
        smallest(plants(dt=st.just(-1)))
