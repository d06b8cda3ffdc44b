"""The usual ways to run a discrete system, each as the sums that it rounds and stores."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from lti_certify.core.floats import Array, Data, order
from lti_oracle import Poly, RationalFunction, RationalMatrix, Sections, StateSpace

# The numerator and the denominator, in powers of 1/z. The denominator starts with 1.
Stage: TypeAlias = tuple[list[Fraction], list[Fraction]]


class Term(NamedTuple):
    """A coefficient times a value of so many samples ago. The inputs are the first sources."""

    coefficient: Fraction
    source: int
    lag: int


Sum: TypeAlias = tuple[Term, ...]


class Graph(NamedTuple):
    """Each sum is a source too, after the inputs. `outputs` are places among the sums."""

    inputs: int
    sums: tuple[Sum, ...]
    outputs: tuple[int, ...]


class Form(NamedTuple):
    name: str
    graph: Graph
    # Whether it stores the partial sums, which can then overflow.
    is_transposed: bool = False


# Gives the sums of a stage, from its source and the first free place. The last is its output.
_Build: TypeAlias = Callable[[Stage, int, int], list[Sum]]


def _taps(coefficients: Sequence[Fraction], source: int, first_lag: int = 0) -> Sum:
    return tuple(Term(x, source, k) for k, x in enumerate(coefficients) if x and k >= first_lag)


def _feedback(a: Sequence[Fraction], source: int) -> Sum:
    return _taps([-x for x in a], source, 1)


def _beyond_feedthrough(stage: Stage) -> list[Fraction]:
    b, a = stage
    return [x - b[0] * y for x, y in zip(b, a, strict=True)]


def _zeros_first(stage: Stage, source: int, free: int) -> list[Sum]:
    return [_taps(stage[0], source) + _feedback(stage[1], free)]


def _poles_first(stage: Stage, source: int, free: int) -> list[Sum]:
    return [(Term(Fraction(1), source, 0), *_feedback(stage[1], free)), _taps(stage[0], free)]


def _controller(stage: Stage, source: int, free: int) -> list[Sum]:
    output = _taps(stage[0][:1], source) + _taps(_beyond_feedthrough(stage), free)
    return [_poles_first(stage, source, free)[0], output]


def _observer(stage: Stage, source: int, free: int) -> list[Sum]:
    state = _zeros_first((_beyond_feedthrough(stage), stage[1]), source, free)
    return [*state, (Term(Fraction(1), free, 0), *_taps(stage[0][:1], source))]


_DIRECT: dict[str, tuple[_Build, bool]] = {
    "direct form I": (_zeros_first, False),
    "transposed direct form II": (_zeros_first, True),
    "direct form II": (_poles_first, False),
    "transposed direct form I": (_poles_first, True),
    "the controller form": (_controller, False),
    "the observer form": (_observer, True),
}


def stage_of(num: Poly, den: Poly) -> Stage:
    b, a = list(num.coefficients()), den.coefficients()
    return [x / a[0] for x in [Fraction(0)] * (len(a) - len(b)) + b], [x / a[0] for x in a]


def _direct(table: list[list[list[Stage]]]) -> list[Form]:
    """The table has a cascade from each input to each output."""

    def graph(build: _Build) -> Graph:
        inputs, sums, outputs = len(table[0]), list[Sum](), []
        for row in table:
            ends = []
            for source, cascade in enumerate(row):
                for stage in cascade:
                    sums += build(stage, source, inputs + len(sums))
                    source = inputs + len(sums) - 1
                ends.append(Term(Fraction(1), source, 0))
            sums += [tuple(ends)] * (len(ends) > 1)
            outputs.append(len(sums) - 1)
        return Graph(inputs, tuple(sums), tuple(outputs))

    return [Form(name, graph(build), flag) for name, (build, flag) in _DIRECT.items()]


def _state_space(system: StateSpace) -> Form:
    def sums(
        of_inputs: list[list[Fraction]], of_states: list[list[Fraction]], lag: int
    ) -> list[Sum]:
        rows = (a + b for a, b in zip(of_inputs, of_states, strict=True))
        return [tuple(Term(x, k, lag) for k, x in enumerate(row) if x) for row in rows]

    A, B, C, D = (x.tolist() for x in system.matrices().values())
    outputs = tuple(range(system.nstates, system.nstates + system.noutputs))
    return Form("state space", Graph(system.ninputs, (*sums(B, A, 1), *sums(D, C, 0)), outputs))


def _polynomials(system: Data) -> list[Form]:
    if isinstance(system, StateSpace):
        den = system.pole_polynomial()
        value = system.transfer_matrix()[0, 0]
        return _direct([[[stage_of(value.numerator * den // value.denominator, den)]]])
    return _direct([[[stage_of(*pair)] for pair in row] for row in system.pairs()])


def as_written(system: Data) -> list[Form]:
    """The forms that keep the model's structure. The first stores only what any of them must."""
    if isinstance(system, StateSpace):
        is_biquad = system.shape == (1, 1) and system.nstates <= 2
        return [_state_space(system), *(_polynomials(system) if is_biquad else ())]
    if isinstance(system, Sections):
        return _direct([[[stage_of(*pair) for pair in system.stages()]]])
    return _polynomials(system)


def restructured(system: Data) -> list[Form]:
    """One polynomial in place of the model's sections or states."""
    is_other = isinstance(system, Sections | StateSpace) and system.shape == (1, 1)
    return _polynomials(system) if is_other and order(system) > 2 else []


def saturated(form: Form, values: Array, start: int) -> Iterator[Array]:
    """The outputs from `start` on, if each stored sum is clipped. `values` hold until then."""
    graph, values = form.graph, values.copy()
    # The oldest terms first, as a transposed form adds them.
    sums = [
        sorted(((lag, float(x), source) for x, source, lag in terms), reverse=True)
        for terms in graph.sums
    ]
    for now in range(start, len(values)):
        for place, terms in enumerate(sums, graph.inputs):
            total, last = 0.0, 0
            for lag, coefficient, source in terms:
                if form.is_transposed and lag != last:
                    total, last = max(-1.0, min(1.0, total)), lag
                total += coefficient * values[now - lag, source] if now >= lag else 0
            values[now, place] = max(-1.0, min(1.0, total))
        yield values[now, graph.inputs :][list(graph.outputs)]


@lru_cache(maxsize=32)
def paths(graph: Graph) -> list[list[RationalFunction]]:
    """To each sum: from each input, and then from an error in each sum."""
    size = len(graph.sums)
    depth = max((x.lag for terms in graph.sums for x in terms), default=0)
    # Times z to that depth, so that each entry is a polynomial.
    links, now = [[Poly()] * (graph.inputs + size) for _ in range(size)], Poly([1, 0]) ** depth
    for row, terms in zip(links, graph.sums, strict=True):
        for coefficient, source, lag in terms:
            row[source] += Poly([coefficient] + [0] * (depth - lag))
    own = [[now * int(i == j) for j in range(size)] for i in range(size)]
    loop = RationalMatrix(own) - RationalMatrix([row[graph.inputs :] for row in links])
    entering = RationalMatrix([a[: graph.inputs] + b for a, b in zip(links, own, strict=True)])
    return (loop.inverse() @ entering).tolist()
