from typing import NamedTuple

from tests.certify.specimens import careful_numpy as good


class Fault(NamedTuple):
    operation: str
    category: str
    function: object
    # The checks that must catch it: its operation's own, unless only a law can, and those of laws.
    checks: tuple


FAULTS = {}


def fault(operation, category, *laws, beyond_reference=False):
    checks = laws if beyond_reference else (operation, *laws)

    def register(function):
        FAULTS[function.__name__] = Fault(operation, category, function, checks)
        return function

    return register


def map_entries(system, rewrite):
    def entry(i, j):
        return rewrite(system[0][i][j], system[1][i][j])

    return good._by_entry(good._shape(system), entry, system[2])
