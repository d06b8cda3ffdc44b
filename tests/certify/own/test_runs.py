"""A user's operations get all that a bundled one gets."""

import json
import re
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import jsonschema
import pytest
from distributed import LocalCluster

from lti_certify.engine.catalog import load_operations
from lti_certify.engine.concluding.merge import merge
from lti_certify.engine.events import Shard
from lti_certify.engine.run import certify
from lti_certify.reporting.documents import certificate
from lti_certify.reporting.page import page
from lti_certify.targets import wire
from lti_certify.vectors import export
from lti_certify.vectors.check import check
from lti_oracle import Poly, RationalFunction, TransferMatrix
from tests.certify.support import command, reproduce, run, stored, write_target

SPECS = """
from fractions import Fraction
from hypothesis import assume, strategies as st
from lti_certify import Predicate, operation
from lti_oracle import Matrix, Poly, RationalFunction, TransferMatrix, discretize, roots
from lti_strategies import decimals, plants

SIZE = st.shared(st.integers(1, 4), key="size")
SIGNAL = SIZE.flatmap(lambda n: st.lists(decimals(1, 5), min_size=n, max_size=n))

@operation(kp=decimals(0.01, 100), ki=decimals(0.01, 100), period=decimals(0.0001, 1))
def sampled_pi(kp, ki, period):
    return discretize(TransferMatrix([[kp + RationalFunction(ki, Poly([1, 0]))]]), period)

@operation(target=SIGNAL, result=SIGNAL, mode=st.sampled_from(["sum", "peak"]))
def tracking(target, result, mode):
    gaps = [abs(a - b) for a, b in zip(target, result, strict=True)]
    return gaps, (sum if mode == "sum" else max)(gaps), gaps[0] > 1

@operation(a=st.floats(1, 9), count=st.integers(2, 4))
def repeated(a, count):
    poly = Poly([1, a]) * Poly([1, 0, 1]) ** count
    return poly, roots(poly)

@operation(plant=plants(max_states=2, max_inputs=1, max_outputs=1), gain=decimals(2, 50))
def louder(plant, gain):
    return plant * gain

@operation(a=decimals(2, 50), b=decimals(-5, 5))
def stabilize(a, b):
    assume(b)
    return Predicate(lambda gain: a - b * gain < 0, like=Fraction(0))
"""
SOUND = """
def sampled_pi(kp, ki, period):
    return [kp + ki * period / 2, ki * period / 2 - kp], [1, -1], period

def tracking(target, result, mode):
    gaps = abs(target - result)
    return gaps, gaps.sum() if mode == "sum" else gaps.max(), gaps[0] > 1

def repeated(a, count):
    places = np.array([-a, *[1j, -1j] * count])
    return np.poly(places), places

def louder(plant, gain):
    return [[plant.num[0][0] * gain]], plant.den, plant.dt

def stabilize(a, b):
    return 2 * a / b
"""
FAULTY = (
    SOUND.replace("[kp + ki * period / 2,", "[kp + ki * period,")
    .replace("gaps.max()", "gaps[-1]")
    .replace("places), places", "places), places + (a > 3)")
    .replace("* gain]]", "* min(gain, 10)]]")
    .replace("2 * a / b", "2 * a / abs(b)")
)
NAMES = ["sampled_pi", "tracking", "repeated", "louder", "stabilize"]
EXAMPLES = 25


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "specs.py").write_text(SPECS)
    write_target(folder, SOUND, "sound.py"), write_target(folder, FAULTY, "faulty.py")
    return folder


@pytest.fixture(scope="module")
def files(folder):
    return load_operations([folder / "specs.py"])


@pytest.fixture(scope="module")
def found(folder, files):
    return run(folder / "faulty.py", operations=files, examples=EXAMPLES)


def test_sound_code_passes(folder, files):
    finished = run(folder / "sound.py", operations=files, examples=100, strict=True)
    assert finished.exit_code == 0 and not finished.ignored
    assert {x.id: x.decided for x in finished.results} == dict.fromkeys(NAMES, 100)


def test_faults_are_shrunk_within_the_strategies_and_their_scripts_pass_once_mended(
    found, tmp_path
):
    inputs = {x.check: x.input for x in found.findings}
    assert set(inputs) == set(NAMES) and len(found.findings) == len(NAMES)
    assert inputs["sampled_pi"] == {"kp": 1, "ki": 1, "period": 0.2}
    wanted, reached, mode = inputs["tracking"].values()
    assert (
        mode == "peak"
        and len(wanted) == len(reached)
        and sum(x != 1 for x in wanted + reached) == 1
    )
    assert inputs["repeated"]["count"] == 2 and 3 < inputs["repeated"]["a"] <= 9
    for finding in found.findings:
        for script, code in (
            (finding.reproducer, 1),
            (re.sub(r"faulty(?=\.py| import)", "sound", finding.reproducer), 0),
        ):
            if finding.check == "stabilize":
                ended = subprocess.run(
                    [sys.executable, "-B", "-c", script], capture_output=True, text=True
                )
            else:
                ended = reproduce(script, tmp_path)
            assert ended.returncode == code, ended.stderr
            assert code == 0 or "AssertionError" in ended.stderr
    assert all(name in page(found) for name in NAMES)


def test_a_report_reads_back_whole_and_is_a_baseline(folder, files, found, tmp_path):
    baseline, options = stored(tmp_path, found), {"examples": EXAMPLES, "operations": files}
    assert certificate(baseline) == certificate(found)
    assert run(folder / "faulty.py", baseline=baseline, seed=1, **options).exit_code == 0
    crashing = write_target(tmp_path, FAULTY.replace("return 2 * a", "return 1 / 0 * a"))
    assert [x.check for x in run(crashing, baseline=baseline, **options).findings] == ["stabilize"]
    forgotten = write_target(tmp_path, "def ss_poles(system): return np.linalg.eigvals(system.A)")
    finished = run(forgotten, baseline=baseline, examples=3)
    assert (finished.exit_code, list(finished.lost)) == (2, NAMES)


def test_replay_finds_the_operations_that_a_report_names(folder, found, tmp_path):
    stored(tmp_path, found)
    ended = command("replay", tmp_path / "baseline.json", "--target", folder / "sound.py")
    assert ended.returncode == 0 and "fixed: 5" in ended.stdout and "specs.py" in ended.stdout


def test_shards_and_a_cluster_give_the_same_report(folder, files, found, tmp_path):
    options = {"operations": files, "examples": EXAMPLES}
    shards = [run(folder / "faulty.py", shard=Shard(k, 2), **options) for k in (1, 2)]
    merged = merge({str(k): stored(tmp_path, shard) for k, shard in enumerate(shards)})
    assert certificate(merged) == certificate(found)
    place = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    with LocalCluster(n_workers=1, threads_per_worker=1, **place) as cluster:
        *_, last = certify(
            replace(found.settings, only=("tracking",)), 1, cluster.scheduler_address
        )
    assert certificate(last)["findings"] == [
        x for x in certificate(found)["findings"] if x["check"] == "tracking"
    ]


def test_pytest_has_a_test_for_each(folder):
    options = ["--lti-target", "faulty.py", "--lti-operations", "specs.py", "--lti-examples", "9"]
    words = [sys.executable, "-B", "-m", "pytest", "-p", "no:cacheprovider", "-k", "sampled_pi"]
    words += ["-W", "error::hypothesis.errors.HypothesisSideeffectWarning"]
    ended = subprocess.run([*words, *options], cwd=folder, capture_output=True, text=True)
    assert "1 failed, 4 deselected" in ended.stdout and "# Reproducer" in ended.stdout


def test_a_given_system_takes_the_place_of_a_drawn_one(folder, files):
    plant = TransferMatrix([[RationalFunction(7, Poly([1, 0, 0, 5]))]])
    wide = TransferMatrix([[1, 2]])
    finished = run(folder / "faulty.py", operations=files, systems={"mine": plant, "wide": wide})
    assert "the same number of inputs" in finished.results[NAMES.index("louder")].note
    assert [(x.check, x.input["plant"]) for x in finished.findings] == [("louder", plant)]


@pytest.mark.parametrize(
    ("source", "findings"), [(SOUND, []), (FAULTY, NAMES[:-1])], ids=["sound", "faulty"]
)
def test_vectors_fit_their_schema_and_their_answers_are_judged(source, findings, files, tmp_path):
    text = "\n".join(export.export(export.chosen_operations([], files), 0, 12, 1, files))
    jsonschema.validate(document := json.loads(text), json.loads(export.schema()))
    assert {x["operation"] for x in document["vectors"]} == set(NAMES) - {"stabilize"}
    exec("import numpy as np\n" + source, target := {})

    def argument(x):
        if isinstance(x, dict):
            return wire.TransferMatrix([[target["np"].array(x["num"][0][0])]], x["den"], x["dt"])
        return target["np"].array(x) if isinstance(x, list) else x

    answers = [
        {
            "id": x["id"],
            "result": wire.encode(target[x["operation"]](*map(argument, x["input"].values()))),
        }
        for x in document["vectors"]
    ]
    (tmp_path / "vectors.json").write_text(text)
    (tmp_path / "answers.json").write_text(json.dumps(answers))
    *_, last = check(tmp_path / "vectors.json", tmp_path / "answers.json", False, 1, files)
    assert sorted(x.check for x in last.findings) == sorted(findings)


ONE = """
from lti_certify import operation, precise
from lti_strategies import decimals

@operation(x=decimals(1e-9, 1e9), y=decimals(1, 2))
def decay(x, y):
    return y * (1 - precise.exp(-x))
"""


def one(tmp_path, source=None, **options):
    (tmp_path / "one.py").write_text(ONE)
    target = source and write_target(tmp_path, source)
    return run(target, operations=load_operations([tmp_path / "one.py"]), **options)


def test_a_lead_is_followed_until_it_is_wrong(tmp_path):
    drift = "1e-7 + 1e-8 * np.log(1e9 * x + 2) + (x > 1e8 and y > 1.5)"
    source = f"def decay(x, y): return -y * np.expm1(-x) * (1 + {drift})"
    (result,) = one(tmp_path, source, examples=3).results
    assert result.counts == {"inaccurate": 2, "wrong": 1}
    assert result.findings[0].input["x"] > 1e8


def test_a_stale_result_shows_on_a_case_that_differs_in_one_choice(tmp_path):
    source = """
    last = {}
    def decay(x, y):
        if last.get("x") != x:
            last.update(x=x, value=-y * np.expm1(-x))
        return last["value"]
    """
    (finding,) = one(tmp_path, source, examples=100).findings
    assert finding.judgement.reason == "depends-on-earlier-call"


def test_a_program_in_any_language_may_offer_one(tmp_path):
    (tmp_path / "program.py").write_text(
        "import json, sys\n"
        "for request in map(json.loads, sys.stdin):\n"
        "    x, y = request.get('arguments', (0, 0))\n"
        "    reply = {'protocol': 1, 'operations': ['decay'], 'result': y * min(x, 1)}\n"
        "    print(json.dumps({'id': request['id'], **reply}), flush=True)\n"
    )
    (finding,) = one(tmp_path, command=f"{sys.executable} {tmp_path / 'program.py'}").findings
    assert finding.input == {"x": Fraction(1), "y": Fraction(1)}
    assert "AssertionError" in reproduce(finding.reproducer, tmp_path).stderr


def test_a_target_gets_only_what_the_strategies_and_its_domain_allow(tmp_path):
    (tmp_path / "specs.py").write_text(
        "from hypothesis import strategies as st\n"
        "from lti_certify import operation\n"
        "from lti_strategies import decimals, state_space_systems\n"
        "@operation(\n"
        "    x=st.floats(0, 1, exclude_min=True, exclude_max=True),\n"
        "    pair=st.tuples(st.integers(1, 3), decimals(1, 2)),\n"
        "    held=st.tuples(state_space_systems(max_states=3)),\n"
        ")\n"
        "def inside(x, pair, held): return 0 < x < 1 and type(pair[0]) is int"
    )
    source = """
    PRECISION, DOMAIN = "single", {"max_states": 2}
    def inside(x, pair, held): return 0 < x < 1 and type(pair[0]) is int and len(held[0].A) <= 2
    """
    files = load_operations([tmp_path / "specs.py"])
    (result,) = run(write_target(tmp_path, source), operations=files, examples=150).results
    assert result.counts == {"pass": 150} and not result.findings
