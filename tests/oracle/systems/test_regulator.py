from lti_oracle import Matrix, Poly, StateSpace
from lti_oracle.systems import regulator


def test_fixed_modes():
    assert regulator.uncontrollable_polynomial(
        Matrix([[0, 1], [1, 0]]), Matrix([[1], [1]])
    ) == Poly([1, 1])
    assert regulator.uncontrollable_polynomial(Matrix([[0, 1], [1, 0]]), Matrix([[1], [0]])) == 1


def test_definiteness():
    matrices = [Matrix([[1, b], [c, 1]]) for b, c in ((0, 0), (1, 1), (2, 2), (0, 1))]
    assert list(map(Matrix.is_positive_definite, matrices)) == [True, False, False, False]
    assert list(map(Matrix.is_positive_semidefinite, matrices)) == [True, True, False, False]


def test_only_the_optimal_gain_is_its_own_improvement():
    double_integrator = StateSpace([[0, 1], [0, 0]], [[0], [1]], [[1, 0]])
    Q, R, best = Matrix.diagonal([1, 2]), Matrix([[1]]), Matrix([[1, 2]])
    assert regulator.improve(double_integrator, Q, R, best) == (Matrix([[2, 1], [1, 2]]), best)
    assert regulator.improve(double_integrator, Q, R, best * 2)[1] != best * 2


def test_discrete_optimum():
    system = StateSpace([[2]], [[1]], [[1]], dt=1)
    best = Matrix([["3/2"]])
    assert regulator.improve(system, Matrix([[0]]), Matrix([[1]]), best) == (Matrix([[3]]), best)
