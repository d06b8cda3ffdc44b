"""What was stored with an earlier release still opens, and means what it meant."""

import json
import shutil
import sys
from pathlib import Path

import pytest

import lti_oracle
from lti_certify.checks import seeded
from lti_certify.engine import events
from lti_certify.engine.catalog import load_operations
from lti_certify.engine.concluding.merge import merge
from lti_certify.engine.events import Status
from lti_certify.reporting import editions
from lti_certify.reporting.documents import certificate
from lti_certify.reporting.stored import read_report
from lti_certify.targets.offer import Convention
from lti_oracle.io.documents import to_document
from tests.certify.support import command, run

SAMPLES = Path(__file__).parent / "stored" / "776a480"
SECOND = SAMPLES.with_name("358d816")
RELEASES = SAMPLES.name, SECOND.name
PROGRAM = f"{sys.executable} {SAMPLES / 'program.py'}"


def sample(name, folder=SAMPLES):
    return json.loads((folder / name).read_text())


def has_all_of(new, old):
    """Keys may be added, and none may go or change its kind."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(
            key in new and has_all_of(new[key], x) for key, x in old.items() if key != "kinds"
        )
    if isinstance(old, list) and isinstance(new, list):
        return all(map(has_all_of, new, old))
    return type(new) is type(old)


def test_a_system_file_and_its_analysis():
    assert to_document(lti_oracle.load(SAMPLES / "system.json")) == sample("system.json")
    analysis = json.loads(command("analyze", SAMPLES / "system.json", "--json").stdout)
    # The keys that were added may be undefined too.
    analysis["undefined"].pop("delay_margin", None)
    assert analysis.items() >= sample("analyze.json").items()


def test_the_analysis_of_a_later_release():
    folder = SAMPLES.with_name("358d816")
    facts = lti_oracle.Analysis(lti_oracle.load(folder / "loop.json")).compute()
    assert facts.items() >= json.loads((folder / "loop-analysis.json").read_text()).items()


def test_a_report_replays_on_a_program_of_its_time():
    ended = command("replay", SAMPLES / "report.json", "--command", PROGRAM)
    assert ended.returncode == 1 and "3 stored findings (still fails: 3)" in ended.stdout


@pytest.mark.parametrize("seed", [0, 3])
def test_a_baseline_excuses_its_faults(seed):
    baseline = read_report(SAMPLES / "report.json")
    finished = run(
        None, command=PROGRAM, seed=seed, examples=400 if seed == 0 else 200, baseline=baseline
    )
    assert finished.exit_code == 0 and {x.status for x in finished.rechecks} == {Status.OPEN}
    assert all(x.failures and not x.note for x in finished.results)


def test_a_baseline_does_not_excuse_a_new_fault(tmp_path):
    source = (SAMPLES / "program.py").read_text()
    worse = source.replace(".real.tolist()", ".real.__mul__(1 + system['ss'][4]).tolist()")
    (tmp_path / "program.py").write_text(worse)
    finished = run(
        None,
        command=f"{sys.executable} {tmp_path / 'program.py'}",
        only=("ss_poles",),
        baseline=read_report(SAMPLES / "report.json"),
    )
    assert finished.exit_code == 1


def test_an_excuse_for_a_pole_near_the_boundary_keeps_its_margins():
    entry = {
        "operation": "h2_norm",
        "note": "n",
        "source": "s",
        "excuses": ["infinite-near-boundary"],
    }
    assert Convention.read(entry).margins == (1e-8, 1.001e-5)


@pytest.mark.parametrize(("folder", "count"), [(SAMPLES, 16), (SECOND, 4)], ids=RELEASES)
def test_vectors_are_judged(tmp_path, folder, count):
    vectors = [x for x in sample("vectors.json", folder)["vectors"] if x["operation"] != "ss_scale"]
    answers = [
        {"id": x["id"], "result": {k: x["expected"][k] for k in ("real", "imag")}} for x in vectors
    ]
    (tmp_path / "answers.json").write_text(json.dumps(answers))
    ended = command(
        "vectors", "check", folder / "vectors.json", tmp_path / "answers.json", "--jobs", 1
    )
    assert ended.returncode == 0 and f"{count} decided cases" in ended.stdout


def test_reports_of_laws_and_of_the_lab_keep_their_keys(tmp_path):
    shutil.copy(Path(__file__).parents[2] / "examples" / "conjectures.py", tmp_path)
    laws = ("laws", "--check", "--only", "bezout,push-through", "--examples", 5)
    lab = ("conjecture", "conjectures.py", "--only", "same_indices", "--examples", 1000)
    for name, arguments in (("laws.json", laws), ("lab.json", lab)):
        command(*arguments, "--jobs", 1, "--json", name, cwd=tmp_path)
        for folder in (SAMPLES, SECOND):
            assert has_all_of(sample(name, tmp_path), sample(name, folder))


def test_a_report_and_vectors_of_a_users_operation(tmp_path):
    folder = SAMPLES.with_name("own-operations")
    ended = command(
        "replay", folder / "report.json", "--command", f"{sys.executable} {folder / 'program.py'}"
    )
    assert ended.returncode == 1 and "still fails: 1" in ended.stdout
    answers = [
        {
            "id": x["id"],
            "result": [x["expected"]["parts"][0]["real"], x["expected"]["parts"][1]["value"]],
        }
        for x in json.loads((folder / "vectors.json").read_text())["vectors"]
    ]
    (path := tmp_path / "answers.json").write_text(json.dumps(answers))
    ended = command(
        "vectors", "check", folder / "vectors.json", path, "--operations", folder / "specs.py"
    )
    assert ended.returncode == 0 and "3 decided cases" in ended.stdout


@pytest.mark.parametrize("name", ["baseline.json", "report.json"])
def test_a_report_of_the_second_release_opens_whole(name):
    again = json.loads(json.dumps(certificate(read_report(SECOND / name))))
    stored = json.loads((SECOND / name).read_text())
    assert has_all_of(again, stored) and again["findings"] == stored["findings"]


@pytest.mark.parametrize(
    ("name", "old", "new", "code"),
    [
        ("baseline.json", "", "", 0),
        ("baseline.json", "poles * 1.01", "poles * 1.1", 1),
        ("baseline.json", " and not system.dt", "", 1),
        (
            "baseline.json",
            "    return poles",
            "    if len(poles) > 3: raise NotImplementedError\n    return poles",
            2,
        ),
        ("report.json", "", "", 0),
        ("report.json", "(1.01 if", "(1.1 if", 1),
    ],
)
def test_a_baseline_of_the_second_release_excuses_its_faults_only(name, old, new, code, tmp_path):
    (path := tmp_path / "target.py").write_text(
        (SECOND / "target.py").read_text().replace(old, new)
    )
    baseline, files = read_report(SECOND / name), load_operations([SECOND / "specs.py"])
    only = (baseline.results[0].id,)
    finished = run(path, seed=5, examples=25, only=only, operations=files, baseline=baseline)
    assert finished.exit_code == code


def test_shards_of_the_second_release_merge():
    merged = merge({x.name: read_report(x) for x in SECOND.glob("shard-*.json")})
    assert (merged.exit_code, merged.results[0].decided) == (0, 6)


def test_a_further_edition_spoils_no_baseline(monkeypatch):
    monkeypatch.setattr(events, "RULES", 4)
    monkeypatch.setitem(editions._EDITIONS, 4, editions.Edition(seeded.SMALL_AND_PROPER))
    first, second = read_report(SAMPLES / "report.json"), read_report(SECOND / "baseline.json")
    assert all(x.is_lenient for x in first.faults) and not any(x.is_lenient for x in second.faults)
    options = {"only": ("ss_poles",), "examples": 5, "seed": 5, "rules": 4}
    for finished in (
        run(None, command=PROGRAM, baseline=first, **options),
        run(SECOND / "target.py", baseline=second, **options),
    ):
        # A note would say that the baseline's cases cannot be drawn again.
        assert (finished.exit_code, finished.results[0].note) == (0, None)
