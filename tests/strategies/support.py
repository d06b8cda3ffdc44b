"""Seeded ways to look at what a strategy draws, and at what it shrinks to."""

from collections import Counter
from functools import cache
from random import Random

from hypothesis import Phase, find, given, seed, settings

from lti_oracle import Disc, HalfPlane, StateSpace, TransferCoefficients
from lti_oracle.io.documents import from_document
from lti_strategies import kinds


@cache
def sample(strategy, count=150):
    """The examples of one ordinary run."""
    values = []

    @seed(0)
    @settings(max_examples=count)
    @given(strategy)
    def collect(value):
        values.append(value)

    collect()
    assert values
    return values


@cache
def census(strategy):
    """How many different examples have each label.

    Each release of Hypothesis draws other ones. In so many, even a rare label comes some 20 times.
    """
    return Counter(label for value in set(sample(strategy, 800)) for label in kinds(value))


def usually_smallest(strategy, condition):
    """Shrinking is greedy, and now and then stops a state early: take the commonest of five."""
    found = Counter(smallest(strategy, condition, start) for start in range(5))
    value, votes = found.most_common(1)[0]
    assert votes >= 2
    return value


def smallest(strategy, condition=lambda value: True, start=0):
    # After the explain phase, `find` can return a variation of the minimum.
    quick = settings(max_examples=1000, phases=[Phase.generate, Phase.shrink])
    return find(strategy, condition, settings=quick, random=Random(start))


def labelled(label):
    return lambda value: label in kinds(value)


def tf(rows, dt=0):
    return from_document({"tf": rows, "dt": dt})


def region(dt):
    return Disc() if dt else HalfPlane()


def fits_binary64(system):
    if isinstance(system, StateSpace):
        parts = system.A, system.B, system.C, system.D
        numbers = [x for part in parts for row in part.tolist() for x in row]
    else:
        if not isinstance(system, TransferCoefficients):
            system = TransferCoefficients.of(system)
        entries = [entry for row in system.num.tolist() + system.den.tolist() for entry in row]
        numbers = [x for entry in entries for x in entry.coefficients()]
    return all(float(x) == x for x in [*numbers, system.dt])


def show(options):
    """A test id for keyword arguments."""
    return ",".join(f"{name}={value}" for name, value in options.items()) or "defaults"
