"""One seed gives one report, however the work is split."""

import json
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from distributed import LocalCluster

from lti_certify.core.errors import CannotRun
from lti_certify.core.userfiles import digest_of
from lti_certify.engine.catalog import load_operations
from lti_certify.engine.concluding.merge import merge
from lti_certify.engine.events import CheckFinished, Settings, Shard
from lti_certify.engine.run import certify
from lti_certify.reporting.documents import certificate
from lti_certify.targets.locate import locate
from tests.certify.support import ROOT, command, run, stored, write_target

SOURCE = f"""
import os, sys, time
sys.path.insert(0, {str(ROOT)!r})
from tests.certify.specimens.careful_numpy import ss_feedback, ss_zeros, controllable_rank

def ss_poles(system):
    return np.linalg.eigvals(system[0]).real

def observable_rank(system):
    here = os.path.dirname(__file__)
    if os.path.exists(here + "/hold"):
        os.rename(here + "/hold", here + "/held-by-%d" % os.getppid())
        time.sleep(25)
    return len(system.A)
"""
EXAMPLES = 20


@pytest.fixture(scope="module")
def target(tmp_path_factory):
    return write_target(tmp_path_factory.mktemp("split"), SOURCE)


@pytest.fixture(scope="module")
def whole(target):
    finished = run(target, examples=EXAMPLES)
    assert len(finished.findings) > 1 and any(x.repeats for x in finished.findings)
    return json.loads(json.dumps(certificate(finished)))


def test_merged_shards_are_the_whole_run(target, whole, tmp_path):
    for part in (1, 2, 3):
        options = "--shard", f"{part}/3", "--json", f"{part}.json", "--timeout", 30, "--jobs", 1
        command("certify", target, "--examples", EXAMPLES, *options, cwd=tmp_path)
    ended = command("merge", "3.json", "1.json", "2.json", "--json", "all.json", cwd=tmp_path)
    assert ended.returncode == 1
    assert json.loads((tmp_path / "all.json").read_text()) == whole
    ended = command("merge", "1.json", "3.json", cwd=tmp_path)
    assert ended.returncode == 2 and "shard 2/3 is missing" in ended.stderr


def test_shards_of_different_runs_are_refused(target):
    def shard(part, seed=0):
        return run(target, seed=seed, examples=2, only=("ss_zeros",), shard=Shard(part, 2))

    with pytest.raises(CannotRun, match="differ in --seed"):
        merge({"a": shard(1), "b": shard(2, seed=1)})
    with pytest.raises(CannotRun, match="both shard 1/2"):
        merge({"a": shard(1), "b": shard(1)})
    # Another release deals the same check to the other shard.
    dealt = replace(first := shard(1), settings=replace(first.settings, shard=Shard(2, 2)))
    with pytest.raises(CannotRun, match="one release of lti-oracle, and with the same --only"):
        merge({"a": first, "b": dealt})


@pytest.mark.parametrize("edited", ["target.py", "mine.py", "late.py"])
def test_shards_of_different_code_are_refused(tmp_path, edited):
    def shard(part):
        return stored(tmp_path, run(path, examples=2, shard=Shard(part, 2)))

    (tmp_path / "mine.py").write_text("from numpy.linalg import eigvals\n")
    (tmp_path / "late.py").touch()
    source = "import mine\ndef ss_poles(x):\n    import late\n    return mine.eigvals(x.A)\n"
    path = write_target(tmp_path, source)
    first = shard(1)
    with (tmp_path / edited).open("a") as file:
        file.write("EDITED = True")
    second = shard(2)
    assert len(second.sources) == 3 and tmp_path.name not in str(second.sources)
    with pytest.raises(CannotRun, match="ran different code"):
        merge({"a": first, "b": second})
    # An earlier release wrote no digests.
    assert merge({"a": replace(first, sources={}), "b": second}).exit_code == 0


@pytest.mark.parametrize("text", ["0/2", "3/2", "1", "a/b"])
def test_a_bad_shard_is_refused(text):
    ended = command("certify", "scipy", "--shard", text)
    assert ended.returncode == 2 and "--shard" in ended.stderr


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        dashboard_address=None,
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as started:
        yield started


def test_a_cluster_searches_until_the_time_is_up(target, cluster):
    settings = Settings(locate(str(target)), 0, 5, 30, only=("ss_poles",), minutes=0.15)
    *_, finished = certify(settings, scheduler=cluster.scheduler_address)
    assert finished.exit_code == 1 and sum(finished.results[0].counts.values()) > 5


def kill_the_holder(folder, cluster):
    deadline = time.monotonic() + 120
    while not (held := list(folder.glob("held-by-*"))) and time.monotonic() < deadline:
        time.sleep(0.05)
    victim = int(held[0].name.removeprefix("held-by-"))
    assert victim in [nanny.pid for nanny in cluster.workers.values()]
    os.kill(victim, signal.SIGKILL)


def test_a_cluster_that_loses_a_worker_gives_the_whole_run(target, whole, cluster):
    (target.parent / "hold").touch()
    settings = Settings(locate(str(target)), 0, EXAMPLES, 30)
    with ThreadPoolExecutor() as beside:
        killing = beside.submit(kill_the_holder, target.parent, cluster)
        seen = list(certify(settings, scheduler=cluster.scheduler_address))
        killing.result()
    finished = [event.result.id for event in seen if isinstance(event, CheckFinished)]
    assert sorted(finished) == sorted(check["id"] for check in whole["checks"])
    assert json.loads(json.dumps(certificate(seen[-1]))) == whole


def test_a_cluster_keeps_no_module_of_an_earlier_run(cluster, tmp_path, monkeypatch):
    def exit_code(factor):
        (tmp_path / "factor_of_specs.py").write_text(f"FACTOR = {factor}")
        monkeypatch.delitem(sys.modules, "factor_of_specs", raising=False)
        files = load_operations([tmp_path / "specs.py"])
        settings = Settings(locate(str(path)), 0, 3, 30, operations=files)
        return list(certify(settings, scheduler=cluster.scheduler_address))[-1].exit_code

    (tmp_path / "specs.py").write_text(
        "from factor_of_specs import FACTOR\nfrom lti_certify import operation\n"
        "from lti_strategies import decimals\n"
        "@operation(x=decimals(1, 9))\ndef scaled(x): return FACTOR * x"
    )
    path = write_target(tmp_path, "def scaled(x): return 2 * x")
    assert (exit_code(2), exit_code(30)) == (0, 1)


def test_a_worker_with_another_copy_of_an_imported_file_is_refused(cluster, tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("from numpy.linalg import eigvals")
    path = write_target(tmp_path, "import mine\ndef ss_poles(x): return mine.eigvals(x.A)")
    events = certify(Settings(locate(str(path)), 0, 3, 30), scheduler=cluster.scheduler_address)
    # In this process only, as if it had another disk.
    monkeypatch.setattr(
        "lti_certify.engine.digests.digest_of",
        lambda x: digest_of(x.replace(b"linalg import eigvals", b"")),
    )
    with pytest.raises(CannotRun, match="copy of the target's module mine"):
        list(events)
