"""An error in one unit ends the pool, whatever the others do."""

import multiprocessing
import signal
import time

import pytest

from lti_certify.engine.parallel import pool


def work(unit):
    name, ready = unit
    if name == "deaf":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        ready.touch()
        time.sleep(60)
        ready.unlink()
    while not ready.exists():
        time.sleep(0.05)
    raise LookupError(name)


def test_a_process_that_does_not_hear_the_request_to_end_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "_GRACE_SECONDS", 0.2)
    ready, before = tmp_path / "ready", set(multiprocessing.active_children())
    with pytest.raises(LookupError, match="failing"):
        list(pool.run_units(work, [("deaf", ready), ("failing", ready)], 2))
    assert ready.exists() and set(multiprocessing.active_children()) <= before
