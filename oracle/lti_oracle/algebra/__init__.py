"""Exact polynomials, matrices, normal forms and roots over the rationals."""
