"""The reachable subspace of a pair (A, B), and the indices that describe its growth."""

from flint import fmpq, fmpz_mat, fmpz_poly, nmod, nmod_mat

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.modular import prime_at, rationals
from lti_oracle.algebra.residues import as_row, combined

_MODULAR_FROM, _PRIME = 12, 2**61 - 1
_MOST_PRIMES = 32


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


def reachability_indices(A: Matrix, B: Matrix) -> tuple[int, ...]:
    states, inputs = B.shape
    if states < _MODULAR_FROM or is_generic(A, B) or (growth := _proved_growth(A, B)) is None:
        return tuple(sorted(chain_lengths(A, B), reverse=True))
    return tuple(sum(gain > j for gain in growth) for j in range(inputs))


def _krylov(A: Matrix, B: Matrix, prime: int) -> nmod_mat:
    """[B, AB, …] transposed, modulo the prime, for as long as it can gain rank."""
    step, newest = (nmod_mat(x._raw.numer_denom()[0], prime).transpose() for x in (A, B))
    entries, blocks = newest.entries(), A.shape[0] - newest.rank() + 1
    for _ in range(blocks - 1):
        entries += (newest := newest * step).entries()
    return nmod_mat(blocks * B.shape[1], A.shape[0], entries, prime)


def _pivots(matrix: nmod_mat) -> tuple[list[list[nmod]], list[int]]:
    reduced, rank = matrix.rref()
    rows = [[reduced[i, j] for j in range(matrix.ncols())] for i in range(rank)]
    return rows, [next(j for j, x in enumerate(row) if x) for row in rows]


def _proved_growth(A: Matrix, B: Matrix) -> list[int] | None:
    """The rank that each power of A adds. The ranks modulo a prime are lower bounds."""
    pivots, inputs = _pivots(_krylov(A, B, _PRIME).transpose())[1], B.shape[1]
    if len(pivots) != reachable_rank(A, B):
        return None
    growth = [0] * (pivots[-1] // inputs + 1 if pivots else 0)
    for pivot in pivots:
        growth[pivot // inputs] += 1
    links, blocks = A.transpose()._table(), [B]
    near = fresh = {i for i, row in enumerate(B._table()) if any(row)}
    for power, gain in enumerate(growth):
        # A power adds no more than the one before, and moves only states that are linked to it.
        rank = sum(growth[: power + 1])
        if gain < (growth[power - 1] if power else inputs) and rank < min(len(pivots), len(near)):
            while len(blocks) <= power:
                blocks.append(A @ blocks[-1])
            if Matrix.block([blocks]).rank() != rank:
                return None
        fresh = {i for j in fresh for i, x in enumerate(links[j]) if x} - near
        near = near | fresh
    return growth


def _reachable_echelon(A: Matrix, B: Matrix) -> tuple[Matrix, list[int]] | None:
    """The echelon basis of the reachable subspace as rows, and its pivots. None if that is all."""
    if is_generic(A, B):
        return None
    states = A.shape[0]
    if states >= _MODULAR_FROM and not B.is_zero() and (found := _lifted_echelon(A, B)):
        return found if len(found[1]) < states else None
    basis = reachable_basis(A, B)[0]
    return basis.transpose()._echelon() if basis.shape[1] < states else None


def _lifted_echelon(A: Matrix, B: Matrix) -> tuple[Matrix, list[int]] | None:
    """The basis is often far shorter than the powers of A, so that a few primes suggest it.

    An invariant subspace that holds B and is no larger than the rank modulo a prime is the one.
    """
    states, images, shape = A.shape[0], list[tuple[int, fmpz_mat]](), list[int]()
    for prime in map(prime_at, range(_MOST_PRIMES)):
        rows, pivots = _pivots(_krylov(A, B, prime))
        if len(pivots) == states:
            return Matrix.identity(states), pivots
        if pivots != shape:
            images, shape = [], pivots
        images.append((prime, as_row([x for row in rows for x in row])))
        if len(images) & (len(images) - 1):
            continue
        modulus, entries = combined(images)
        if guess := rationals([fmpz_poly(entries)], int(modulus)):
            table = [[guess[0][i * states + j] for j in range(states)] for i in range(len(pivots))]
            echelon = Matrix._from_table(table, (len(pivots), states))
            reached = Matrix.block([[B.transpose()], [echelon @ A.transpose()]])
            if reached[:, pivots] @ echelon == reached:
                return echelon, pivots
    return None


def reachable_rank(A: Matrix, B: Matrix) -> int:
    return A.shape[0] if (found := _reachable_echelon(A, B)) is None else len(found[1])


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
    if (found := _reachable_echelon(A, B)) is None:
        return A, B, C
    # In the echelon basis, a vector's coordinates are its entries at the pivots.
    echelon, pivots = found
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
