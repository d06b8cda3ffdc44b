"""Has the calls of other Python processes recorded, through the variables that they inherit."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from lti_certify.watching.recording.recorder import Recorder
from lti_certify.watching.records import FOLDERS

_STARTUP = os.path.join(os.path.dirname(os.path.dirname(__file__)), "startup")


def variables(folder: str, env: Mapping[str, str]) -> dict[str, str]:
    """Those to add to `env`."""
    firsts = {"PYTHONPATH": _STARTUP, FOLDERS: folder}
    return {name: os.pathsep.join(filter(None, (x, env.get(name)))) for name, x in firsts.items()}


@contextmanager
def recording(folder: str) -> Iterator[None]:
    """In this process, and in those that it starts meanwhile."""
    recorder, added = Recorder(folder), variables(folder, os.environ)
    before = {name: os.environ[name] for name in added if name in os.environ}
    recorder.start()
    os.environ.update(added)
    try:
        yield
    finally:
        recorder.stop()
        for name in added:
            os.environ.pop(name, None)
        os.environ.update(before)
