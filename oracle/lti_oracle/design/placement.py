"""Exact state feedbacks that place the poles of a reachable pair."""

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly


def gain_placing_all_at(A: Matrix, B: Matrix, pole: int) -> Matrix:
    """A K with det(sI − A + BK) = (s − pole)ⁿ. The pair must be reachable, and have a state."""
    states, inputs = B.shape
    # Some inputs walk the state from 0 through a basis. Feeding them back leaves a pair that the
    # first of them reaches alone, and Ackermann's formula places that.
    moves = [Matrix.zeros(inputs, 1), *(Matrix.identity(inputs)[:, [j]] for j in range(inputs))]
    state, basis, taken = Matrix.zeros(states, 1), list[Matrix](), list[Matrix]()
    for _ in range(states):
        for move in moves:
            if Matrix.block([[*basis, A @ state + B @ move]]).rank() > len(basis):
                break
        state = A @ state + B @ move
        basis.append(state)
        taken.append(move)
    inverse = Matrix.block([basis]).inverse()
    chain = Matrix.block([[*taken[1:], moves[0]]]) @ inverse
    return taken[0] @ ackermann(A + B @ chain, B @ taken[0], Poly([1, -pole]) ** states) - chain


def ackermann(A: Matrix, B: Matrix, poles: Poly) -> Matrix:
    """The one K with det(sI − A + BK) = poles, for a reachable pair with one input."""
    columns = [B]
    while len(columns) < A.shape[0]:
        columns.append(A @ columns[-1])
    last = Matrix.block([columns]).inverse()[[len(columns) - 1], :]
    gain = last * 0
    for coefficient in poles.coefficients():
        gain = gain @ A + last * coefficient
    return gain
