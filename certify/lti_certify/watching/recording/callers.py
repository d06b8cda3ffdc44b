"""Finds the user's line behind a call, and the place of an error."""

import dis
import linecache
import os
import re
from itertools import islice
from types import CodeType, FrameType

from lti_certify.watching.libraries import PACKAGES
from lti_certify.watching.records import Raised

_STANDARD = os.path.dirname(os.__file__) + os.sep
# Beyond so many frames of other packages, the user's line says little about the call.
_FARTHEST = 6
_LONGEST_TEXT = 70
_NOT_USERS = {*PACKAGES, "lti_certify", "lti_strategies"}


def _is_library(frame: FrameType) -> bool:
    """The judge calls SciPy too. A library's own tests use it as anyone does."""
    name = str(frame.f_globals.get("__name__"))
    return name.partition(".")[0] in _NOT_USERS and ".tests" not in name


def _is_installed(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    return "-packages" in file or file.startswith((_STANDARD, "<frozen"))


def users_frame(caller: FrameType | None) -> FrameType | None:
    """None if a watched library made the call for itself, as a plot does."""
    frame = caller
    for _ in range(_FARTHEST):
        if frame is None:
            break
        if _is_library(frame):
            return None
        if not _is_installed(frame):
            return frame
        frame = frame.f_back
    return caller


def source_text(code: CodeType, instruction: int, function: str) -> str:
    """The call as the user wrote it, without the module's name. Empty if that is not known."""
    first, last, start, end = next(islice(code.co_positions(), instruction // 2, None))
    if first is None or last is None:
        return ""
    lines = [
        x.encode(errors="replace") for x in linecache.getlines(code.co_filename)[first - 1 : last]
    ]
    if not lines:
        return ""
    lines[-1] = lines[-1][:end]
    lines[0] = lines[0][start:]
    text = " ".join(b" ".join(lines).decode(errors="replace").split())
    if function.rpartition(".")[0].islower() and not function.split(".")[-2].endswith("lti"):
        text = re.sub(r"^(\w+\.)+(?=\w+\()", "", text)
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"


def described(error: BaseException) -> Raised:
    kinds, last = [x.__name__ for x in type(error).__mro__], error.__traceback__
    if last is None:
        # The function never started, so its arguments did not fit.
        return Raised(kinds, str(error)[:300], "", True)
    while last.tb_next:
        last = last.tb_next
    code = last.tb_frame.f_code
    is_raise = dis.opname[code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    where = f"{os.path.basename(code.co_filename)}:{last.tb_lineno}"
    is_theirs = _is_library(last.tb_frame) or _is_installed(last.tb_frame)
    is_check = is_raise or isinstance(error, TypeError | AttributeError)
    return Raised(kinds, str(error)[:300], where, is_theirs and is_check)
