"""Runs checks and shrinks what fails. It emits events and prints nothing.

`run` plans a run and concludes it. In between, `one_check` takes each check through steps 2 to 8.
"""
