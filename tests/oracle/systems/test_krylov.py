from itertools import accumulate

from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import Matrix, StateSpace
from lti_oracle.systems.krylov import reachable_basis
from tests.oracle.support import (
    descending,
    in_another_basis,
    invertibles,
    kalman_indices,
    matrices,
    state_spaces,
)


@given(state_spaces(max_states=6))
def test_ranks_and_indices_match_the_kalman_matrices(system):
    reachable = kalman_indices(system.A, system.B)
    observable = kalman_indices(system.A.transpose(), system.C.transpose())
    assert (system.reachability_indices(), system.observability_indices()) == (
        reachable,
        observable,
    )
    assert (system.controllable_rank(), system.observable_rank()) == (
        sum(reachable),
        sum(observable),
    )


@given(st.data(), st.lists(st.integers(0, 4), max_size=4), st.integers(0, 2), st.booleans())
def test_chosen_indices_survive_feedback_and_changes_of_basis(data, indices, unreached, mixed):
    # Brunovsky's form: one chain of integrators per input.
    reached, inputs = sum(indices), len(indices)
    n = reached + unreached
    A, B = [[0] * n for _ in range(n)], [[0] * inputs for _ in range(n)]
    for j, (length, end) in enumerate(zip(indices, accumulate(indices), strict=True)):
        for state in range(end - length, end - 1):
            A[state][state + 1] = 1
        if length:
            B[end - 1][j] = 1
    B = Matrix(B, (n, inputs))
    A = Matrix.block([[Matrix(A)[:, :reached], data.draw(matrices(n, unreached))]])
    A += B @ data.draw(matrices(inputs, n))
    if mixed:
        B @= data.draw(invertibles(inputs))
    system = data.draw(in_another_basis(StateSpace(A, B, Matrix.identity(n))))
    assert system.reachability_indices() == descending(indices)
    assert system.transpose().observability_indices() == descending(indices)
    assert system.transfer_matrix().reachability_indices() == descending(indices)


@given(state_spaces(max_states=6))
def test_the_basis_spans_an_invariant_subspace_that_holds_b(system):
    basis, counts = reachable_basis(system.A, system.B)
    closure = Matrix.block([[basis, system.A @ basis, system.B]])
    assert basis.shape[1] == sum(counts) == basis.rank() == closure.rank()
