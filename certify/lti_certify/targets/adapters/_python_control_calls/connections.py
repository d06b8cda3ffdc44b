"""Calls that join systems."""

from collections.abc import Callable
from typing import Any

import numpy as np

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._python_control_calls import wiring
from lti_certify.targets.adapters._python_control_calls.objects import RAW, as_given, as_system
from lti_certify.targets.questions import (
    NotJudged,
    Question,
    Questions,
    System,
    Wired,
    kind,
    matrix,
    not_modelled,
    numbers,
    shape,
    static,
    unmodelled,
)


def _operands(*given: Any) -> list[Any]:
    periods = [x.dt for x in given if kind(x) in ("ss", "tf") and x.dt is not None]
    dt = min(periods, key=lambda x: x is True, default=None)
    return [as_system(x, dt and float(dt)) if kind(x) else numbers(x) for x in given]


def arithmetic(rule: Callable[..., Questions], got: Any, *given: Any) -> Questions:
    operands = _operands(*given)
    to = next(x for x in map(kind, (got, *given)) if x in ("ss", "tf"))
    if not any(map(kind, given)):
        raise not_modelled(RAW)
    return rule(to, operands, lambda: as_given(got))


def feedback(got: Any, sys: Any, other: Any = 1, sign: Any = -1) -> Questions:
    def closed(to: str, pair: list[Any], answer: ask.Answer) -> Questions:
        return ask.loop(to, [pair[0], pair[1] if sign == -1 else ask.negated(pair[1])], answer)

    unmodelled(sign=sign not in (1, -1))
    return arithmetic(closed, got, sys, other)


def lft(got: Any, sys: Any, other: Any, nu: int = -1, ny: int = -1) -> Questions:
    plant, controller = _operands(sys, other)
    unmodelled(nu=nu not in (-1, shape(controller)[0]), ny=ny not in (-1, shape(controller)[1]))
    yield Question("lft", (plant, controller), lambda: as_given(got))


def _wired(blocks: list[System], wires: wiring.Wiring, got: Any) -> Questions:
    dt = blocks[0].dt
    case = static(wires.gain(), dt), Wired(blocks, dt)
    yield Question(
        "lft", case, lambda: as_given(got) if got.kind == "ss" else Wired([as_given(got)], dt)
    )


def _blocks(*given: Any) -> list[System]:
    operands = _operands(*given)
    dt = next(x.dt for x in operands if hasattr(x, "dt"))
    return [x if hasattr(x, "dt") else static(matrix(x), dt) for x in operands]


def append(got: Any, *systems: Any) -> Questions:
    blocks = _blocks(*systems)
    return _wired(blocks, wiring.side_by_side(*np.sum(list(map(shape, blocks)), axis=0)), got)


def connect(got: Any, sys: Any, Q: Any, inputv: Any, outputv: Any) -> Questions:
    system = as_system(sys)
    return _wired([system], wiring.by_numbers(*shape(system), Q, inputv, outputv), got)


def interconnect(
    got: Any,
    syslist: Any,
    connections: Any = None,
    inplist: Any = None,
    outlist: Any = None,
    *,
    inputs: Any = None,
    outputs: Any = None,
    add_unused: Any = False,
    dt: Any = None,
    **others: Any,
) -> Questions:
    given = getattr(syslist, "items", syslist)
    blocks = [x._replace(dt=x.dt or float(dt or 0)) for x in _blocks(*given)]
    unmodelled(add_unused=add_unused)
    if got is None:
        raise NotJudged("the library refused it")
    inplist = (inputs or others.get("input") or []) if inplist is None else inplist
    outlist = (outputs or others.get("output") or []) if outlist is None else outlist
    return _wired(blocks, wiring.by_names(given, connections, inplist, outlist), got)


def weighted(g: Any, *weights: Any) -> tuple[list[System], wiring.Wiring]:
    """A scalar weight stands for one in each channel."""
    places = [k for k, x in enumerate(weights) if x is not None]
    plant, *given = _blocks(g, *(weights[k] for k in places))
    (outputs, inputs), blocks, sizes = shape(plant), [plant], []
    for k, weight in zip(places, given, strict=True):
        count = (inputs if k == 1 else outputs) if shape(weight) == (1, 1) else 1
        blocks += [weight] * count
        sizes.append((k, count * shape(weight)[0]))
    return [*blocks, static(np.eye(outputs), plant.dt)], wiring.weighted(outputs, inputs, sizes)


def augw(got: Any, g: Any, w1: Any = None, w2: Any = None, w3: Any = None) -> Questions:
    return _wired(*weighted(g, w1, w2, w3), got)
