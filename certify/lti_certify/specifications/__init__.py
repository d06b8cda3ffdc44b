"""`@operation`: from a function that gives the exact answer to a check of a target."""
