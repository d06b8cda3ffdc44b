import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import PolyMatrix, StateSpace, TransferMatrix
from lti_oracle.systems.zeros import zero_structure
from tests.oracle.support import (
    RING,
    determinantal_divisor,
    factored,
    in_another_basis,
    in_ring,
    invertibles,
    matrices,
    over,
    s,
    state_spaces,
    to_sympy,
)


def rosenbrock(system):
    pencil = PolyMatrix.identity(system.nstates) * s - system.A
    return PolyMatrix.block([[pencil, -system.B], [system.C, system.D]])


@pytest.mark.parametrize("shape", [(1, 1), (2, 2), (1, 2), (3, 2), (None, None)], ids=str)
@given(data=st.data())
def test_invariant_zeros_match_the_minors_of_the_rosenbrock_matrix(shape, data):
    system = data.draw(state_spaces(*shape))
    rank = to_sympy(rosenbrock(system)).rank()
    zeros, normal_rank = zero_structure(system.A, system.B, system.C, system.D)
    assert in_ring(zeros) == determinantal_divisor(to_sympy(rosenbrock(system), RING), rank)
    assert normal_rank == rank - system.nstates
    assert system.zero_polynomial() == zeros


@given(st.data(), factored(max_size=3), st.integers(0, 3), st.integers(1, 3), st.integers(1, 3))
def test_planted_zeros_survive_in_wide_tall_and_rank_deficient_systems(data, zeros, lag, p, m):
    # Random matrices of these shapes almost never have zeros.
    core = TransferMatrix([[over(zeros, (s + 5) ** (zeros.degree() + lag))]]).minimal_realization()
    left, right = data.draw(invertibles(p))[:, :1], data.draw(invertibles(m))[:1, :]
    B, C, D = core.B @ right, left @ core.C, left @ core.D @ right
    # Output injection and state feedback leave the zeros alone.
    L, K = data.draw(matrices(core.nstates, p)), data.draw(matrices(m, core.nstates))
    A, B = core.A + L @ C, B + L @ D
    system = data.draw(in_another_basis(StateSpace(A + B @ K, B, C + D @ K, D)))
    assert system.zero_polynomial() == zeros


def test_an_unreachable_mode_need_not_be_an_invariant_zero():
    A, B = [[-1, 0], [0, 2]], [[1], [0]]
    assert StateSpace(A, B, [[1, 1]]).zero_polynomial() == s - 2
    assert StateSpace(A, B, [[1, 0], [0, 1]]).zero_polynomial() == 1
