"""The conjecture lab: searches for a counterexample to a researcher's own claims."""
