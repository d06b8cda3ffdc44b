import json

import pytest
from typer.testing import CliRunner

from lti_certify.cli.app import app
from lti_certify.lab import self_check
from lti_certify.laws import LAWS
from lti_oracle import StateSpace
from lti_oracle.io.documents import from_document
from tests.certify.support import CAREFUL, command, reproduce, write_target

REAL_PARTS = "def ss_poles(system): return np.linalg.eigvals(system.A).real"


def test_a_finding_is_exit_1_on_the_terminal_and_in_the_report(tmp_path):
    write_target(tmp_path, REAL_PARTS)
    done = command(
        "certify", "target.py", "--json", "r.json", "--seed", 3, "--verbose", cwd=tmp_path
    )
    report = json.loads((tmp_path / "r.json").read_text())
    assert (done.returncode, report["format"], report["seed"]) == (1, 1, 3)
    (check,), (finding,) = report["checks"], report["findings"]
    assert (check["operation"], check["law"]) == ("ss_poles", None)
    assert sum(check["counts"].values()) == 120 and "established" in check["note"]
    system = from_document(finding["input"]["system"])
    assert isinstance(system, StateSpace) and system.nstates == 2
    parts = ["[1/1] ss_poles", "ill_posed", "Finding 1 of 1", "Expected", "Observed", "Not checked"]
    assert sorted(parts, key=done.stdout.index) == parts
    assert finding["reproducer"] in done.stdout
    assert reproduce(finding["reproducer"], tmp_path).returncode == 1


def test_a_clean_run_is_exit_0_and_only_selects_the_laws_that_fit():
    done = command(
        "certify", CAREFUL, "--only", "ss_poles,ss_feedback", "--examples", 5, "--verbose"
    )
    assert done.returncode == 0 and "No findings in 35 decided cases" in done.stdout
    assert "error-poles/ss: held" in done.stdout and "trace-invariance/ss: held" in done.stdout


def test_a_message_of_the_target_stays_text(tmp_path):
    source = r"def ss_poles(system): raise ValueError('[/bold] \x1b[2J :smile:')"
    done = command("certify", write_target(tmp_path, source), "--examples", 2)
    assert r"ValueError: [/bold] \x1b[2J :smile:" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("certify needs.py", "needs the Python package 'no_such_library', which is not installed"),
        ("certify python-control --without control", "'control', which is hidden by --without"),
        ("certify empty.py", "offers no known operation"),
        ("certify broken.py", "SyntaxError"),
        ("certify absent.py", "cannot read absent.py"),
        ("certify absent", "no bundled adapter"),
        ("certify good.py --only ss_pole", "'ss_pole' is no operation"),
        ("certify good.py --only tf_poles", "offers nothing of --only"),
        ("certify good.py --system bad.json", "bad.json: not JSON"),
        ("certify good.py --json absent/r.json", "cannot write absent/r.json"),
        ("certify good.py --timeout 0", "--timeout must be above 0"),
        ("analyze absent.json", "absent.json: No such file"),
        ("certify --command a --command b", "--command is given 2 times"),
        ("analyze bad.json", "bad.json: not JSON"),
    ],
)
def test_a_run_that_cannot_happen_is_one_line_and_exit_2(arguments, cause, tmp_path):
    files = {"needs": "import no_such_library", "empty": "", "broken": "def", "good": REAL_PARTS}
    for name, source in files.items():
        write_target(tmp_path, source, f"{name}.py")
    (tmp_path / "bad.json").write_text("A = 1")
    done = command(*arguments.split(), cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr


def test_analyze(tmp_path):
    path = tmp_path / "plant.json"
    path.write_text('{"A": [[-1, 0], [0, 2]], "B": [[1], [0]], "C": [[1, 1]], "D": [[1]]}')
    facts = json.loads(command("analyze", path, "--json").stdout)
    assert (facts["pole_polynomial"], facts["zero_polynomial"]) == (["1", "1"], ["1", "2"])
    assert (facts["controllable_rank"], facts["observable_rank"]) == (1, 2)
    shown = " ".join(command("analyze", path).stdout.split())
    assert "Poles -1 the roots of s + 1" in shown and "Hidden modes 2 " in shown


def test_laws_are_listed_and_checked(tmp_path):
    listed = command("laws").stdout
    assert all(law.citation in listed for law in LAWS.values())
    done = command("laws", "--check", "--examples", 5, "--json", "laws.json", cwd=tmp_path)
    entries = json.loads((tmp_path / "laws.json").read_text())["laws"]
    assert done.returncode == 0 and "33 laws held, and 7 false statements fell" in done.stdout
    assert [x["id"] for x in entries] == list(LAWS)
    for entry in entries:
        assert entry["settled"] and entry["examples"] >= 5
        assert (entry["counterexample"] is not None) == entry["refuted"]


def test_laws_can_be_chosen():
    done = command("laws", "--check", "--only", "marginal-converges")
    assert done.returncode == 0 and "A           [-1]" in done.stdout
    assert "bezout" not in done.stdout and command("laws", "--only", "bezou").returncode == 2


def test_an_interrupted_check_of_the_laws_is_exit_2(monkeypatch):
    def interrupted(names, seed, examples, jobs):
        yield self_check.check_law(names[0], seed, 2)
        raise KeyboardInterrupt

    monkeypatch.setattr(self_check, "check_laws", interrupted)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    done = CliRunner().invoke(app, ["laws", "--check", "--only", "bezout,push-through"])
    assert done.exit_code == 2 and "Not checked: 1 law." in done.stdout
