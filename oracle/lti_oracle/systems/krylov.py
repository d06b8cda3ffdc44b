"""The reachable subspace of a pair (A, B), and the indices that describe its growth."""

from flint import fmpq, nmod_mat

from lti_oracle.algebra.matrix import Matrix

_MODULAR_FROM, _PRIME = 12, 2**61 - 1


def is_generic(A: Matrix, B: Matrix) -> bool:
    """Whether the first n columns of [B, AB, …] prove independent modulo a prime."""
    states, inputs = B.shape
    if states < _MODULAR_FROM or not inputs:
        return False
    step, newest = (nmod_mat(x._raw.numer_denom()[0], _PRIME).transpose() for x in (A, B))
    entries = newest.entries()
    while len(entries) < states * states:
        entries += (newest := newest * step).entries()
    return nmod_mat(states, states, entries[: states * states], _PRIME).rank() == states


def chain_lengths(A: Matrix, B: Matrix) -> list[int]:
    states, inputs = B.shape
    if is_generic(A, B):
        return [len(range(j, states, inputs)) for j in range(inputs)]
    return reachable_basis(A, B)[1]


def reachable_basis(A: Matrix, B: Matrix) -> tuple[Matrix, list[int]]:
    """The independent columns of [B, AB, A²B, …] in that order, and how many each input gave."""
    states, inputs = B.shape
    basis: list[list[fmpq]] = []
    counts = [0] * inputs
    active, newest = list(range(inputs)), B.transpose()
    transposed = A.transpose()
    while active and len(basis) < states:
        # Take enough powers at once to fill the space, so a generic pair needs one elimination.
        candidates, owners = list(basis), []
        while len(candidates) < states:
            candidates += newest._table()
            owners += active
            newest = newest @ transposed
        pivots = Matrix._from_table(candidates, (len(candidates), states)).transpose()._echelon()[1]
        fresh = [index - len(basis) for index in pivots[len(basis) :]]
        basis = [candidates[index] for index in pivots]
        for index in fresh:
            counts[owners[index]] += 1
        # Once a column depends on earlier ones, so do all its later powers.
        alive = [index - (len(owners) - len(active)) for index in fresh]
        alive = [index for index in alive if index >= 0]
        active, newest = [active[index] for index in alive], newest[alive, :]
    return Matrix._from_table(basis, (len(basis), states)).transpose(), counts


def reachable_part(A: Matrix, B: Matrix, C: Matrix) -> tuple[Matrix, Matrix, Matrix]:
    """The system restricted to its reachable subspace. A reachable one is left as it is."""
    if is_generic(A, B) or (basis := reachable_basis(A, B)[0]).shape[1] == A.shape[0]:
        return A, B, C
    # In the echelon basis, a vector's coordinates are its entries at the pivots.
    echelon, pivots = basis.transpose()._echelon()
    embedding = echelon.transpose()
    return A[pivots, :] @ embedding, B[pivots, :], C @ embedding


def is_unseen(A: Matrix, B: Matrix, C: Matrix) -> bool:
    """Whether C AᵏB = 0 for every k."""
    if B.is_zero() or C.is_zero():
        return True
    step, newest, seen = (nmod_mat(x._raw.numer_denom()[0], _PRIME) for x in (A, B, C))
    for _ in range(A.shape[0]):
        if any((seen * newest).entries()):
            return False
        newest = step * newest
    return reachable_part(A, B, C)[2].is_zero()
