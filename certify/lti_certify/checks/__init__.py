"""A check joins cases to a judge, and calls the target through a session."""
