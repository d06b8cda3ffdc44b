"""Runs units of work in local processes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing.process import BaseProcess
from typing import TypeVar

T = TypeVar("T")

# What a pool process must do before it is terminated.
cleanups: list[Callable[[], None]] = []


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_units(work: Callable[[str], T], names: Sequence[str], jobs: int) -> Iterator[T]:
    """The results as they finish. `work` must be picklable."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(jobs, len(names)), context, _listen_to_parent_only)
    try:
        for future in as_completed([pool.submit(work, name) for name in names]):
            yield future.result()
    finally:
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()
        pool.shutdown()


def _listen_to_parent_only() -> None:
    def leave(*_: object) -> None:
        for cleanup in cleanups:
            cleanup()
        os._exit(0)

    def outlast(parent: BaseProcess) -> None:
        parent.join()
        leave()

    # A parent that is killed outright has no chance to terminate anyone.
    threading.Thread(target=outlast, args=(multiprocessing.parent_process(),), daemon=True).start()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, leave)
