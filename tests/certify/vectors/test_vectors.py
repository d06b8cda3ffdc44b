import json
import runpy

import jsonschema
import pytest

from lti_certify.vectors.answers import result_of
from lti_certify.vectors.export import chosen_operations
from tests.certify.specimens import careful_numpy
from tests.certify.specimens.faults import FAULTS, edges
from tests.certify.specimens.sound import FAMILIES
from tests.certify.support import command
from tests.certify.vectors import consumer

pytestmark = pytest.mark.filterwarnings("ignore")
EXAMPLES = 10
SOUND = vars(careful_numpy) | {
    k: x for path in FAMILIES for k, x in runpy.run_path(str(path)).items()
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    path = tmp_path_factory.mktemp("vectors") / "v.json"
    assert command("vectors", "export", path, "--examples", EXAMPLES).returncode == 0
    return path, json.loads(path.read_text())


def disagreements(vectors, functions):
    for vector in vectors:
        if "fragile" not in vector["flags"] and (function := functions.get(vector["operation"])):
            try:
                result = consumer.answer(function, vector)
            except NotImplementedError:
                continue
            if not consumer.agrees(result, vector["expected"]):
                yield vector["id"]


def answers_of(vectors, functions):
    for vector in vectors:
        if function := functions.get(vector["operation"]):
            try:
                outcome = {"result": consumer.as_json(consumer.answer(function, vector))}
            except NotImplementedError:
                outcome = {"declined": "out of scope"}
            except Exception as error:
                outcome = {"error": repr(error)}
            yield {"id": vector["id"], **outcome}


def check(path, answers, folder, *options):
    lines = (x if isinstance(x, str) else json.dumps(x) for x in answers)
    (folder / "answers.jsonl").write_text("\n".join(lines))
    return command("vectors", "check", path, "answers.jsonl", "--jobs", 1, *options, cwd=folder)


def test_the_file_meets_its_schema_and_tolerances_and_judge_pass_sound_methods(exported, tmp_path):
    path, document = exported
    vectors, schema = document["vectors"], json.loads(path.with_suffix(".schema.json").read_text())
    jsonschema.validate(document | {"vectors": vectors[::5]}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(document | {"vectors": [vectors[0] | {"expected": {}}]}, schema)
    assert len({(x["operation"], repr(x["input"])) for x in vectors}) == EXAMPLES * len(
        chosen_operations([])
    )
    assert {flag for x in vectors for flag in x["flags"]} <= set(document["flags"])
    assert sum("fragile" in x["flags"] for x in vectors) < len(vectors) / 5
    assert list(disagreements(vectors, SOUND)) == []
    ended = check(path, answers_of(vectors, SOUND), tmp_path)
    assert ended.returncode == 0, ended.stdout


def test_tolerances_and_judge_catch_faults(tmp_path):
    chosen = "ss_poles", "tf_zeros", "ss_feedback", "h2_norm", "lyap", "controllable_rank"
    command("vectors", "export", "--only", ",".join(chosen), "--examples", 120, cwd=tmp_path)
    vectors = json.loads((tmp_path / "vectors.json").read_text())["vectors"]
    # A fault at an edge needs more vectors than these.
    common = (x for x in reversed(FAULTS.values()) if x.function.__module__ != edges.__name__)
    faulty = {x.operation: x.function for x in common if x.operation in chosen}
    assert {name.partition("-")[0] for name in disagreements(vectors, faulty)} == set(chosen)
    ended = check("vectors.json", answers_of(vectors, faulty), tmp_path, "--verbose")
    assert ended.returncode == 1
    assert all(f"# Run the vector {name}-" in ended.stdout for name in chosen)


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ([], "no answers"),
        (["{"], "line 1 is not JSON"),
        ([{"id": "ss_poles-1"}], "one of the keys"),
        ([{"id": "other", "result": 1}], "which is not in"),
        ([{"id": "ss_poles-1", "result": []}] * 2, "answered twice"),
        ([{"id": "ss_poles-1", "result": []}], "2 vectors, from ss_poles-2, are not answered"),
        ([{"id": f"ss_poles-{k}", "declined": ""} for k in (1, 2, 3)], "Nothing was checked"),
    ],
)
def test_answers_that_are_unusable_or_incomplete_exit_2(tmp_path, answers, words):
    command("vectors", "export", "--only", "ss_poles", "--examples", 3, cwd=tmp_path)
    ended = check("vectors.json", answers, tmp_path)
    assert ended.returncode == 2 and words in ended.stdout + ended.stderr


def test_results_as_other_languages_write_them():
    assert result_of([1, 2], {"shape": [2, 1]}).shape == (2, 1)
    assert result_of([[1, 2, 3]], {"shape": [3, 1]}) == [[1, 2, 3]]
    assert result_of([{"real": 1, "imag": 2}, "inf", None], {}) == [1 + 2j, *[float("inf")] * 2]
    flat = {"A": [1, 2, 3, 4], "B": [5, 6], "C": [7, 8], "D": 0, "dt": 0}
    assert [x.tolist() for x in result_of(flat, {"shape": [1, 1]})[:2]] == [
        [[1, 2], [3, 4]],
        [[5], [6]],
    ]
