"""The table of realistic faults, and the decorator that fills it."""

from collections.abc import Callable
from typing import NamedTuple


class Realistic(NamedTuple):
    operation: str
    function: Callable
    # The arguments of a call that shows the fault, and of a call that must come before it.
    witness: Callable[[], tuple]
    earlier: Callable[[], tuple] | None


FAULTS: dict[str, Realistic] = {}


def realistic(operation, witness, earlier=None):
    """Register a faulty implementation of `operation` under the function's own name."""

    def register(function):
        if function.__name__ in FAULTS:
            raise ValueError(f"two faults are named {function.__name__}")
        FAULTS[function.__name__] = Realistic(operation, function, witness, earlier)
        return function

    return register
