"""Run with `lti-oracle conjecture examples/conjectures.py`. The first is false, so it exits 1."""

from fractions import Fraction

from lti_certify import conjecture
from lti_strategies import plant_box, plants

square_plants = plants(square=True, full_rank=True, strictly_proper=True)


@conjecture(square_plants)
def same_indices(G):
    """Hammer's σ and ν are the same list."""
    return G.stability_indices() == G.latency_indices()


@conjecture(square_plants)
def same_sum(G):
    """Σσ = Σν."""
    return sum(G.stability_indices()) == sum(G.latency_indices())


def has_poles_to_spare(G):
    return G.mcmillan_degree() > G.normal_rank()


def share_of_the_bound(G):
    return Fraction(G.zero_polynomial().degree(), G.mcmillan_degree() - G.normal_rank())


@conjecture(plants(strictly_proper=True), assuming=has_poles_to_spare, maximize=share_of_the_bound)
def zero_count(G):
    """A strictly proper plant of degree n and rank r has at most n − r zeros."""
    return share_of_the_bound(G) <= 1


@conjecture(
    plant_box(outputs=2, inputs=2, max_degree=1, strictly_proper=True),
    assuming=lambda G: G.normal_rank() == 2,
)
def same_sum_in_a_box(G):
    """Σσ = Σν."""
    return sum(G.stability_indices()) == sum(G.latency_indices())
