"""Runs a notebook's cells in a new kernel of this Python, and leaves its file as it is."""

import asyncio
import io
import os
import signal
import sys
import tempfile
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lti_certify.core.errors import CannotRun
from lti_certify.watching.recording import cells


def read(path: str) -> Any:
    if not all(map(find_spec, ("nbformat", "nbclient", "ipykernel"))):
        raise CannotRun("a notebook needs Jupyter's libraries: install lti-oracle[notebook]")
    import nbformat

    try:
        with warnings.catch_warnings(action="ignore"):
            notebook = nbformat.reads(Path(path).read_text("utf-8-sig"), as_version=4)
        language = notebook.metadata.get("kernelspec", {}).get("language", "python")
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError) as error:
        raise CannotRun(f"cannot read {path} as a notebook: {error!s:.100}") from None
    if not str(language).lower().startswith("python"):
        raise CannotRun(f"{path} is a notebook in {language!s:.20}, and watch runs only Python")
    return notebook


def _run(path: str, sockets: str) -> int:
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from nbclient import NotebookClient
    from nbclient.exceptions import CellExecutionError, DeadKernelError
    from rich.text import Text

    # With no folder to search, the kernel is this Python's own, whichever the notebook names.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    if os.name == "posix":
        manager.transport, manager.ip = "ipc", os.path.join(sockets, "kernel")
    client: Any = NotebookClient(read(path), manager)
    number = stopped_by = 0

    def stop(by: int) -> None:
        """nbclient's own handler tears the client down under the running cell."""
        nonlocal stopped_by
        stopped_by = by
        client.km.provisioner.process.kill()

    def enter(cell: Any, cell_index: int) -> None:
        nonlocal number
        number = cell_index + 1
        for by in (signal.SIGINT, signal.SIGTERM) * (os.name == "posix"):
            asyncio.get_running_loop().add_signal_handler(by, stop, by)
        given = os.path.abspath(path), number, cell.source
        code = f"__import__('sys').modules[{cells.__name__!r}].enter(get_ipython(), *{given!r})"
        client.kc.execute(code, silent=True)

    def show(cell: Any, **_: object) -> None:
        for output in cell.outputs:
            if output.output_type == "stream":
                stream = sys.stderr if output.name == "stderr" else sys.stdout
                print(output.text, end="", file=stream, flush=True)

    client.on_cell_execute, client.on_cell_executed = enter, show
    try:
        client.execute(cwd=os.path.dirname(os.path.abspath(path)), cleanup_kc=True)
    except (CellExecutionError, DeadKernelError) as error:
        said = "stopped" if stopped_by else Text.from_ansi(str(error))
        print(f"{path}, cell {number}: {said}", file=sys.stderr)
        return -stopped_by or 1
    return 0


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with tempfile.TemporaryDirectory() as folder:
        status = _run(sys.argv[1], folder)
    if status < 0:
        signal.signal(-status, signal.SIG_DFL)
        signal.raise_signal(-status)
    sys.exit(status)
