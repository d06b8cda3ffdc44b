"""How near a system is to one with fewer reachable states, or of lower order."""

import math
from fractions import Fraction

import numpy as np

from lti_certify.core.floats import LARGE, Array, norm, quadruple, root_list, singular_values
from lti_certify.core.patterns import merged_twins
from lti_certify.core.precision import precision
from lti_oracle import Poly, StateSpace, TransferMatrix

# Steps of the search for the weakest mode. Each costs an SVD per candidate, so a large A gets few.
_REFINEMENTS, _REFINEMENTS_IF_LARGE = 12, 3
# The search is local, so it starts from several modes at once.
_CANDIDATES = 8
# A staircase is tried at both ends of the range from rounding to nearby data, and in its middle.
_STAIRCASES = 3
# Each tolerance is this part of its limit, so that the distance found is clearly within the limit.
_WITHIN_LIMIT = 1 / 2


def _unit(matrix: Array) -> Array:
    return matrix / (singular_values(matrix).max(initial=0) or 1)


def krylov_gap(A: Array, B: Array, steps: int, rank: int) -> float:
    """Singular value number `rank` of [B, AB, …], with A and B scaled to norm 1."""
    A, blocks = _unit(A), [_unit(B)]
    for _ in range(steps - 1):
        blocks.append(A @ blocks[-1])
    return float(singular_values(np.hstack(blocks))[rank - 1]) if rank else 1.0


def amplifies_rounding(A: Array, B: Array, rank: int) -> bool:
    """Whether the reachable part is so weakly coupled that rounding can hide where it ends."""
    return krylov_gap(A, B, len(A), rank) < precision().nearby


def twin_modes(system: StateSpace) -> Poly:
    """The modes that no input reaches because like parts get like inputs, and so move as one.

    Equal numbers stay equal when they are rounded, so only a weak coupling can hide these.
    """
    merged = merged_twins(system)
    if merged.shape == system.A.shape or amplifies_rounding(
        *quadruple(system)[:2], system.controllable_rank()
    ):
        return Poly(1)
    return system.pole_polynomial() // merged.characteristic_polynomial()


def amplifies_either_way(system: StateSpace) -> bool:
    A, B, C, _ = quadruple(system)
    return amplifies_rounding(A, B, system.controllable_rank()) or amplifies_rounding(
        A.T, C.T, system.observable_rank()
    )


def distance_to_unreachable(A: Array, B: Array, count: int) -> float:
    """An estimate of the distance to a pair with `count` unreachable modes."""
    A, B = _unit(A), _unit(B)
    return min(size_of_weakest_modes(A, B, None, count), _by_staircase(A, B, count))


def _by_staircase(A: Array, B: Array, count: int) -> float:
    """The least of a few tolerances at which an orthogonal staircase stops that many states short.

    It sees what a search from the eigenvalues can miss, as beside the poles of a dead time.
    """
    limits = np.geomspace(precision().rounding, precision().nearby, _STAIRCASES)
    for tolerance in limits * _WITHIN_LIMIT:
        basis, block = np.zeros((len(A), 0)), B
        while block.size and basis.shape[1] < len(A):
            rest = np.linalg.qr(basis, mode="complete")[0][:, basis.shape[1] :]
            left, values, _ = np.linalg.svd(rest.T @ block, full_matrices=False)
            fresh = rest @ left[:, values > tolerance]
            basis, block = np.hstack([basis, fresh]), A @ fresh
        if basis.shape[1] <= len(A) - count:
            return float(tolerance)
    return math.inf


def weakest_coupling(system: StateSpace) -> float:
    """The least by which A leads from the states reached so far to a new one, in its own units."""
    (A, block, _, _), indices = quadruple(system), system.reachability_indices()
    basis, sizes = np.zeros((len(A), 0)), []
    for step in range(max(indices, default=0)):
        rank = sum(index > step for index in indices)
        left, values, _ = np.linalg.svd(block - basis @ (basis.T @ block), full_matrices=False)
        basis, block = np.hstack([basis, left[:, :rank]]), A @ left[:, :rank]
        sizes.append(float(values[rank - 1]))
    return min(sizes[1:], default=math.inf)


def distance_to_fixed_mode(A: Array, B: Array, places: Array, coupling: float = 1) -> float:
    """The distance to a pair with an unreachable mode at one of these places.

    B counts for `coupling` times as much as A.
    """
    a, b = norm(A) or 1, norm(B) or 1
    pencils = [np.hstack([(A - place * np.eye(len(A))) / a, B / b * coupling]) for place in places]
    return float(singular_values(np.array(pencils))[:, -1].min())


def distance_to_lower_order(plant: TransferMatrix, count: int) -> float:
    """An estimate of the distance to a plant with `count` fewer poles."""
    radius = max(map(abs, root_list(plant.matrix.denominator)), default=0) or 1
    unit = Fraction(2) ** round(math.log2(radius))
    finite = TransferMatrix(plant.matrix - plant.matrix.polynomial_part(), plant.dt)
    A, B, C, _ = quadruple(finite.substitute(Poly([unit, 0]), plant.dt).minimal_realization())
    A, B, C = map(_unit, (A, B, C))
    return min(
        size_of_weakest_modes(A, B, C, count),
        _by_staircase(A, B, count),
        _by_staircase(A.T, C.T, count),
    )


def size_of_weakest_modes(A: Array, B: Array, C: Array | None, count: int) -> float:
    """Remove the weakest mode `count` times, and return the largest change that took.

    With C, an unobservable mode serves as well as an unreachable one.
    """
    largest = 0.0
    for _ in range(count):
        options = [_weakest_mode(A, B)]
        if C is not None:
            options.append(_weakest_mode(A.conj().T, C.conj().T))
        size, direction = min(options, key=lambda option: option[0])
        largest = max(largest, size)
        if largest > precision().nearby:
            break
        rest = np.linalg.qr(direction[:, None], mode="complete")[0][:, 1:]
        A, B, C = rest.conj().T @ A @ rest, rest.conj().T @ B, None if C is None else C @ rest
    return largest


def _weakest_mode(A: Array, B: Array) -> tuple[float, Array]:
    """A local minimum of σ_min [A − λI, B], sought from the eigenvalues."""
    places, lefts = np.linalg.eig(A.T)
    is_large = len(A) > LARGE
    if is_large:
        # Only the modes whose left eigenvectors B meets least are worth the search.
        places = places[np.argsort(np.linalg.norm(lefts.T @ B, axis=1))[:_CANDIDATES]]
    for _ in range(_REFINEMENTS_IF_LARGE if is_large else _REFINEMENTS):
        shifted = A - places[:, None, None] * np.eye(len(A))
        pencils = np.concatenate([shifted, np.broadcast_to(B, (len(places), *B.shape))], axis=2)
        left, values, _ = np.linalg.svd(pencils, full_matrices=False)
        best = np.argsort(values[:, -1])[:_CANDIDATES]
        sizes, directions = values[best, -1], left[best, :, -1]
        places = np.einsum("ki,ij,kj->k", directions.conj(), A, directions)
    return float(sizes[0]), directions[0]
