"""Seeded plants whose entries are full binary64 numbers."""

from fractions import Fraction
from random import Random

from lti_oracle import Matrix, StateSpace, zero_order_hold


def noise(source, rows, columns):
    table = [[source.uniform(-1, 1) for _ in range(columns)] for _ in range(rows)]
    return Matrix(table, (rows, columns))


def rounded(matrix):
    return Matrix([list(map(float, row)) for row in matrix.tolist()], matrix.shape)


def dense(seed, states, outputs=2, inputs=2, shift=None):
    """Stable, unless a smaller shift is given."""
    source = Random(seed)
    A = noise(source, states, states) - Matrix.identity(states) * (
        states if shift is None else shift
    )
    B, C = noise(source, states, inputs), noise(source, outputs, states)
    return StateSpace(rounded(A), B, C, Matrix.zeros(outputs, inputs))


def sampled(system, period):
    held = zero_order_hold(system, period).centre
    return StateSpace(rounded(held.A), rounded(held.B), held.C, held.D, period)


def rescaled(system, ratio):
    """The same system, with each state in a unit `ratio` times that of the one before."""
    T = Matrix.diagonal([Fraction(ratio) ** k for k in range(system.nstates)])
    back = T.inverse()
    return StateSpace(T @ system.A @ back, T @ system.B, system.C @ back, system.D, system.dt)


def awkward(seed):
    """Small plants that are fast, slow, badly scaled, lightly damped or sampled near z = 1."""
    plain = dense(seed, 3, 1 + seed % 2, 1 + seed % 3)
    ringing = [[0, 1, 0], [-1.37, -1e-4, 0.3], [0, 0, -1e6]]
    return [
        plain,
        StateSpace(plain.A * 2**30, plain.B, plain.C),
        rescaled(StateSpace(plain.A * 2.0**-25, plain.B, plain.C), 2**40),
        StateSpace(ringing, plain.B, plain.C),
        sampled(plain, 1e-7),
        sampled(plain, 30),
    ]


def largest(*matrices):
    return max((abs(x) for matrix in matrices for row in matrix.tolist() for x in row), default=0)


def assert_encloses(centres, radius, truths, bits):
    assert largest(*(a - b for a, b in zip(centres, truths, strict=True))) <= radius
    assert radius * 2**bits <= largest(*centres)
