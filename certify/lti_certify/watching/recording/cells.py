"""Names a notebook's code by its cell, so that a call's place is one that its author can find."""

import re
from types import FrameType
from typing import Any

# The notebook, the cell, and how many of the cell's lines come before the code.
NAME = re.compile(r"(.*):cell (\d+)\+(\d+)", re.DOTALL)
# What IPython calls the code under %time and %timeit.
_TIMED = "<timed ", "<magic-timeit"


def enter(shell: Any, path: str, number: int, source: str) -> None:
    """Runs in the kernel, before each cell. IPython drops blank lines and a line of `%%`."""
    compiler = shell.compile

    def code_name(raw: str, *rest: Any) -> str:
        before, found, _ = source.partition(raw.strip() or source)
        skipped = before.count("\n")
        own = f"{path}:cell {number:05}+{skipped}"
        return own if found else type(compiler).get_code_name(compiler, raw, *rest)

    compiler.get_code_name = code_name


def place(frame: FrameType) -> tuple[str, int]:
    """The file and the line. Timed code has those of its cell."""
    file, line, outer = frame.f_code.co_filename, frame.f_lineno, frame.f_back
    while outer and file.startswith(_TIMED):
        if NAME.fullmatch(outer.f_code.co_filename):
            is_whole_cell = "run_cell_magic" in outer.f_code.co_names
            return outer.f_code.co_filename, outer.f_lineno + line * is_whole_cell
        outer = outer.f_back
    return file, line
