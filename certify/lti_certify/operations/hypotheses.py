"""Conditions that checks put on their cases."""

from collections.abc import Sequence

from lti_certify.judge.floats import Data
from lti_oracle import Matrix, OracleError, StateSpace


def same_time_base(systems: Sequence[Data]) -> bool:
    return len({system.dt for system in systems}) == 1


def is_well_posed(forward: Data, back: Data) -> bool:
    if not same_time_base((forward, back)) or forward.shape != back.shape[::-1]:
        return False
    through = feedthrough(back) @ feedthrough(forward)
    return (Matrix.identity(forward.shape[1]) + through).det() != 0


def feedthrough(system: Data) -> Matrix:
    return system.D if isinstance(system, StateSpace) else system.transfer_matrix().feedthrough()


def is_irredundant(system: Data) -> bool:
    """Whether nothing cancels in the data: it is minimal, or in lowest terms entry by entry."""
    if isinstance(system, StateSpace):
        return system.mcmillan_degree() == system.nstates
    return all(num.gcd(den).degree() == 0 for row in system._pairs() for num, den in row)


def has_plain_poles(system: Data) -> bool:
    """Whether to cancel in a transfer matrix is a convention, so it must not come up."""
    return isinstance(system, StateSpace) or is_irredundant(system)


def has_stability_indices(system: Data) -> bool:
    try:
        system.transfer_matrix().stability_indices()
    except OracleError:
        return False
    return True
