from typing import NamedTuple

from tests.certify.specimens import careful_numpy as good


class Fault(NamedTuple):
    operation: str
    category: str
    function: object
    # The law checks that must catch it too.
    laws: tuple


FAULTS = {}


def fault(operation, category, *laws):
    def register(function):
        FAULTS[function.__name__] = Fault(operation, category, function, laws)
        return function

    return register


def map_entries(system, rewrite):
    def entry(i, j):
        return rewrite(system[0][i][j], system[1][i][j])

    return good._by_entry(good._shape(system), entry, system[2])
