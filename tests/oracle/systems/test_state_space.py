from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lti_oracle import (
    FormatError,
    Matrix,
    Poly,
    Root,
    ShapeError,
    StateSpace,
    TransferMatrix,
    UndefinedError,
)
from tests.oracle.support import (
    RING,
    ZERO_SHAPES,
    agrees,
    eye,
    in_another_basis,
    in_ring,
    matrices,
    nonzero_rationals,
    over,
    periods,
    poles_and_zeros_by_minors,
    rationals,
    s,
    state_spaces,
    sympy_transfer,
    to_sympy,
)


@given(state_spaces())
def test_the_transfer_matrix_matches_sympy(system):
    G, expected = system.transfer_matrix(), sympy_transfer(system)
    assert agrees(G.matrix, expected)
    assert agrees(system.transpose().transfer_matrix().matrix, expected.transpose())
    assert G.dt == system.transpose().dt == system.dt
    pencil = eye(system.nstates, RING) * in_ring(s) - to_sympy(system.A, RING)
    assert in_ring(system.pole_polynomial()) == pencil.det()


@given(state_spaces())
def test_a_minimal_realization_has_the_poles_and_zeros_of_the_minors(system):
    minimal = system.minimal_realization()
    poles, zeros = poles_and_zeros_by_minors(sympy_transfer(system))
    assert minimal.transfer_matrix() == system.transfer_matrix()
    assert (in_ring(minimal.pole_polynomial()), in_ring(minimal.zero_polynomial())) == (
        poles,
        zeros,
    )
    assert system.mcmillan_degree() == poles.degree()
    assert minimal.minimal_realization() == minimal


@given(st.data(), st.lists(st.integers(0, 2), min_size=4, max_size=4), periods)
def test_a_planted_kalman_decomposition_is_recovered(data, counts, dt):
    # Parts: reachable only, both, neither, observable only. With distinct eigenvalues, a mode is
    # reachable exactly when its row of B is nonzero, and likewise for C.
    part = [kind for kind, count in enumerate(counts) for _ in range(count)]
    modes = data.draw(st.permutations(range(-4, 4)))[: len(part)]
    B, C = (
        Matrix(
            [
                [data.draw(nonzero_rationals), data.draw(rationals)] if k in live else [0, 0]
                for k in part
            ],
            (len(part), 2),
        )
        for live in ((0, 1), (1, 3))
    )
    system = data.draw(
        in_another_basis(StateSpace(Matrix.diagonal(modes), B, C.transpose(), dt=dt))
    )
    kept = Poly.from_roots(mode for mode, kind in zip(modes, part, strict=True) if kind == 1)
    assert system.controllable_rank() == counts[0] + counts[1]
    assert system.observable_rank() == counts[1] + counts[3]
    assert system.pole_polynomial() == Poly.from_roots(modes)
    assert system.minimal_realization().pole_polynomial() == kept
    assert system.transfer_matrix().pole_polynomial() == kept


@given(st.data(), state_spaces(), st.integers(0, 2), st.integers(0, 2))
def test_coupled_hidden_modes_are_removed(data, core, unseen, unreached):
    def free(rows, columns):
        return data.draw(matrices(rows, columns))

    n, (p, m), blank = core.nstates, core.shape, Matrix.zeros
    A = Matrix.block(
        [
            [free(unseen, unseen + n + unreached)],
            [blank(n, unseen), core.A, free(n, unreached)],
            [blank(unreached, unseen + n), free(unreached, unreached)],
        ]
    )
    B = Matrix.block([[free(unseen, m)], [core.B], [blank(unreached, m)]])
    C = Matrix.block([[blank(p, unseen), core.C, free(p, unreached)]])
    system = data.draw(in_another_basis(StateSpace(A, B, C, core.D, core.dt)))
    minimal = system.minimal_realization()
    assert minimal.transfer_matrix() == core.transfer_matrix()
    assert minimal.pole_polynomial() == core.transfer_matrix().pole_polynomial()


def test_a_hidden_mode_makes_the_realization_unstable_but_not_its_transfer_matrix():
    system = StateSpace([[-1, 0], [0, 2]], [[1], [0]], [[1, 1]])
    assert not system.is_stable() and system.transfer_matrix().is_stable()
    assert system.poles() == (Root(-1, 0, 0, 1), Root(2, 0, 0, 1))
    assert system.zeros() == (Root(2, 0, 0, 1),)


@pytest.mark.parametrize("states", [0, 2])
@pytest.mark.parametrize("shape", ZERO_SHAPES, ids=str)
def test_zero_and_empty_systems(states, shape):
    (p, m), n = shape, states
    system = StateSpace(np.zeros((n, n)), np.zeros((n, m)), np.zeros((p, n)))
    assert (system.nstates, system.noutputs, system.ninputs) == (n, p, m)
    assert system.transfer_matrix() == TransferMatrix(Matrix.zeros(p, m))
    assert system.pole_polynomial() == system.zero_polynomial() == s**n
    assert (system.reachability_indices(), system.observability_indices()) == ((0,) * m, (0,) * p)
    assert system.minimal_realization() == StateSpace([], [], [], Matrix.zeros(p, m))
    assert system.is_stable() == (n == 0)


def test_empty_lists_take_their_shape_from_the_other_matrices():
    gain = StateSpace([], [], [], [[1, 2]])
    assert (gain.B.shape, gain.C.shape) == ((0, 2), (1, 0))
    assert StateSpace([[1]], [], [[1]]).shape == (1, 0)
    assert StateSpace([[1]], [[1, 2]], [], []).shape == (0, 2)


def test_floats_mean_their_binary_value():
    system = StateSpace(
        np.array([[0.1]]), np.ones((1, 1), int), np.float32([[0.5]]), dt=np.float64(0.1)
    )
    assert system.transfer_matrix()[0, 0] == over("1/2", s - Fraction(0.1))
    assert system.dt == Fraction(0.1) != Fraction(1, 10)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"A": [[1, 2]]}, ShapeError, "A: it is not square"),
        ({"B": [[1], [2]]}, ShapeError, "B is 2×1"),
        ({"B": [1]}, ShapeError, "B: a matrix is a list of rows"),
        ({"C": [[1, 2]]}, ShapeError, "C is 1×2"),
        ({"D": [[1, 2]]}, ShapeError, "need it to be 1×2"),
        ({"D": 0}, ShapeError, "D: a matrix is a list of rows"),
        ({"A": [[np.nan]]}, FormatError, "A: nan is not a finite"),
        ({"C": [[1j]]}, TypeError, "C: expected a real number"),
        ({"dt": -1}, UndefinedError, "positive period"),
        ({"dt": True}, TypeError, "real number"),
    ],
)
def test_bad_input_is_named(change, error, message):
    with pytest.raises(error, match=message):
        StateSpace(**{"A": [[1]], "B": [[1]], "C": [[1]], **change})
