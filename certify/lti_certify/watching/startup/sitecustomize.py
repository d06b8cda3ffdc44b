"""Python runs this first in a watched script, and in each Python process that the script starts."""

import importlib.util
import os
import sys


def _start() -> None:
    here, this = os.path.dirname(__file__), sys.modules.pop(__name__)
    sys.path[:] = [x for x in sys.path if x != here]
    try:
        __import__("sitecustomize")
    except ModuleNotFoundError as error:
        if error.name != "sitecustomize":
            raise
    finally:
        sys.modules.setdefault(__name__, this)
        # The script may start an interpreter of another environment.
        if importlib.util.find_spec("lti_certify"):
            from lti_certify.watching.recording.recorder import Recorder
            from lti_certify.watching.records import FOLDERS

            for folder in filter(None, os.environ.get(FOLDERS, "").split(os.pathsep)):
                Recorder(folder).start()


if __name__ == "sitecustomize":
    _start()
