from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import PolyMatrix, RationalMatrix, TransferMatrix, gcld, gcrd, popov_form
from tests.oracle.support import (
    agrees,
    chains,
    disguised,
    kalman_indices,
    over,
    poly_matrices,
    rational_matrices,
    s,
    sizes,
    state_spaces,
    to_sympy,
    unimodulars,
)


@given(rational_matrices())
def test_fractions_are_coprime_and_in_popov_form(matrix):
    G = TransferMatrix(matrix)
    (N, D), (left_N, left_D) = G.right_fraction(), G.left_fraction()
    assert agrees(N, to_sympy(matrix) * to_sympy(D))
    assert agrees(left_N, to_sympy(left_D) * to_sympy(matrix))
    assert gcrd(N, D).is_trivial() and gcld(left_N, left_D).is_trivial()
    assert popov_form(D, by="columns").form == D and left_D == popov_form(left_D).form
    assert D.det().monic() == left_D.det().monic() != 0


@given(st.data(), sizes, sizes)
def test_a_planted_fraction_is_recovered(data, outputs, inputs):
    D = data.draw(disguised(PolyMatrix.diagonal(data.draw(chains(inputs)))))
    # The top block of N shares no root with D, and adding a multiple of D keeps the pair coprime.
    N = data.draw(poly_matrices(outputs, inputs))
    N = PolyMatrix.block([[data.draw(unimodulars(inputs)) * (s + 7)], [N]])
    N += data.draw(poly_matrices(*N.shape)) @ D
    canonical = popov_form(D, by="columns")
    G = TransferMatrix(N @ D.inverse())
    assert G.right_fraction() == (N @ canonical.right, canonical.form)


@given(state_spaces(max_states=6))
def test_the_realization_is_minimal(system):
    G = system.transfer_matrix()
    found = G.minimal_realization()
    reachable = kalman_indices(found.A, found.B)
    observable = kalman_indices(found.A.transpose(), found.C.transpose())
    assert found.transfer_matrix() == G
    assert sum(reachable) == sum(observable) == found.nstates == G.mcmillan_degree()
    assert (G.reachability_indices(), G.observability_indices()) == (reachable, observable)


def test_uneven_indices_outgrow_the_first_hankel_matrix():
    # The first eight Markov parameters vanish, so a shallow Hankel matrix sees nothing.
    G = TransferMatrix(RationalMatrix.diagonal([0, over(1, s**9), 1]))
    assert G.right_fraction() == (PolyMatrix.diagonal([0, 1, 1]), PolyMatrix.diagonal([1, s**9, 1]))
    assert G.reachability_indices() == (9, 0, 0)
