"""Has recorded calls judged in a new process, for a caller that is the watched process itself."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping

# Opens each line that says how far the judging has come.
PROGRESS = "Judging call"


def judge_elsewhere(
    name: str, folder: str, options: Mapping[str, object], cwd: str
) -> tuple[int, str]:
    """The exit code and the text. `options` are those of the command `watch`."""
    given = {key: x for key, x in options.items() if x is not None and x is not False}
    words = [f"--{key}" if x is True else f"--{key}={x}" for key, x in given.items()]
    complaints = []
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        # -P keeps the user's files from standing in for modules.
        with subprocess.Popen(
            [sys.executable, "-P", "-m", "lti_certify", "judge-records", name, folder, *words],
            cwd=cwd,
            env={**os.environ, "TTY_COMPATIBLE": "0", "FORCE_COLOR": ""},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        ) as process:
            for line in process.stderr or ():
                if line.startswith(PROGRESS):
                    print(line, end="", file=sys.stderr, flush=True)
                else:
                    complaints.append(line)
        output.seek(0)
        return process.returncode, (output.read() + "".join(complaints)).strip()
