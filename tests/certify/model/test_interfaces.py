"""A model works wherever an operation does, and `analyze --precision` needs no code."""

import json
import sys

import jsonschema
import numpy as np
import pytest
from scipy import signal

from tests.certify.model.test_findings import BIQUAD, LOW_PASS, certified, model_file
from tests.certify.support import command, run, stored, write_target
from tests.certify.test_pytest_plugin import pytest_in

SOUND, WRAPPING = BIQUAD.format("y = clip(y)"), BIQUAD.format("y = wrap(y)")
PROGRAM = """
import json, sys
for request in map(json.loads, sys.stdin):
    if request["operation"] == "describe":
        reply = {"protocol": 1, "operations": ["run"], "precision": "q15"}
    else:
        reply = {"result": run(np.array(request["arguments"][0]["real"])).tolist()}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
"""


def test_a_program_is_certified_and_its_report_replays(tmp_path):
    model_file(tmp_path, LOW_PASS)
    program = "--command", f"{sys.executable} {write_target(tmp_path, WRAPPING + PROGRAM)}"
    files = "--json", "report.json", "--html", "page.html"
    ended = command(
        "certify", *program, "--model", "model.json", "--examples", 12, *files, cwd=tmp_path
    )
    assert ended.returncode == 1 and "Beyond that it wraps around" in ended.stdout
    assert "<svg" in (tmp_path / "page.html").read_text()
    assert "Saturate each sum" in command("show", "report.json", 1, cwd=tmp_path).stdout
    write_target(tmp_path, SOUND + PROGRAM)
    ended = command("replay", "report.json", *program, cwd=tmp_path)
    assert ended.returncode == 0 and "fixed: 1" in ended.stdout


def test_a_baseline_excuses_its_own_fault_and_no_other(tmp_path):
    baseline = stored(tmp_path, certified(tmp_path, WRAPPING, LOW_PASS, 12))
    assert certified(tmp_path, WRAPPING, LOW_PASS, 12, baseline=baseline).exit_code == 0
    worse = BIQUAD.format("y = wrap(y + (x >> 7))")
    (finding,) = certified(tmp_path, worse, LOW_PASS, 12, baseline=baseline).findings
    assert finding.judgement.reason == "off-model"


def test_in_pytest(tmp_path):
    model_file(tmp_path, LOW_PASS), write_target(tmp_path, WRAPPING)
    options = "--lti-target", "target.py", "--lti-model", "model.json", "--lti-examples", "12"
    ended = pytest_in(tmp_path, *options)
    assert ended.returncode == 1 and "run wraps around" in ended.stdout


def test_as_vectors(tmp_path):
    model = "--model", model_file(tmp_path, LOW_PASS)
    command("vectors", "export", *model, "--precision", "q15", "--examples", 12, cwd=tmp_path)
    document = json.loads((tmp_path / "vectors.json").read_text())
    short = [x for x in document["vectors"] if len(x["input"]["inputs"]) < 1000]
    schema = json.loads((tmp_path / "vectors.schema.json").read_text())
    jsonschema.validate(document | {"vectors": short[:2]}, schema)
    for source, code in ((SOUND, 0), (WRAPPING, 1)):
        exec(source, names := {"np": np})
        answers = []
        for vector in document["vectors"]:
            found, wanted = names["run"](np.array(vector["input"]["inputs"])), vector["expected"]
            answers.append({"id": vector["id"], "result": found.tolist()})
            if "fragile" not in vector["flags"]:
                assert abs(found - wanted["real"]).max() <= wanted["tolerance"] < 50 / 32768
        (tmp_path / "answers.json").write_text(json.dumps(answers))
        ended = command("vectors", "check", "vectors.json", "answers.json", *model, cwd=tmp_path)
        assert ended.returncode == code
    model_file(tmp_path, LOW_PASS | {"limits": 0.5})
    ended = command("vectors", "check", "vectors.json", "answers.json", *model, cwd=tmp_path)
    assert ended.returncode == 2 and "the model that it was made from" in ended.stderr


def test_analyze_compares_one_polynomial_with_sections(tmp_path):
    rows = signal.butter(6, 0.02, output="sos")
    path = model_file(tmp_path, {"sos": rows.tolist(), "dt": 0.001})
    found = json.loads(command("analyze", path, "--precision", "single", "--json").stdout)
    sections, polynomial = found["structures"]
    assert (sections["stable"], sections["visibly_off"]) == (True, False)
    narrow = np.float32(rows).astype(float)
    gain = (narrow[:, :3].sum(axis=1) / narrow[:, 3:].sum(axis=1)).prod()
    assert sections["dc_gain"] == pytest.approx(gain, rel=1e-12)
    assert abs(np.roots(np.float32(signal.sos2tf(rows)[1]).astype(float))).max() > 1
    assert (polynomial["stable"], polynomial["noise_bound"]) == (False, None)
    ended = command("analyze", path, "--precision", "q31")
    assert ended.returncode == 0 and "run it as scaled sections" in ended.stdout


@pytest.mark.parametrize(("lost_bits", "code"), [(0, 0), (6, 1)])
def test_sections_in_q15_are_held_to_their_noise_bound(tmp_path, lost_bits, code):
    source = f"""
        PRECISION = "q15"
        def sos_filter(sections, inputs):
            x = [0, 0, *(inputs * 32768).astype(int).tolist()]
            for b0, b1, b2, _, a1, a2 in (sections * 16384).astype(int).tolist():
                y = [0, 0]
                for k in range(2, len(x)):
                    total = b0 * x[k] + b1 * x[k - 1] + b2 * x[k - 2] - a1 * y[-1] - a2 * y[-2]
                    y.append(total >> 14 + {lost_bits} << {lost_bits})
                x = y
            return np.array(x[2:]) / 32768
    """
    assert run(write_target(tmp_path, source), examples=15).exit_code == code
