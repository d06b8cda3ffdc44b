"""Copies each distinct call to a folder, and counts the calls that repeat one."""

import contextlib
import inspect
import os
import sys
import time
from types import FrameType
from typing import Any

from lti_certify.watching import records
from lti_certify.watching.copies import frozen
from lti_certify.watching.libraries import PACKAGES, adapter_of, mapping
from lti_certify.watching.recording import callers, cells
from lti_certify.watching.recording.patching import Patches
from lti_certify.watching.recording.taps import Ending, Tap

# Of the copies that one process makes. Later calls are only counted.
MOST_BYTES = 2**29
_NO_TROUBLE = contextlib.suppress(Exception)


def _versions() -> dict[str, str]:
    loaded = filter(None, map(sys.modules.get, (*PACKAGES, "numpy", "slycot")))
    return {x.__name__: str(getattr(x, "__version__", "unknown")) for x in loaded}


class Recorder:
    """Several may run at once, as for a `with` block in a watched script."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.start_a_file()

    def start_a_file(self) -> None:
        # A later process may get the same id.
        self._file = os.path.join(self.folder, f"{time.time_ns()}-{os.getpid()}")
        self._places, self._digests, self._bytes = set[int](), set[int](), 0

    def start(self) -> None:
        _running.append(self)
        if len(_running) == 1:
            _patches.install()

    def stop(self) -> None:
        if self in _running:
            _running.remove(self)
            if not _running:
                _patches.remove()

    def begin(self, frame: FrameType, name: str, arguments: object, keywords: object) -> Ending:
        place, file = (*cells.place(frame), frame.f_lasti, name), self._file
        if (key := hash(place)) not in self._places:
            text = callers.source_text(frame.f_code, frame.f_lasti, name)
            records.append(file, records.Opened(key, place, text, _versions()))
            self._places.add(key)
        records.append(file, records.Begun(key))
        given = None
        if self._bytes < MOST_BYTES:
            with _NO_TROUBLE:
                library = mapping(adapter_of(name))
                more = library.SPECIFIED.get(name, "")
                given = frozen(arguments, more), frozen(keywords, more), library.settings()

        def end(result: object, error: BaseException | None) -> None:
            packed = None
            with _NO_TROUBLE:
                raised = None if error is None else tuple(callers.described(error))
                copy = records.PASSED_ON if result is NotImplemented else frozen(result)
                packed = given and records.Recorded(name, *given, copy, raised).packed()
            digest = hash(packed) if packed else None
            records.append(
                file, records.Ended(key, digest, None if digest in self._digests else packed)
            )
            if packed and digest not in self._digests:
                self._digests.add(hash(packed))
                self._bytes += len(packed)

        return end


def _begin(
    caller: FrameType | None, name: str, arguments: object, keywords: object
) -> Ending | None:
    """No trouble of ours may reach the script. A call that leaves no record is not judged."""
    if (frame := callers.users_frame(caller)) is None:
        return None
    endings = []
    for recorder in _running:
        with _NO_TROUBLE:
            endings.append(recorder.begin(frame, name, arguments, keywords))

    def end(result: object, error: BaseException | None) -> None:
        for ending in endings:
            with _NO_TROUBLE:
                ending(result, error)

    return end


def _follow(frame: FrameType, name: str) -> None:
    """For a replaced method that is already running when it is noticed. Its answer is judged."""
    names, more, named, values = inspect.getargvalues(frame)
    count = frame.f_code.co_argcount
    arguments = [*map(values.get, names[:count]), *values.get(more or "", ())]
    keywords = {x: values.get(x) for x in names[count:]} | dict(values.get(named or "", {}))
    ending = _begin(frame.f_back, name, arguments, keywords)

    def on_event(running: FrameType, event: str, result: object) -> None:
        if running is frame and event == "return":
            sys.setprofile(None)
            _followed.discard(frame)
            if ending:
                ending(result, None)

    if sys.getprofile() is None:
        _followed.add(frame)
        sys.setprofile(on_event)


def _on_call(tap: Tap, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Ending | None:
    caller = sys._getframe(1).f_back
    for new in _patches.poll():
        if caller and caller.f_code is new.original.__code__:
            _follow(caller, new.name)
            return None
    return None if caller in _followed else _begin(caller, tap.name, arguments, keywords)


def _start_files() -> None:
    for recorder in _running:
        recorder.start_a_file()


_running: list[Recorder] = []
_followed: set[FrameType] = set()
_patches = Patches(_on_call)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_files)
