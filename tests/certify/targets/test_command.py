"""A program in another language, here played by Python without NumPy."""

import shlex
import sys
import textwrap

import pytest

from tests.certify.support import ROOT, command, reproduce, run

SERVER = """
import json, os, sys
for line in sys.stdin:
    request = json.loads(line)
    reply = {{"id": request["id"]}}
    if request["operation"] == "describe":
        reply.update(protocol=1, operations=["ss_poles"], versions={{"mine": "0.1"}})
        reply.update(domain={{"max_states": 1}})
    else:
        A, _, _, D, dt = request["arguments"][0]["ss"]
        if dt:
            reply["declined"] = "continuous time only"
        else:
            reply["result"] = A["real"]
            if D["shape"] == [2, 2]:
                {}
    print(json.dumps(reply), flush=True)
"""


def program(folder, source):
    path = folder / "a server.py"
    path.write_text(textwrap.dedent(source))
    return shlex.join([sys.executable, str(path)])


@pytest.mark.parametrize(
    "deed", ["pass", "print('chatter {'); print('{}'); print('no newline', end='')"]
)
def test_a_right_program_passes(deed, tmp_path):
    finished = run(None, command=program(tmp_path, SERVER.format(deed)))
    assert finished.exit_code == 0 and finished.offer.versions == {"mine": "0.1"}
    assert set(finished.results[0].counts) == {"pass", "unsupported"}


@pytest.mark.parametrize(
    ("deed", "reason"),
    [
        ("reply['result'] = [*A['real'], 5]", "too-many"),
        ("reply['id'] += 1", "protocol"),
        ("del reply['result']", "protocol"),
        ("reply['result'] = {'shape': [7], 'real': [1]}", "protocol"),
        ("reply['error'] = 'broken'", "exception"),
        ("os._exit(1)", "exit"),
        ("continue", "timeout"),
    ],
)
def test_a_bad_reply_costs_one_result(deed, reason, tmp_path):
    text = program(tmp_path, SERVER.format(deed))
    finished = run(None, command=text, timeout=0.5 if reason == "timeout" else 30)
    (finding,) = finished.findings
    assert finding.judgement.reason == reason and finding.input["system"].shape == (2, 2)
    assert finished.results[0].decided == 60 and finished.results[0].counts["pass"] > 5
    assert reproduce(finding.reproducer, tmp_path).returncode == 1
    program(tmp_path, SERVER.format("pass"))
    assert reproduce(finding.reproducer, tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import sys; sys.exit('no licence')", "exited with code 1: no licence"),
        (SERVER.format("pass").replace("protocol=1", "protocol=2"), "speaks protocol 2"),
        (SERVER.format("pass").replace('["ss_poles"]', "7"), "must be a list of names"),
    ],
)
def test_a_program_that_cannot_serve_gets_one_line(source, cause, tmp_path):
    ended = command("certify", "--command", program(tmp_path, source))
    assert ended.returncode == 2 and cause in ended.stderr and ended.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "either a TARGET"),
        (["scipy", "--command", "true"], "either a TARGET"),
        (["--command", "no-such-program-here"], "not a program"),
        (["--command", "'open"], "No closing quotation"),
        (["scipy", "--python", "no-such-python-here"], "not a program"),
    ],
)
def test_bad_options_get_one_line(arguments, cause):
    ended = command("certify", *arguments)
    assert ended.returncode == 2 and cause in ended.stderr and ended.stderr.count("\n") == 1


def test_python_option_starts_that_interpreter(tmp_path):
    wrapper, mark = tmp_path / "python", tmp_path / "mark"
    words = map(shlex.quote, (str(mark), sys.executable))
    wrapper.write_text('#!/bin/sh\ntouch {}\nexec {} "$@"\n'.format(*words))
    wrapper.chmod(0o755)
    ended = command("certify", "scipy", "--python", wrapper, "--only", "lyap", "--examples", 3)
    assert ended.returncode == 0 and mark.exists()


def test_the_program_in_the_manual_passes(tmp_path):
    manual = (ROOT / "docs" / "protocol.md").read_text("utf-8")
    source = manual.split("```python\n")[1].split("```")[0]
    assert run(None, command=program(tmp_path, source), examples=20).exit_code == 0
