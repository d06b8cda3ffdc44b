"""Bundled targets. The file `some_library.py` is the target `some-library`."""
