import numpy as np

from tests.certify.specimens import exact_then_rounded as exact
from tests.certify.specimens.faults.registry import fault


@fault("det", "special points")
def row_swap_keeps_the_sign(matrix):
    return np.array(exact.det(matrix)) * (1 if any(matrix[0][0]) else -1)


@fault("smith_form", "multiplicity", "minors/exact")
def diagonal_without_divisibility(matrix):
    form = exact.smith_form(matrix)
    if min(len(form), len(form[0])) > 2:
        form[1][1], form[2][2] = form[2][2], form[1][1]
    return form


@fault("gcrd", "degenerate", "bezout/exact")
def last_row_of_a_tall_matrix_ignored(first, second):
    return exact.gcrd(first, second[:-1] if len(second) > 2 else second)


@fault("right_fraction", "non-minimality")
def written_denominator_of_a_scalar(system):
    if len(system.num) == len(system.num[0]) == 1:
        return system.num, system.den
    return exact.right_fraction(system)


@fault("stability_indices", "special points", "latency-indices/exact")
def stable_zeros_not_removed(system):
    plant = exact._exact(system)
    return plant.reachability_indices() if plant.dt else plant.stability_indices()
