"""The invariant zeros and normal rank of a large system, from minors of its system matrix."""

from itertools import combinations
from math import comb

from flint import fmpz_mat, nmod_mat, nmod_poly

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.modular import prime_at
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.residues import POINT, pencil, pencil_determinant, pencil_image
from lti_oracle.systems.krylov import reachable_part, reachable_rank
from lti_oracle.systems.zeros import Quadruple

_MOST_MINORS = 10


def without_repeats(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Quadruple:
    """Inputs and outputs that are combinations of others change neither zeros nor rank."""
    inputs = Matrix.block([[B], [D]])._echelon()[1]
    outputs = Matrix.block([[C, D]]).transpose()._echelon()[1]
    return A, B[:, inputs], C[outputs, :], D[outputs, inputs]


def has_full_rank(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> bool:
    """Whether the transfer matrix proves to have full rank at one point, modulo a prime."""
    slope, offset = pencil(Matrix.block([[A, B], [C, D]]), A.shape[0])
    return nmod_mat(slope * POINT + offset, prime_at(0)).rank() == A.shape[0] + min(D.shape)


def zeros_by_minors(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Poly | None:
    """The zero polynomial of a system that `has_full_rank`. None if the minors leave it open."""
    if D.shape[0] < D.shape[1]:
        A, B, C, D = (part.transpose() for part in (A, C, B, D))
    states, (outputs, inputs) = A.shape[0], D.shape
    if outputs == inputs:
        return _minor(A, B, C, D)
    if _has_no_zeros(A, B, C, D):
        return Poly(1)
    a, c, b = (x.transpose() for x in reachable_part(A.transpose(), C.transpose(), B.transpose()))
    if a.shape[0] < states:
        # An unobservable mode is a factor of every largest minor.
        hidden = A.characteristic_polynomial() // a.characteristic_polynomial()
        return None if (rest := zeros_by_minors(a, b, c, D)) is None else rest * hidden
    if comb(outputs, inputs) > _MOST_MINORS:
        return None
    common = Poly(0)
    for chosen in combinations(range(outputs), inputs):
        common = common.gcd(_minor(A, B, C[chosen, :], D[chosen, :]))
        if common == 1:
            return common
    # Where [sI − A, B] has full rank, the minors that keep all its rows decide the rank.
    return common if reachable_rank(A, B) == states else None


def _minor(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> Poly:
    return pencil_determinant(*pencil(Matrix.block([[A, B], [C, D]]), A.shape[0])).monic()


def _has_no_zeros(A: Matrix, B: Matrix, C: Matrix, D: Matrix) -> bool:
    """Whether two combinations of the minors of a tall system are coprime modulo a prime.

    That is a proof if one has the highest degree that it can have, since the prime then spares
    the leading coefficient of each of its factors.
    """
    states, (outputs, inputs), prime = A.shape[0], D.shape, prime_at(0)
    slope, offset = pencil(Matrix.block([[A, B], [C, D]]), states)
    images: list[nmod_poly] = []
    for mixes_states in (False, True):
        mix = fmpz_mat(states + inputs, states + outputs)
        for i in range(states + inputs):
            mix[i, i] = 1
            if mixes_states or i >= states:
                for j in range(states + inputs, states + outputs):
                    mix[i, j] = pow(POINT + i + mixes_states, j, prime)
        images.append(pencil_image(mix * slope, mix * offset, prime))
    first, second = images
    return first.degree() == states - inputs + D.rank() >= 0 and first.gcd(second).degree() == 0
