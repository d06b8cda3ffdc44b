"""From the floats of a question to an exact case that its check admits.

A conversion between the forms of a system is exact, and is then rounded once. The judge allows
every answer far more than that.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from lti_certify.cases.arguments import (
    COUNT,
    FREQUENCY,
    HORIZON,
    NUMBER,
    PERIOD,
    POLES,
    SIGNAL,
    SOS,
    SS,
    TF,
    Argument,
    Case,
    Matrices,
)
from lti_certify.cases.arguments.points import ROOTS, RootList
from lti_certify.cases.arguments.states import INDICES, STATE, State, StateIndices
from lti_certify.cases.planted import in_form
from lti_certify.checks.check import Check
from lti_certify.checks.ranges import is_in_range
from lti_certify.core.floats import balanced, order, rounded
from lti_certify.core.precision import precision
from lti_certify.core.signal import Signal
from lti_certify.targets import wire
from lti_certify.targets.questions import IMPROPER, NotJudged, System, Wired, shape, static
from lti_certify.watching.judging.hypotheses import is_only_stiff, why_not
from lti_oracle import Matrix, Poly, Sections, StateSpace, TransferCoefficients, lower_lft

MOST_STATES, _MOST_DELAYS = 100, 5000
# A report can store no longer response.
_MOST_SAMPLES = 99_999
_TOO_LONG = "the response is both too long and too sensitive for the judge"
_ROUNDINGS = 8


def _require_at_most(most: int, states: int) -> None:
    if states > most:
        raise NotJudged(f"the system has more than {most} states")


def _matrix(values: Any) -> Matrix:
    return Matrix(values.tolist(), values.shape)


def _realized(system: wire.TransferMatrix) -> wire.StateSpace:
    """A companion block for each entry. What cancels stays, since the library has it too."""
    (outputs, inputs), blocks = shape(system), []
    D = np.zeros((outputs, inputs))
    for i, j in np.ndindex(outputs, inputs):
        num, den = (Poly(part[i][j].tolist()) for part in system[:2])
        if num.degree() > den.degree():
            raise NotJudged(IMPROPER)
        size, lead = den.degree(), den.coefficients()[0]
        D[i, j], rest = float((num // den)(0)), (num % den).coefficients()
        A, B, C = np.eye(size, k=-1), np.zeros((size, inputs)), np.zeros((outputs, size))
        if size:
            A[0], B[0, j] = [-x / lead for x in den.coefficients()[1:]], 1
            C[i, size - len(rest) :] = [x / lead for x in rest]
        blocks.append((A, B, C))
    As, Bs, Cs = zip(*blocks, strict=True)
    return wire.StateSpace(block_diag(*As), np.vstack(Bs), np.hstack(Cs), D, system.dt)


def side_by_side(wired: Wired) -> wire.StateSpace:
    blocks = [x if isinstance(x, wire.StateSpace) else _realized(x) for x in wired.blocks]
    A, B, C, D = (block_diag(*(x[k] for x in blocks)) for k in range(4))
    return wire.StateSpace(A, B, C, D, wired.dt)


def written_pair(system: System) -> tuple[Poly, Poly]:
    """The numerator and the denominator of a scalar system, with what cancels left in."""
    if isinstance(system, wire.TransferMatrix):
        return Poly(np.ravel(system.num).tolist()), Poly(np.ravel(system.den).tolist())
    plant = state_space(system)
    function, den = plant.transfer_matrix()[0, 0], plant.pole_polynomial()
    return function.numerator * den // function.denominator, den


def state_space(system: System | Wired) -> StateSpace:
    if isinstance(system, Wired):
        blocks = state_space(side_by_side(system))
        if system.gain is None:
            return blocks
        return rounded(lower_lft(state_space(static(system.gain, system.dt)), blocks))
    if isinstance(system, wire.TransferMatrix):
        return balanced(state_space(_realized(system)))
    _require_at_most(MOST_STATES, len(system.A))
    A, B, C, D = map(_matrix, system[:4])
    return StateSpace(A, B, C, D, Fraction(system.dt))


def _coefficients(system: System) -> Argument:
    if isinstance(system, wire.StateSpace):
        return in_form("tf", state_space(system).transfer_matrix())
    dens = [x for row in system.den for x in row]
    # The delays of an FIR filter cost the judge little.
    is_fir = system.dt and shape(system) == (1, 1) and not dens[0][1:].any()
    _require_at_most(_MOST_DELAYS if is_fir else MOST_STATES, max(map(len, dens)) - 1)
    num, den = ([[Poly(x.tolist()) for x in row] for row in part] for part in system[:2])
    return TransferCoefficients(num, den, Fraction(system.dt))


def _whole(value: Any) -> int:
    if (number := int(value)) != value:
        raise ValueError("not a whole number")
    if number > _MOST_SAMPLES:
        raise NotJudged(_TOO_LONG)
    return number


def _roots(values: Any) -> RootList:
    upper, lower = (np.sort_complex(x[x.imag > 0]) for x in (values, values.conj()))
    if not np.array_equal(upper, lower):
        raise NotJudged("its data is complex")
    return RootList(values.tolist())


_READERS: dict[object, Callable[[Any], Argument]] = {
    SS: state_space,
    TF: _coefficients,
    SOS: lambda x: Sections(_matrix(x.rows), Fraction(x.dt)),
    SIGNAL: Signal,
    **dict.fromkeys((NUMBER, PERIOD, FREQUENCY), lambda x: Fraction(np.asarray(x, float).item())),
    **dict.fromkeys((COUNT, HORIZON), _whole),
    POLES: lambda x: tuple(x.tolist()),
    ROOTS: _roots,
    STATE: lambda x: State(map(Fraction, x.tolist())),
    INDICES: lambda x: StateIndices(map(_whole, x)),
}


def _as_meant(weight: Any) -> Matrix:
    """A product such as CᵀC is symmetric and semidefinite, but for its rounding."""
    rounding = _ROUNDINGS * precision().epsilon * len(weight)
    allowed = rounding * abs(weight).max(initial=0)
    if weight.shape != weight.T.shape or abs(weight - weight.T).max(initial=0) > allowed:
        return _matrix(weight)
    exact = _matrix(weight := (weight + weight.T) / 2)
    if exact.is_positive_semidefinite():
        return exact
    lifted = _matrix(weight + np.diag(weight.diagonal()) * rounding)
    return lifted if lifted.is_positive_semidefinite() else exact


def exact_case(check: Check, arguments: tuple[Any, ...]) -> Case:
    """Raises NotJudged if it is too large."""
    case: list[Argument] = []
    for (name, kind), value in zip(check.parameters.items(), arguments, strict=False):
        if isinstance(kind, Matrices):
            _require_at_most(MOST_STATES, len(value.T))
            _whole(len(value))
            case.append(_as_meant(value) if name in ("Q", "R") else _matrix(value))
        elif kind is STATE and value is None:
            case.append(State([Fraction(0)] * order(check.subjects(tuple(case))[0])))
        else:
            reader = _READERS.get(SS if kind.name == "ss" else TF if kind.name == "tf" else kind)
            case.append(reader(value) if reader else value)
    return tuple(case)


def require_admitted(check: Check, case: Case) -> None:
    if check.cases.max_order and check.cases.subject is None:
        highest = max(map(order, check.subjects(case)), default=0)
        _require_at_most(check.cases.max_order, highest)
    if not check.admits(case) and not is_only_stiff(check, case):
        raise NotJudged(why_not(check, case))
    if not is_in_range(case, check.has_coefficients):
        raise NotJudged("its numbers are near overflow")
