import json

import jsonschema

from tests.certify.specimens.sound import responses
from tests.certify.support import command
from tests.certify.vectors.test_vectors import answers_of, check, disagreements

NAMES = "simulate impulse initial eliminate_states lft ss_c2d_foh tf_c2d_foh tf_c2d_prewarp".split()  # noqa: SIM905


def test_a_sound_method_meets_the_tolerances_and_the_judge(tmp_path):
    path = tmp_path / "v.json"
    command("vectors", "export", path, "--only", ",".join(NAMES), "--examples", 3, "--jobs", 1)
    document = json.loads(path.read_text())
    jsonschema.validate(document, json.loads(path.with_suffix(".schema.json").read_text()))
    vectors = document["vectors"]
    assert {x["operation"] for x in vectors if "fragile" not in x["flags"]} == set(NAMES)
    assert list(disagreements(vectors, vars(responses))) == []
    ended = check(path, answers_of(vectors, vars(responses)), tmp_path)
    assert ended.returncode == 0, ended.stdout
