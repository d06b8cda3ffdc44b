"""The test of an argument whose states matter, so that no transfer matrix can stand in for it."""

from lti_oracle.systems.models import StateSpace


def require_state_space(*systems: object) -> None:
    for system in systems:
        if not isinstance(system, StateSpace):
            raise TypeError(f"expected a StateSpace, got {type(system).__name__}")
