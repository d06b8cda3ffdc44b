"""Step 2: the cases of a check, drawn from the seed or made of the given systems."""
