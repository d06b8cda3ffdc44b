"""What the command line and the pytest plugin assume when the user says nothing."""

EXAMPLES = 200
CONJECTURE_EXAMPLES = 1000
VECTORS = 300
# In seconds: for one call of a target, and for all that `analyze` computes.
TIMEOUT = 10
ANALYSIS = 8
