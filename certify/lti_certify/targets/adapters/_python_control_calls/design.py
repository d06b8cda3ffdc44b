"""Matrix equations, gains and synthesis."""

from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._python_control_calls.connections import weighted
from lti_certify.targets.adapters._python_control_calls.objects import as_given, as_system
from lti_certify.targets.questions import (
    NotJudged,
    Part,
    Question,
    Questions,
    System,
    Wired,
    form,
    kind,
    matrix,
    not_modelled,
    shape,
    unmodelled,
)
from lti_certify.targets.wire import StateSpace, TransferMatrix


def mixsyn(got: Any, g: Any, w1: Any = None, w2: Any = None, w3: Any = None) -> Questions:
    blocks, wires = weighted(g, w1, w2, w3)
    for block in (x for x in blocks if isinstance(x, TransferMatrix) and shape(x) != (1, 1)):
        if any((np.roots(x).real >= 0).any() for row in block.den for x in row):
            raise not_modelled("the states that it gives an unstable transfer matrix")
    plant = Wired(blocks, blocks[0].dt, wires.gain())
    return _synthesis(got and [*got[:2], got[2][0]], plant, *shape(blocks[0]))


def _matrices(discrete: bool, count: int, given: tuple[Any, ...]) -> tuple[bool, list[Any]]:
    """The time base, and the arguments with the first `count` matrices of a system in its place."""
    if not kind(given[0]):
        return discrete, list(map(matrix, given))
    system = as_system(given[0], float(discrete))
    if form(system) == "tf" or (discrete and not system.dt):
        raise NotJudged("it needs a state-space system in its own time base")
    return bool(system.dt), [*system[:count], *map(matrix, given[1:])]


def regulator(discrete: bool, got: Any, *given: Any) -> Questions:
    """The result is the gain, the solution and the poles."""
    discrete, (A, B, Q, R, *cross) = _matrices(discrete, 2, given)
    S = cross[0] if cross and cross[0].any() else None
    yield (solution := ask.riccati(discrete, A, B, Q, R, S, lambda: got[1]))
    yield solution.about(Part.POLES, lambda: got[2])
    if S is None:
        plant = StateSpace(A, B, np.zeros((1, len(A))), np.zeros((1, len(B.T))), float(discrete))
        yield Question("lqr", (plant, Q, R), lambda: got[0])
    else:
        yield ask.in_shape(solution, lambda: got[0], *B.T.shape)
    if S is not None or len(B.T) > 1:
        yield solution.about(Part.GAIN, lambda: got[0])


def estimator(discrete: bool, got: Any, *given: Any) -> Questions:
    discrete, (A, G, C, Q, R) = _matrices(discrete, 3, given)
    plant = StateSpace(A, G, C, np.zeros((len(C), len(G.T))), float(discrete))
    yield Question("lqe", (plant, Q, R), lambda: got[0])
    yield (solution := ask.riccati(discrete, A.T, C.T, G @ Q @ G.T, R, None, lambda: got[1]))
    yield solution.about(Part.POLES, lambda: got[2])
    if len(C) > 1:
        yield solution.about(Part.GAIN, lambda: np.transpose(got[0]))


def riccati(
    discrete: bool,
    got: Any,
    A: Any,
    B: Any,
    Q: Any,
    R: Any = None,
    S: Any = None,
    E: Any = None,
    stabilizing: Any = True,
) -> Questions:
    unmodelled(E=E, stabilizing=not stabilizing)
    R = np.eye(len(matrix(B).T)) if R is None else R
    reordered = got and [got[2], got[0], got[1]]
    return regulator(discrete, reordered, A, B, Q, R, *[S] * (S is not None))


def lyapunov(discrete: bool, got: Any, A: Any, Q: Any, C: Any = None, E: Any = None) -> Questions:
    unmodelled(E=E, C=C if discrete else None)
    if C is None:
        yield ask.lyapunov(discrete, A, Q, lambda: got)
    else:
        yield Question("sylvester", (matrix(A), matrix(Q), matrix(C)), lambda: got)


def gram(got: Any, sys: Any, type: str) -> Questions:
    """The operation `gramians` wants both, so one alone is judged by its equation."""
    unmodelled(type=type not in ("c", "o"))
    if not isinstance(system := as_system(sys), StateSpace):
        raise NotJudged("it needs a state-space system")
    A, B = (system.A, system.B) if type == "c" else (system.A.T, system.C.T)
    yield ask.lyapunov(bool(system.dt), A, B @ B.T, lambda: got)


def place(got: Any, A: Any, B: Any, poles: Any) -> Questions:
    return ask.placed(A, B, poles, lambda: got)


def h2syn(got: Any, P: Any, nmeas: int, ncon: int) -> Questions:
    yield Question("h2_synthesis", (as_system(P), nmeas, ncon), lambda: as_given(got))


def hinfsyn(got: Any, P: Any, nmeas: int, ncon: int) -> Questions:
    return _synthesis(got, as_system(P), nmeas, ncon)


def _synthesis(got: Any, plant: System | Wired, nmeas: int, ncon: int) -> Questions:
    main = Question("hinf_synthesis", (plant, nmeas, ncon), lambda: [as_given(got[0]), got[2]])
    yield main
    if got:
        controller = as_system(got[0])._replace(dt=plant.dt)
        yield main.about(Part.GAMMA, lambda: (controller, got[2]))
        yield Question("lft", (plant, controller), lambda: as_given(got[1]), part=Part.LOOP)
