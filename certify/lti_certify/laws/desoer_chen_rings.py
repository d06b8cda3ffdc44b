"""Desoer and Chen 1980, Appendix A: identities in rings, and what is left without linearity."""

from collections.abc import Callable
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

from hypothesis import strategies as st

from lti_certify.laws.cases.plants import SHAPES, shaped
from lti_certify.laws.law import Features, Law
from lti_oracle import (
    CausalMap,
    DelayMatrix,
    Matrix,
    RationalMatrix,
    SingularError,
    ring_identities,
)
from lti_strategies.draws import between, drawn, numbers, one_in, table
from lti_strategies.families import Shape

_PAPER = "Desoer and Chen 1980"
_SAMPLES = 4
_SHAPERS: dict[str, Callable[[Fraction], Fraction]] = {
    "linear": lambda x: x,
    "square": lambda x: x * x,
    "modulus": abs,
    "saturation": lambda x: x / max(abs(x), Fraction(1)),
}


Ring = TypeVar("Ring", Matrix, RationalMatrix, DelayMatrix)


class Elements(NamedTuple, Generic[Ring]):
    P: Ring
    C: Ring


_Pair = Elements[Matrix] | Elements[RationalMatrix] | Elements[DelayMatrix]


def _constant(draw: st.DrawFn, shape: Shape) -> Matrix:
    return Matrix(table(draw, *shape))


def _rational(draw: st.DrawFn, shape: Shape) -> RationalMatrix:
    return shaped(draw, shape, Fraction(0), 3).transfer_matrix().matrix


def _delayed(draw: st.DrawFn, shape: Shape) -> DelayMatrix:
    lag = shaped(draw, shape, Fraction(0), 1).transfer_matrix().matrix
    below: list[list[int] | int]
    below = [[1, between(draw, 0, 2)], between(draw, 0, 1)] if one_in(draw, 3) else [1]
    return DelayMatrix([lag, _constant(draw, shape)], below)


def _elements(draw: st.DrawFn) -> _Pair:
    if (ring := between(draw, 0, 2)) == 0:
        return _well_posed(draw, _constant)
    return _well_posed(draw, _rational) if ring == 1 else _well_posed(draw, _delayed)


def _well_posed(draw: st.DrawFn, element: Callable[[st.DrawFn, Shape], Ring]) -> Elements[Ring]:
    shape = SHAPES.draw(draw)
    P, C = element(draw, shape), element(draw, shape[::-1])
    # Only finitely many multiples of C leave I + PC singular.
    while True:
        try:
            (P.identity(shape[0]) + P @ C).inverse()
        except SingularError:
            C = C + C
        else:
            return Elements(P, C)


def _ring(case: Elements[Ring]) -> Features:
    names = {"Matrix": "constant", "RationalMatrix": "rational", "DelayMatrix": "with delays"}
    return {names[type(case.P).__name__]: True, "PC ≠ CP": case.P @ case.C != case.C @ case.P}


class Term(NamedTuple):
    """gain · shaper(u(t − delay)), with the shaper applied to each channel."""

    gain: Matrix
    shaper: str
    delay: int


class Experiment(NamedTuple):
    P: tuple[Term, ...]
    C: tuple[Term, ...]
    u1: Matrix
    u2: Matrix


def _experiment(draw: st.DrawFn) -> Experiment:
    shape, plant_is_delayed = SHAPES.draw(draw), one_in(draw, 2)

    def terms(shape: Shape, shapers: list[str], least: int) -> tuple[Term, ...]:
        return tuple(Term(_constant(draw, shape), x, between(draw, least, 1)) for x in shapers)

    shapers = numbers(draw, between(draw, 1, 2), tuple(_SHAPERS)[1:])
    P = terms(shape, shapers + ["linear"] * between(draw, 0, 1), plant_is_delayed)
    C = terms(shape[::-1], ["linear"] * between(draw, 1, 2), not plant_is_delayed)
    u1, u2 = (_constant(draw, (channels, _SAMPLES)) for channels in shape)
    return Experiment(P, C, u1, u2)


def _now(terms: tuple[Term, ...], past: Matrix) -> Matrix:
    output = Matrix.zeros(terms[0].gain.shape[0], 1)
    for gain, shaper, delay in terms:
        if delay < past.shape[1]:
            output += gain @ Matrix([[_SHAPERS[shaper](row[-1 - delay])] for row in past.tolist()])
    return output


def _map(terms: tuple[Term, ...]) -> CausalMap:
    return CausalMap(lambda past: _now(terms, past), terms[0].gain.shape)


def _simulated(case: Experiment) -> tuple[Matrix, Matrix]:
    """e1 and e2, sample by sample. One path is delayed, so two rounds settle each sample."""
    e1, e2 = case.u1[:, :0], case.u2[:, :0]
    for now in range(_SAMPLES):
        u1, u2 = case.u1[:, [now]], case.u2[:, [now]]
        first, second = u1, u2
        for _ in range(2):
            first = u1 - _now(case.P, Matrix.block([[e2, second]]))
            second = u2 + _now(case.C, Matrix.block([[e1, first]]))
        e1, e2 = Matrix.block([[e1, first]]), Matrix.block([[e2, second]])
    return e1, e2


def _loop_equations_hold(case: Experiment) -> bool:
    P, C, (_, _, u1, u2) = _map(case.P), _map(case.C), case
    sides = ring_identities(P, C)
    (at_output, rewritten), at_input = sides["A.4"], sides["A.8"][0]
    e1, e2 = _simulated(case._replace(u2=u2 * 0))
    return (
        e1 == at_output(u1) == rewritten(u1)
        and e2 == (C @ at_output)(u1)
        and P(e2) == u1 - e1
        and _simulated(case)[1] == at_input(u2 + C(u1))
    )


def _nonlinearity(case: Experiment) -> Features:
    e1 = _simulated(case._replace(u2=case.u2 * 0))[0]
    scaled = _simulated(case._replace(u1=case.u1 * -2, u2=case.u2 * 0))[0]
    return {"the loop is not linear": scaled != e1 * -2}


def _one_pushes_through(case: Experiment) -> bool:
    sides = ring_identities(_map(case.P), _map(case.C))
    signals = {"A.5": case.u1, "A.8": case.u2, "A.9": case.u2}
    return any(sides[name][0](u) == sides[name][1](u) for name, u in signals.items())


_NONLINEAR = "P is causal and nonlinear, C is causal and linear, and one of them has a delay."

LAWS = [
    Law(
        "ring-identities",
        "(I + PC)⁻¹ = I − PC (I + PC)⁻¹ = I − PQ, (I + CP)⁻¹ = I − QP, C = Q (I − PQ)⁻¹, and the "
        "other identities of Lemmas A.1 to A.4.",
        "P and C are matrices over Q, Q(s) or Q(s, d), and I + PC is invertible.",
        f"{_PAPER}, Lemmas A.1 to A.4",
        drawn(_elements),
        lambda case: all(left == right for left, right in ring_identities(*case).values()),
        _ring,
    ),
    Law(
        "nonlinear-loop",
        "With u2 = 0, e1 = (I + PC)⁻¹ u1 = u1 − PC (I + PC)⁻¹ u1 and y1 = C (I + PC)⁻¹ u1. With "
        "both inputs, e2 = (I + CP)⁻¹ (u2 + C u1).",
        _NONLINEAR,
        f"{_PAPER}, (A.4) and Corollary 3.6",
        drawn(_experiment),
        _loop_equations_hold,
        _nonlinearity,
    ),
    Law(
        "nonlinear-push-through",
        "One of these holds: (I + PC)⁻¹ = I − (I + PC)⁻¹ PC, or (I + CP)⁻¹ = I − C (I + PC)⁻¹ P, "
        "or P (I + CP)⁻¹ = (I + PC)⁻¹ P.",
        _NONLINEAR,
        f"{_PAPER}, (A.5), (A.8) and (A.9)",
        drawn(_experiment),
        _one_pushes_through,
        refuted=True,
    ),
]
