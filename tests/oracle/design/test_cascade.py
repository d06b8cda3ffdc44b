import random
from dataclasses import replace

import numpy as np
import pytest

from lti_oracle import (
    AlgebraicMatrix,
    LimitError,
    Matrix,
    StateSpace,
    UndefinedError,
    cascade_form,
    cascade_zeros,
    dyadic_expansion,
    nested_cascade,
    second_order_design,
    zero_count_bound,
)
from tests.oracle.support import tf

ORDER_TWO = tf([["(s+4)/(s^3-s-1)", "0"], ["1/(s^3-s-1)", "1/(s^2+2*s+2)"]])


def floats(matrix):
    return np.array([[complex(x) for x in row] for row in matrix.tolist()]).reshape(matrix.shape)


def value(system, point):
    A, B, C, D = (floats(x) for x in (system.A, system.B, system.C, system.D))
    return C @ np.linalg.solve(point * np.eye(len(A)) - A, B) + D


def random_system(states, outputs, inputs):
    source = random.Random(states)
    shapes = (states, states), (states, inputs), (outputs, states)
    return StateSpace(
        *([[source.randint(-3, 3) for _ in range(b)] for _ in range(a)] for a, b in shapes)
    )


@pytest.mark.parametrize("split", [0, 1, 2])
def test_every_split_multiplies_back(split):
    form = cascade_form(ORDER_TWO, split)
    assert form.verify(ORDER_TWO) and not form.verify(ORDER_TWO * 2) and form.order == 2
    product = np.linalg.multi_dot([value(x, 0.3 + 1j) for x in form.factors])
    assert np.allclose(product, value(ORDER_TWO.minimal_realization(), 0.3 + 1j))


def test_the_realization_has_the_blocks_of_21_to_25():
    form = cascade_form(ORDER_TWO)
    system, (first, second, middle), unit = form.realization(), form.factors, Matrix.identity(2)
    blank = Matrix.zeros
    assert (
        AlgebraicMatrix.block(
            [
                [first.A, unit, blank(2, 1)],
                [blank(2, 2), second.A, middle.C],
                [blank(1, 2), blank(1, 2), middle.A],
            ]
        )
        == system.A
    )
    assert AlgebraicMatrix.block([[blank(2, 2)], [middle.D], [middle.B]]) == system.B
    assert Matrix.identity(5)[:2, :] == system.C and Matrix.identity(2) == middle.D
    assert not replace(system, B=system.B * -1).realizes(ORDER_TWO)


@pytest.mark.parametrize("shape", [(14, 3, 3), (9, 4, 2), (9, 2, 3)])
def test_a_large_random_plant_has_real_factors(shape):
    system = random_system(*shape)
    near = cascade_form(system).realization().enclosure(100)
    assert near.radius < 2**-70 and near.centre.nstates == system.nstates
    assert np.allclose(value(near.centre, 1j), value(system, 1j))


def test_verifying_a_large_form_is_refused_by_name():
    system = random_system(14, 3, 3)
    with pytest.raises(LimitError, match="limit"):
        cascade_form(system).verify(system)


def test_factors_are_rational_or_real_where_they_can_be():
    rotation = tf([["s/(s^2+1) + 1/(s^3-2)", "1/(s^2+1)"], ["-1/(s^2+1)", "s/(s^2+1)"]])
    assert cascade_form(rotation).realization().enclosure().radius == 0
    scalar = cascade_form(tf([["1/(s^2+1)"]]))
    assert [complex(x.A[0, 0]) for x in scalar.factors[:2]] == [1j, -1j]
    with pytest.raises(UndefinedError, match="A is complex"):
        scalar.realization().enclosure()


def test_the_dyads_add_up_and_a_repeated_pole_has_several():
    plant = tf([["1/(s^2+2)", "1/(s+1)"], ["2/(s+1)", "s/(s^2+2)"]])
    dyads = dyadic_expansion(plant)
    assert len(dyads) == plant.mcmillan_degree() == 6
    total = sum((x.column @ x.row * (1 / (3 - x.pole)) for x in dyads), Matrix.zeros(2, 2))
    assert total == plant.matrix(3)


def test_the_nested_form_of_a_plant_without_rank():
    plant = tf([["1/(s^2-2)", "2/(s^2-2)"], ["3/(s^2-2)", "6/(s^2-2)"]])
    form = nested_cascade(plant)
    assert [(x.P.shape, x.Q.shape) for x in form.stages] == [((2, 1), (1, 2)), ((1, 1), (1, 1))]
    assert form.verify(plant) and not form.verify(plant.transpose())


def test_the_sign_of_34():
    plant = tf([["1/(s+1)", "0"], ["0", "1/((s+2)*(s+3))"]])
    pencil = cascade_zeros(plant)
    assert zero_count_bound(plant) == 0 and pencil.T1.shape == (1, 1) and pencil.reaches_bound()
    assert pencil.coefficients() == (1,) and pencil.scale == -1


def test_the_bounds_39_need_a_positive_gain_too():
    plant = tf([["1/(s-5)", "0"], ["0", "(s+1)/((s+2)*(s+3))"]])
    design = second_order_design(plant)
    assert design.closed_loop_coefficients(-1)[-1] < 0 and design.gain_bound() == 0


@pytest.mark.parametrize(
    ("build", "rows", "hypothesis"),
    [
        (cascade_form, [["1/(s+1)^2"]], r"diagonalizable A.*s \+ 1 are defective"),
        (nested_cascade, [["1/(s^2+1)^2"]], "diagonalizable"),
        (nested_cascade, [["0"]], "not zero"),
        (dyadic_expansion, [["s/(s+1)"]], "strictly proper"),
        (cascade_form, [["1/s", "1/s"], ["1/s", "1/s"]], "full normal rank"),
        (lambda G: cascade_form(G, 1), [["1/s"], ["1/(s+1)"]], "split must be 0"),
        (lambda G: cascade_form(G, 2), [["1/s"]], "from 0 to 1"),
        (cascade_zeros, [["1/s", "1/(s+1)"]], "square"),
        (second_order_design, [["(s-1)/(s^2+s)"]], "zero in the open left half-plane"),
        (second_order_design, [["1/s"]], r"degree m \+ 1 = 2"),
        (second_order_design, [["(s+1)/(s^2+1)"]], "a real pole"),
    ],
)
def test_a_missing_hypothesis_is_named(build, rows, hypothesis):
    with pytest.raises(UndefinedError, match=hypothesis):
        build(tf(rows))
