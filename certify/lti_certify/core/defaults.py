"""What the command line and the pytest plugin assume when the user says nothing."""

# Decided cases for each operation, and for each law that chains a target's operations.
EXAMPLES = 400
CHAIN_EXAMPLES = 100
# Cases for each law when it is run on the oracle itself.
LAW_EXAMPLES = 200
CONJECTURE_EXAMPLES = 1000
VECTORS = 300
# In seconds: for one call of a target, and for an `analyze` whose estimates were far too low.
TIMEOUT = 10
ANALYSIS = 120
# In seconds, for judging all the calls of a watched script.
BUDGET = 600
# In seconds, for all the proofs about one loop.
PROOFS = 60
