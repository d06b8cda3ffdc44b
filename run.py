"""Sets up a virtual environment, and runs one task in it. It needs only Python 3.11 or later.

python run.py certify [OPTIONS]   certifies python-control
python run.py test [OPTIONS]      runs the tests
python run.py setup [EXTRA]       only sets up
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
FOLDER = ROOT / os.environ.get("VENV", ".venv")
# Tested versions, so that a new release of a dependency cannot break these tasks.
CONSTRAINTS = ROOT / "constraints.txt"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def python(*arguments: str) -> int:
    return subprocess.run([PYTHON, "-m", *arguments], cwd=ROOT).returncode


def install(*arguments: str) -> bool:
    options = "-q", "--disable-pip-version-check", "-c", CONSTRAINTS.name
    return not python("pip", "install", *options, *arguments)


def set_up(extra: str = "control") -> None:
    stamp = FOLDER / f".{extra}"
    changed = max(x.stat().st_mtime for x in (ROOT / "pyproject.toml", CONSTRAINTS))
    if stamp.exists() and stamp.stat().st_mtime >= changed:
        return
    if extra != "control":
        set_up()
    elif not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
    print(f"Installing into {FOLDER.name}. This takes a minute or two.", flush=True)
    if not install("-e", *((".", "control>=0.10") if extra == "control" else (f".[{extra}]",))):
        sys.exit(2)
    # Building Slycot needs a Fortran compiler, so take it only where there is a wheel.
    if extra == "control" and not install("--only-binary", "slycot", "slycot"):
        print("No Slycot wheel for this platform: going on without it.")
    stamp.touch()


def main(task: str = "", *options: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed.")
    if task == "certify":
        set_up()
        code = python("lti_certify", "certify", "python-control", "--json", "report.json", *options)
        # Exit 1 means findings, which are the normal outcome here.
        return 0 if code == 1 else code
    if task == "test":
        set_up("test")
        # The tests start hundreds of processes, which may be forbidden to cache their bytecode.
        python("compileall", "-q", "certify", "oracle", "strategies")
        return python("pytest", "-q", "-n", "auto", "--dist", "worksteal", *options)
    if task == "setup" and len(options) < 2:
        set_up(*options)
        return 0
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
