"""What the exact zeros in the data display, whatever values the other entries have.

No rounding hides such a degeneracy, so a target that misses one is wrong.
"""

import random

import numpy as np

from lti_certify.core.floats import Array, Data, quadruple
from lti_oracle import Matrix, Poly, StateSpace, TransferCoefficients

# Random entries come from a range so wide that a chance cancellation is about one in a million.
_GENERIC_RANGE = 2**24


def reached_states(A: Array, B: Array) -> list[Array]:
    """Item k marks the states that an input reaches in k + 1 steps or fewer."""
    links, steps = A != 0, [(B != 0).any(axis=1)]
    for _ in range(len(A)):
        steps.append(steps[-1] | links[:, steps[-1]].any(axis=1))
    return steps


def merged_twins(system: StateSpace) -> Matrix:
    """A, with one state for each set of states that have the same equation and the same inputs.

    Parts that nothing joins may differ in the gain of their inputs, which is a matter of units.
    """
    A, B, states = system.A.tolist(), system.B.tolist(), range(system.nstates)
    links = quadruple(system)[0] != 0
    parts = (reached_states(links | links.T, np.eye(len(A))[:, [i]])[-1] for i in states)
    units = [next((x for k in np.flatnonzero(part) for x in B[k] if x), 1) for part in parts]
    marks: list[object] = [[x / unit for x in row] for row, unit in zip(B, units, strict=True)]
    kinds: list[int] = []
    while kinds != (kinds := [marks.index(x) for x in marks]):
        marks = [(kinds[i], sorted((kinds[j], x) for j, x in enumerate(A[i]) if x)) for i in states]
    firsts = sorted(set(kinds))
    members = Matrix([[int(kind == k) for k in firsts] for kind in kinds], (len(A), len(firsts)))
    return system.A[firsts, :] @ members


def _on_paths(system: StateSpace) -> Array:
    A, B, C, _ = quadruple(system)
    return np.asarray(reached_states(A, B)[-1] & reached_states(A.T, C.T)[-1])


def connected_states(system: StateSpace) -> int:
    """How many states lie on a path from an input to an output."""
    return int(_on_paths(system).sum())


def least_relative_degree(system: StateSpace, output: int, source: int) -> int:
    """The shortest path from one input to one output, in states; 0 if there is none."""
    A, B, C, D = quadruple(system)
    lengths = (
        k for k, seen in enumerate(reached_states(A, B[:, [source]]), 1) if C[output, seen].any()
    )
    return 0 if D[output, source] else next(lengths, 0)


def pattern_rank(matrix: Array) -> int:
    """The largest rank of a matrix with these zeros: the size of a maximum matching."""
    owners: dict[int, int] = {}

    def claim(row: int, visited: set[int]) -> bool:
        for column in map(int, np.flatnonzero(matrix[row])):
            if column not in visited:
                visited.add(column)
                if column not in owners or claim(owners[column], visited):
                    owners[column] = row
                    return True
        return False

    return sum(claim(row, set()) for row in range(len(matrix)))


def generic_zero_count(system: StateSpace) -> int:
    """How many invariant zeros remain when every nonzero entry takes an unrelated value."""
    source = random.Random(0)

    def count() -> int:
        A, B, C, D = (
            np.reshape(
                [source.randrange(1, _GENERIC_RANGE) if x else 0 for x in part.flat], part.shape
            )
            for part in quadruple(system)
        )
        return StateSpace(A, B, C, D).zero_polynomial().degree()

    # A coincidence among the values could only convict by adding a zero in both draws.
    return min(count(), count())


def order_at_origin(poly: Poly) -> int:
    return next((k for k, x in enumerate(reversed(poly.coefficients())) if x), 0)


def largest_mcmillan_degree(written: TransferCoefficients) -> int:
    """A bound over all transfer matrices with these zero coefficients."""
    pairs = written.pairs()
    origin = np.array(
        [
            [max(order_at_origin(den) - order_at_origin(num), 0) if num else 0 for num, den in row]
            for row in pairs
        ]
    )
    elsewhere = sum(den.degree() - order_at_origin(den) for row in pairs for num, den in row if num)
    # A minor takes at most one entry from each row and from each column.
    return elsewhere + int(min(origin.max(axis=0).sum(), origin.max(axis=1).sum()))


def isolated_poles(system: Data) -> Array:
    """Poles that stand in the data as they are: a state on no cycle, a factor s, a first order."""
    if isinstance(system, StateSpace):
        A = quadruple(system)[0]
        links = (A != 0) & ~np.eye(len(A), dtype=bool)
        for _ in range(len(A).bit_length()):
            links = links | links @ links
        return np.asarray(A.diagonal()[~links.diagonal()])
    places = []
    for num, den in (pair for row in system.pairs() for pair in row if pair[0]):
        places += [0.0] * (order_at_origin(den) > order_at_origin(num))
        rest = den.coefficients()[: den.degree() - order_at_origin(den) + 1]
        if len(rest) == 2:
            places.append(float(-rest[1] / rest[0]))
    return np.array(places)


def with_cut_off_modes_damped(system: StateSpace) -> StateSpace:
    """The same transfer matrix from data of the same size, with no slow state off its paths."""
    if not (is_off := ~_on_paths(system)).any():
        return system
    off = Matrix.diagonal(is_off.astype(int).tolist())
    rate = 0 if system.dt else float(abs(quadruple(system)[0]).max()) or 1
    A = system.A - off @ system.A @ off - off * rate
    return StateSpace(A, system.B, system.C, system.D, system.dt)


def without_common_powers(entry: TransferCoefficients) -> TransferCoefficients:
    """With the factors s cancelled that the zero coefficients of both polynomials show."""

    def cancelled(num: Poly, den: Poly) -> tuple[Poly, Poly]:
        power = Poly([1] + [0] * min(map(order_at_origin, (num or den, den))))
        return num // power, den // power

    return entry.rewritten(cancelled)


def entry_part(system: Data, output: int, source: int) -> Data:
    """The data that one entry of the transfer matrix depends on."""
    rows, columns = [output], [source]
    if isinstance(system, TransferCoefficients):
        return TransferCoefficients(system.num[rows, columns], system.den[rows, columns], system.dt)
    A, B, C, _ = quadruple(system)
    on_path = reached_states(A, B[:, columns])[-1] & reached_states(A.T, C[rows].T)[-1]
    kept = np.flatnonzero(on_path).tolist()
    inner = system.A[kept, kept], system.B[kept, columns], system.C[rows, kept]
    return StateSpace(*inner, system.D[rows, columns], system.dt)
