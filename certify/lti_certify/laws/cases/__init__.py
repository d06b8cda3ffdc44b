"""Draws that meet the hypotheses of the laws by construction."""
