"""Owens 1975: the cascade canonical form, and what it implies for zeros and for feedback."""

from fractions import Fraction
from typing import NamedTuple

from hypothesis import strategies as st

from lti_certify.laws.cases import cascades
from lti_certify.laws.cases.plants import SHAPES, full_rank_system
from lti_certify.laws.law import Features, Law
from lti_oracle import (
    AlgebraicMatrix,
    AlgebraicNumber,
    AlgebraicSystem,
    StateSpace,
    TransferMatrix,
    cascade_form,
    cascade_zeros,
    nested_cascade,
    second_order_design,
    zero_count_bound,
)
from lti_strategies import state_space_systems
from lti_strategies.draws import between, drawn, numbers, one_in

_PAPER = "Owens 1975"
_DIAGONALIZABLE = "G is strictly proper, of full normal rank, and has a diagonalizable A."
Pair = tuple[StateSpace, StateSpace]


class Split(NamedTuple):
    plant: TransferMatrix
    split: int


def _split(draw: st.DrawFn) -> Split:
    plant = cascades.diagonalizable_plant(draw, SHAPES.draw(draw))
    (outputs, inputs), order = plant.shape, plant.leading_order() or 0
    return Split(
        plant, between(draw, 0, order) if outputs == inputs else order * (outputs < inputs)
    )


def _has_poles(system: AlgebraicSystem, poles: tuple[AlgebraicNumber, ...]) -> bool:
    found = (x.characteristic_coefficients() for x in (system.A, AlgebraicMatrix.diagonal(poles)))
    return next(found) == next(found)


def _cascade_holds(case: Split) -> bool:
    plant, form = case.plant, cascade_form(*case)
    degree, realization = plant.mcmillan_degree(), form.realization()
    sizes = [x.nstates for k, x in enumerate(form.factors) if k != case.split]
    # Repeating an input takes the rank away, which the nested form does not need.
    part = TransferMatrix(plant.matrix[:, [0, *range(plant.ninputs)][:3]], plant.dt)
    nested = nested_cascade(part)
    return (
        form.verify(plant)
        and sizes == [min(plant.shape)] * (plant.leading_order() or 0)
        and all(map(_has_poles, form.factors, form.poles))
        and realization.nstates == degree
        and realization.realizes(plant)
        and nested.verify(part)
        and all(_has_poles(stage.factor, stage.poles) for stage in nested.stages)
        and sum(stage.factor.nstates for stage in nested.stages) == part.mcmillan_degree()
    )


def _cascade_kinds(case: Split) -> Features:
    poles, order = case.plant.poles(), case.plant.leading_order() or 0
    return {
        "complex poles": any(pole.imag for pole in poles),
        "an irreducible factor of degree 3 or more": any(
            factor.degree() > 2 for factor, _ in case.plant.pole_polynomial().factors()
        ),
        "k ≥ 2": order > 1,
        "factors on both sides": 0 < case.split < order,
    }


def _of_any_order(draw: st.DrawFn) -> StateSpace:
    if one_in(draw, 3):
        return full_rank_system(draw, SHAPES.draw(draw), strictly_proper=True)
    return draw(
        state_space_systems(max_states=8, full_rank=True, leading_order=between(draw, 1, 3))
    )


def _order_is_bounded(system: StateSpace) -> bool:
    # k comes from degrees in the transfer matrix, and n from the ranks of the realization.
    plant, states = system.transfer_matrix(), system.mcmillan_degree()
    order = plant.leading_order() or 0
    if plant.noutputs != plant.ninputs:
        return order * min(plant.shape) <= states
    inverse = plant.matrix.inverse()
    is_product = inverse.denominator == 1 and inverse.numerator.degree() == order
    return order * plant.ninputs <= states and is_product == (order * plant.ninputs == states)


def _tightness(system: StateSpace) -> Features:
    order = system.transfer_matrix().leading_order() or 0
    is_tight = order * min(system.shape) == system.nstates
    return {"equality" if is_tight else "strict inequality": True, "k ≥ 2": order > 1}


def _zeros_hold(plant: TransferMatrix) -> bool:
    count, bound = plant.zero_polynomial().degree(), zero_count_bound(plant)
    if plant.noutputs != plant.ninputs or count > bound:
        return count <= bound
    wanted = (plant.matrix.det() * plant.pole_polynomial()).numerator
    pencil, middle = cascade_zeros(plant), cascade_form(plant).middle
    points = [x for x in range(2 * plant.mcmillan_degree() + 1) if plant.pole_polynomial()(x)]
    poles = middle.A.characteristic_coefficients()

    def by_residual(x: int) -> AlgebraicNumber:
        return middle(x).det() * sum(c * x**k for k, c in enumerate(reversed(poles)))

    return (
        pencil.coefficients() == (0,) * (bound - count) + wanted.coefficients()
        and pencil.reaches_bound() == (count == bound)
        and all(by_residual(x) == wanted(x) for x in points[: middle.nstates + 1])
    )


def _zero_kinds(plant: TransferMatrix) -> Features:
    count, bound = plant.zero_polynomial().degree(), zero_count_bound(plant)
    is_square = plant.noutputs == plant.ninputs
    singular = bound < plant.mcmillan_degree() - (plant.leading_order() or 0) * min(plant.shape)
    return {
        "no zeros by Result 4": not bound,
        "Result 5": is_square and not singular,
        "Result 6": is_square and singular,
        "a square plant has fewer than the bound": is_square and count < bound,
    }


class Tuning(NamedTuple):
    plant: StateSpace
    gain: Fraction


def _tuning(draw: st.DrawFn) -> Tuning:
    gains = tuple(map(Fraction, (1, 2, 0, -1, 5, 0.5, -0.5, 12, -3, 40, 100, 20)))
    return Tuning(cascades.second_order_plant(draw), numbers(draw, 1, gains)[0])


def _is_hurwitz(coefficients: tuple[AlgebraicNumber, ...]) -> bool:
    size, known = range(len(coefficients) - 1), dict(enumerate(coefficients))
    hurwitz = AlgebraicMatrix([[known.get(2 * j - i + 1, 0) for j in size] for i in size])
    return all(hurwitz[: k + 1, : k + 1].det() > 0 for k in size)


def _second_order_holds(case: Tuning) -> bool:
    (plant, gain), design = case, second_order_design(case.plant)
    K = design.controller(gain)
    closed = AlgebraicMatrix(plant.A - plant.B @ K @ plant.C).characteristic_coefficients()
    return (
        K.is_real()
        and closed == design.closed_loop_coefficients(gain)
        and _is_hurwitz(closed) == (design.gain_bound() < gain)
    )


def _tuning_kinds(case: Tuning) -> Features:
    factors = case.plant.pole_polynomial().factors()
    is_stable = second_order_design(case.plant).gain_bound() < case.gain
    return {
        "the gain is above the bound" if is_stable else "the gain is not": True,
        "no pole is rational": factors[0][0].degree() > 1,
        "the plant is unstable": not case.plant.is_stable(),
    }


def _trace_is_invariant(pair: Pair) -> bool:
    plant, gain = pair
    poles = plant.transfer_matrix().feedback(gain.transfer_matrix()).pole_polynomial()
    return poles.degree() == plant.nstates and -poles.coefficients()[1] == plant.A.trace()


def _gain_kinds(pair: Pair) -> Features:
    plant, gain = pair
    return {
        "K ≠ 0": not gain.D.is_zero(),
        "K moves the poles": plant.feedback(gain).pole_polynomial() != plant.pole_polynomial(),
    }


LAWS = [
    Law(
        "cascade-form",
        "G = G_1 … G_r (G∞ + G_k+1) G_k … G_r+1, and G is a nest of first-order systems too. Each "
        "factor has its stated poles, and their series connection is a minimal realization.",
        f"{_DIAGONALIZABLE} The nested form needs no rank.",
        f"{_PAPER}, Results 1 to 3",
        drawn(_split),
        _cascade_holds,
        _cascade_kinds,
    ),
    Law(
        "cascade-order",
        "k · min(m, l) ≤ n. For a square G, equality holds exactly if G⁻¹ is a polynomial of "
        "degree k.",
        "G is strictly proper and of full normal rank, with leading order k and McMillan degree n.",
        f"{_PAPER}, (19)",
        drawn(_of_any_order),
        _order_is_bounded,
        _tightness,
    ),
    Law(
        "cascade-zeros",
        "G has at most n − (k + 1) min(m, l) + rank G∞ zeros. If it is square, its zero polynomial "
        "is (28), (32) and (34), and the bound is reached exactly if T2 T1 is invertible.",
        _DIAGONALIZABLE,
        f"{_PAPER}, (28) and Results 4 to 6",
        drawn(
            lambda draw: cascades.diagonalizable_plant(
                draw, SHAPES.draw(draw) if one_in(draw, 2) else (2, 2)
            )
        ),
        _zeros_hold,
        _zero_kinds,
    ),
    Law(
        "second-order-control",
        "Under the gain (37), the closed loop has the polynomial (38). It is stable exactly if the "
        "gain meets (39) and, for m ≥ 2, is positive.",
        "G is continuous, m × m, of degree m + 1, and has a diagonalizable A and a stable zero. "
        "The pole that the first factor leaves out is real.",
        f"{_PAPER}, Result 7",
        drawn(_tuning),
        _second_order_holds,
        _tuning_kinds,
    ),
    Law(
        "trace-invariance",
        "tr(A + BKC) = tr A for every K.",
        "G is square and nonsingular, with leading order k ≥ 2.",
        f"{_PAPER}, Result 8, (43)",
        cascades.sluggish_plants_and_gains(),
        _trace_is_invariant,
        _gain_kinds,
    ),
    Law(
        "trace-invariance-order-one",
        "tr(A + BKC) = tr A for every K.",
        "G is square and nonsingular, with leading order k = 1.",
        f"{_PAPER}, Result 8, without its hypothesis",
        drawn(lambda draw: cascades.plant_and_gain(draw, 1)),
        _trace_is_invariant,
        refuted=True,
    ),
]
