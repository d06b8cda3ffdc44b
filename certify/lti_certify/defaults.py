"""What the command line and the pytest plugin assume when the user says nothing."""

EXAMPLES = 200
CONJECTURE_EXAMPLES = 1000
VECTORS = 300
TIMEOUT = 10
