"""Hypothesis strategies for exact linear systems. The names in `__all__` are the public API."""

from lti_strategies.algebra import (
    coprime_pairs,
    matrices_with_smith_form,
    polynomial_matrices,
    polynomials,
    unimodular_matrices,
)
from lti_strategies.boxes import plant_box, polynomial_box, state_space_box
from lti_strategies.draws import periods
from lti_strategies.feedback import loops
from lti_strategies.labels import kinds
from lti_strategies.systems import plants, state_space_systems
from lti_strategies.writing import transfer_coefficients

__all__ = [
    "coprime_pairs",
    "kinds",
    "loops",
    "matrices_with_smith_form",
    "periods",
    "plant_box",
    "plants",
    "polynomial_box",
    "polynomial_matrices",
    "polynomials",
    "state_space_box",
    "state_space_systems",
    "transfer_coefficients",
    "unimodular_matrices",
]
