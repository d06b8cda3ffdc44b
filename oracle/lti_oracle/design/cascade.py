"""Owens (1975), Results 1 to 3: a plant as a cascade of multivariable first-order systems."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from operator import matmul
from typing import NamedTuple

from lti_oracle.algebra.algebraic import AlgebraicNumber
from lti_oracle.algebra.algebraic_matrix import AlgebraicMatrix, are_all_zero
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.design import modes
from lti_oracle.errors import UndefinedError
from lti_oracle.systems.algebraic_system import AlgebraicSystem, markov_parameters
from lti_oracle.systems.models import System, TransferMatrix, plant_of

Poles = tuple[AlgebraicNumber, ...]


class Dyad(NamedTuple):
    """The term column · row / (s − pole)."""

    pole: AlgebraicNumber
    column: AlgebraicMatrix
    row: AlgebraicMatrix


def dyadic_expansion(system: System) -> tuple[Dyad, ...]:
    """The terms of (5): as many as the McMillan degree."""
    return tuple(
        Dyad(cluster.pole(index), alpha, beta.transpose())
        for cluster in modes.clusters_of(plant_of(system))
        for index in cluster.left
        for alpha, beta in [cluster.dyad(index)]
    )


@dataclass(frozen=True)
class CascadeForm:
    """G is the product of `factors` (18), and `poles` lists the poles of each.

    The factor at position `split` is G∞ + G_k+1, with G∞ for its D. Every other is (sI − A)⁻¹.
    """

    factors: tuple[AlgebraicSystem, ...]
    poles: tuple[Poles, ...]
    split: int

    @property
    def order(self) -> int:
        """k: the number of first-order factors, which is the plant's leading order."""
        return len(self.factors) - 1

    @property
    def middle(self) -> AlgebraicSystem:
        return self.factors[self.split]

    def realization(self) -> AlgebraicSystem:
        """The factors in series: a minimal realization. For split = k it is (21) to (25)."""
        return reduce(matmul, self.factors)

    def verify(self, system: System) -> bool:
        """Whether the outer factors are first order, and all multiply back to the plant."""
        plant, middle = plant_of(system), self.middle
        if (plant.shape, plant.dt, plant.leading_order()) != (
            middle.D.shape,
            middle.dt,
            self.order,
        ):
            return False
        count = 1 + middle.nstates + plant.matrix.denominator.degree()
        series = [AlgebraicMatrix(x) for x in markov_parameters(plant, count + self.order)]
        left, right = self.factors[: self.split], self.factors[: self.split : -1]
        # Each sI − A undoes its factor, and moves the expansion up by one power.
        for factor in left:
            series = [b - factor.A @ a for a, b in pairwise(series)]
        for factor in right:
            series = [b - a @ factor.A for a, b in pairwise(series)]
        pairs = zip(series, middle._markov_parameters(count), strict=True)
        is_first_order = all(x == _first_order(x.A, plant.dt) for x in (*left, *right))
        return is_first_order and are_all_zero([a - b for a, b in pairs])


def cascade_form(system: System, split: int | None = None) -> CascadeForm:
    """The form (17), (18) with `split` first-order factors on the left, and the rest on the right.

    A square plant allows 0 to k, by default k. A tall one has all on the right, and a wide one all
    on the left. The choice of poles is not unique: rational factors are preferred, then real ones.
    """
    plant = plant_of(system)
    clusters, order = modes.clusters_of(plant), require_full_rank(plant, "the cascade form")
    outputs, inputs = plant.shape
    allowed = range(order + 1) if outputs == inputs else [order * (outputs < inputs)]
    if (split := allowed[-1] if split is None else split) not in allowed:
        choice = f"from 0 to {order}" if outputs == inputs else str(allowed[0])
        raise UndefinedError(
            f"split must be {choice} for this {outputs}×{inputs} plant, not {split}"
        )
    left, right = [], []
    for _ in range(split):
        A, poles, clusters = modes.peel(clusters, modes.independent_picks(clusters))
        left.append((_first_order(A, plant.dt), poles))
    for _ in range(order - split):
        duals = [cluster.transpose() for cluster in clusters]
        A, poles, duals = modes.peel(duals, modes.independent_picks(duals))
        right.append((_first_order(A.transpose(), plant.dt), poles))
        clusters = [cluster.transpose() for cluster in duals]
    middle = modes.realize(clusters, AlgebraicMatrix(leading_gain(plant)), plant.dt)
    poles = tuple(cluster.pole(index) for cluster in clusters for index in cluster.left)
    factors, all_poles = zip(*left, (middle, poles), *reversed(right), strict=True)
    return CascadeForm(factors, all_poles, split)


@dataclass(frozen=True)
class CascadeStage:
    """One step of (13), (14): H = P · factor · (gain + the next H) · Q."""

    P: AlgebraicMatrix
    factor: AlgebraicSystem
    poles: Poles
    gain: AlgebraicMatrix
    Q: AlgebraicMatrix


@dataclass(frozen=True)
class NestedCascade:
    """The form (12) to (16). The first stage's H is the plant, and the one after the last is 0."""

    stages: tuple[CascadeStage, ...]

    def realization(self) -> AlgebraicSystem:
        """The stages connected: a minimal realization."""
        inner = None
        for stage in reversed(self.stages):
            P, gain, Q = (
                AlgebraicSystem._static(part, stage.factor.dt)
                for part in (stage.P, stage.gain, stage.Q)
            )
            inner = P @ stage.factor @ (replace(inner, D=stage.gain) if inner else gain) @ Q
        assert inner is not None
        return inner

    def verify(self, system: System) -> bool:
        """Whether every factor is first order, and the stages give back the plant."""
        factors = [stage.factor for stage in self.stages]
        is_first_order = all(x == _first_order(x.A, x.dt) for x in factors)
        return is_first_order and self.realization().realizes(system)


def nested_cascade(system: System) -> NestedCascade:
    """Result 1, repeated until no pole is left. The plant may have any shape and rank."""
    plant = plant_of(system)
    if not (clusters := modes.clusters_of(plant)):
        raise UndefinedError("the cascade form needs a plant that is not zero")
    stages = []
    while clusters:
        blank = AlgebraicMatrix.zeros(clusters[0].alpha.shape[0], clusters[0].beta.shape[0])
        rest = modes.realize(clusters, blank, plant.dt)
        (P, outputs), (Q, inputs) = _column_space(rest.C), _column_space(rest.B.transpose())
        clusters = [replace(x, alpha=x.alpha[outputs, :], beta=x.beta[inputs, :]) for x in clusters]
        A, poles, clusters = modes.peel(clusters, modes.independent_picks(clusters))
        gain = rest.C[outputs, :] @ rest.B[:, inputs]
        stages.append(CascadeStage(P, _first_order(A, plant.dt), poles, gain, Q.transpose()))
    return NestedCascade(tuple(stages))


def _column_space(matrix: AlgebraicMatrix) -> tuple[AlgebraicMatrix, list[int]]:
    """A basis, and the rows in which it is the identity."""
    pivots = sorted(matrix._pivots())
    rows, columns = [i for i, _ in pivots], [j for _, j in pivots]
    if len(rows) == matrix.shape[0]:
        return AlgebraicMatrix.identity(len(rows)), rows
    return matrix[:, columns] @ matrix[rows, columns].inverse(), rows


def _first_order(A: AlgebraicMatrix, dt: Fraction) -> AlgebraicSystem:
    identity = AlgebraicMatrix.identity(A.shape[0])
    return AlgebraicSystem(A, identity, identity, identity * 0, dt)


def require_full_rank(plant: TransferMatrix, purpose: str) -> int:
    """The leading order k of a strictly proper plant of full rank."""
    if not plant.is_strictly_proper():
        raise UndefinedError(f"{purpose} needs a strictly proper plant")
    if (order := plant.leading_order()) is None or plant.normal_rank() < min(plant.shape):
        raise UndefinedError(f"{purpose} needs a plant of full normal rank")
    return order


def leading_gain(plant: TransferMatrix) -> Matrix:
    """G∞, the limit of sᵏ G(s) (6)."""
    return plant.matrix.numerator.coefficient(plant.matrix.numerator.degree())
