"""The error behind exit code 2."""


class CannotRun(Exception):
    """The run cannot happen. The message is one line that names the cause."""
