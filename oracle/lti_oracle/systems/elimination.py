"""Models with fewer states: by dropping some, or by holding them at rest."""

from collections.abc import Iterable
from operator import index

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import ShapeError, SingularError
from lti_oracle.systems.models import StateSpace
from lti_oracle.systems.operands import require_state_space


def eliminate_states(system: StateSpace, indices: Iterable[int], method: str) -> StateSpace:
    """The system without these states, which count from 0. The others keep their order.

    "truncate" sets them to zero. "match_dc" sets them to where they would come to rest, which
    keeps the value at s = 0 or z = 1.
    """
    require_state_space(system)
    if method not in ("truncate", "match_dc"):
        raise ValueError(f"method must be truncate or match_dc, not {method!r}")
    gone, states = list(map(index, indices)), range(system.nstates)
    if len(set(gone).intersection(states)) < len(gone):
        raise ShapeError(f"{gone} are not distinct indices of {system.nstates} states")
    kept = [k for k in states if k not in gone]
    A, B, C, D = system.A[kept, kept], system.B[kept, :], system.C[:, kept], system.D
    if method == "truncate":
        return StateSpace(A, B, C, D, system.dt)
    try:
        rest = (Matrix.identity(len(gone)) * system.dc_point - system.A[gone, gone]).inverse()
    except SingularError:
        raise SingularError(
            f"the states {gone} have a pole at {system.dc_point}, and so no one place of rest"
        ) from None
    by_state, by_input = rest @ system.A[gone, kept], rest @ system.B[gone, :]
    felt, seen = system.A[kept, gone], system.C[:, gone]
    A, B = A + felt @ by_state, B + felt @ by_input
    return StateSpace(A, B, C + seen @ by_state, D + seen @ by_input, system.dt)
