"""Each fault of running code gets its own reason, and the code without it passes."""

import json

import numpy as np
import pytest
from scipy import signal

import lti_oracle as lo
from lti_certify.checks.own.files import read_model
from lti_certify.core.errors import CannotRun
from tests.certify.specimens.firmware.sound import judgements
from tests.certify.support import reproduce, run, write_target

LOW_PASS = {"sos": signal.butter(2, 0.2, output="sos").tolist(), "dt": 0.001}
PI = {"tf": "2 + 0.05*z/(z - 1)", "dt": 0.01, "limits": [-1, 1]}
BIQUAD = """
PRECISION = "q15"

def clip(x):
    return max(-32768, min(32767, x))

def wrap(x):
    return (x + 32768) % 65536 - 32768

def run(inputs):
    x1 = x2 = y1 = y2 = 0
    outputs = []
    for k, x in enumerate((inputs * 32768).astype(int).tolist()):
        y = (1105 * (x + 2 * x1 + x2) + 18727 * y1 - 6763 * y2) >> 14
        {}
        x2, x1, y2, y1 = x1, x, y1, y
        outputs.append(y)
    return np.array(outputs) / 32768
"""
SECOND_FORM = "x = {}(x + ((18727 * x1 - 6763 * x2) >> 14)); y = 1105 * (x + 2 * x1 + x2) >> 14"
CONTROLLER = """
def run(errors):
    integral, outputs = 0, []
    for e in errors.tolist():
        before, integral = integral, integral + 0.05 * e
        u = max(-1, min(1, free := 2 * e + integral))
        {}
        outputs.append(u)
    return outputs
"""


def model_file(folder, document):
    (path := folder / "model.json").write_text(json.dumps(document))
    return path


def certified(folder, source, document, examples=45, **options):
    path = model_file(folder, document)
    model = read_model(path, lo.load_controller(path))
    return run(write_target(folder, source), operations=(model,), examples=examples, **options)


def reasons(folder, source, document, count=45):
    """In this process, and with no shrinking."""
    exec(source, names := {"np": np})
    controller = lo.load_controller(model_file(folder, document))
    found = judgements(controller, names["run"], names.get("PRECISION", "double"), count)
    return {x.reason for _, x in found if x.verdict != "pass"}


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("y = clip(y)", set()),
        ("pass", set()),
        (SECOND_FORM.format("clip"), set()),
        ("y = wrap(y)", {"wrap-around"}),
        (SECOND_FORM.format("wrap"), {"wrap-around"}),
        ("y = max(-16384, min(16384, y))", {"off-model"}),
        ("y = clip(y + 1)", {"off-model"}),
        ("y = clip(y) & ~63", {"off-model"}),
        ("y = clip(y) * (k != 65536)", {"off-model"}),
        ("y = clip(y + (x >> 8))", {"off-model"}),
        ("y = y1 if y1 == -32768 else clip(y)", {"overflow-oscillation"}),
    ],
)
def test_a_biquad_in_q15(tmp_path, line, wanted):
    assert reasons(tmp_path, BIQUAD.format(line), LOW_PASS) == wanted


def test_input_limits_excuse_what_lies_beyond_and_nothing_within(tmp_path):
    limited = LOW_PASS | {"input_limits": 0.5}
    assert not reasons(tmp_path, BIQUAD.format("y = wrap(y)"), limited)
    assert reasons(tmp_path, BIQUAD.format(SECOND_FORM.format("clip")), limited) == {"overflow"}


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        ("integral = max(-1, min(1, integral))", set()),
        ("integral = integral if u == free else before", set()),
        ("integral += 0.01 * (u - free)", set()),
        ("integral = before if abs(before) >= 1 else max(-1, min(1, integral))", {"no-recovery"}),
        ("pass", {"windup"}),
        ("integral = min(1, integral)", {"windup"}),
        ("integral = max(-1, min(1, integral)); u = min(1, free)", {"past-limits"}),
        ("integral = max(-1, min(1, integral)) * 0.999999", {"off-model"}),
    ],
)
def test_a_controller_with_limits(tmp_path, line, wanted):
    assert reasons(tmp_path, CONTROLLER.format(line), PI) == wanted


def test_a_finding_is_short_and_names_the_filter_of_the_code(tmp_path):
    wrong = BIQUAD.format("y = clip(y - (500 * y2 >> 14))")
    (finding,) = certified(tmp_path, wrong, LOW_PASS).findings
    assert len(finding.input["inputs"]) == 3 and finding.judgement.expected.endswith("sample 2")
    assert "a = [1, -1.14" in finding.account.text and ", 0.443" in finding.account.text
    assert len(finding.judgement.evidence.observed) > 50
    assert "AssertionError" in reproduce(finding.reproducer, tmp_path).stderr
    write_target(tmp_path, BIQUAD.format("y = clip(y)"))
    assert reproduce(finding.reproducer, tmp_path).returncode == 0


def test_the_reproducer_of_windup_passes_once_it_is_mended(tmp_path):
    (finding,) = certified(tmp_path, CONTROLLER.format("pass"), PI).findings
    assert len(finding.reproducer) < 500
    assert "AssertionError" in reproduce(finding.reproducer, tmp_path).stderr
    write_target(tmp_path, CONTROLLER.format("integral = max(-1, min(1, integral))"))
    assert reproduce(finding.reproducer, tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("line", "said"),
    [("y = clip(y)", "0.905 of full scale"), (SECOND_FORM.format("clip"), "0.241 of full scale")],
)
def test_the_report_has_the_headroom_of_the_code_and_its_limit_cycle(tmp_path, line, said):
    (result,) = certified(tmp_path, BIQUAD.format(line), LOW_PASS, examples=3).results
    _, headroom, cycle, *_ = result.facts
    assert said in headroom and "saturates" in headroom and "LSB from zero" in cycle


def test_rounding_that_spoils_the_design_is_a_finding_with_a_cure(tmp_path):
    b, a = signal.butter(4, 0.012)
    source = f"""
        from scipy.signal import lfilter
        PRECISION = "single"
        def run(inputs):
            return lfilter(*map(np.float32, ({b.tolist()}, {a.tolist()}, inputs)))
    """
    document = {"num": b.tolist(), "den": a.tolist(), "dt": 1}
    (finding,) = certified(tmp_path, source, document, examples=3).findings
    assert finding.judgement.reason == "design" and "run it as sections" in finding.account.remedy


def test_state_that_outlives_a_run_is_found(tmp_path):
    source = BIQUAD.replace("    x1 = x2 = y1 = y2 = 0", "    global x1, x2, y1, y2")
    finished = certified(
        tmp_path, "x1 = x2 = y1 = y2 = 0" + source.format("y = clip(y)"), LOW_PASS, 3
    )
    assert [x.judgement.reason for x in finished.findings] == ["depends-on-earlier-call"]


def test_several_inputs_and_outputs(tmp_path):
    document = {"A": [[0.5]], "B": [[1, 2]], "C": [[1], [3]], "D": [[0, 1], [0, 0]], "dt": 1}
    source = "from scipy.signal import dlsim\n"
    source += "def run(u): return dlsim(([[0.5]], {}, [[1], [3]], [[0, 1], [0, 0]], 1), u)[1]"
    assert not reasons(tmp_path, source.format([[1, 2]]), document, 6)
    assert reasons(tmp_path, source.format([[2, 1]]), document, 6) == {"off-model"}
    with pytest.raises(CannotRun, match=r"has 2 outputs, so the shape should be \(\d+, 2\)"):
        reasons(tmp_path, "def run(u): return u[:, 0]", document)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"tf": "1/(s+1)"}, "continuous"),
        ({"tf": "exp(-s)/(s+1)"}, "continuous"),
        ({"num": [1, 2, 1], "den": [1], "dt": 1}, "improper"),
        (PI | {"limits": [1, 2]}, "around 0"),
        (PI | {"limits": [1, -1]}, "lowest"),
        (PI | {"u_max": 3}, "'u_max' is not read"),
        (PI | {"pid": {"max": 3}}, "'pid' is not read"),
        (PI | {"limits": {"min": -1, "max": 1}}, "lowest"),
        (PI | {"output_limits": [-2, 2]}, "twice"),
    ],
)
def test_a_model_that_cannot_be_run_is_refused(tmp_path, document, cause):
    with pytest.raises(lo.FormatError, match=cause):
        lo.load_controller(model_file(tmp_path, document))


def test_the_report_has_the_dead_band_of_an_integrator(tmp_path):
    source = """
        PRECISION = "q15"
        def run(inputs):
            return np.clip(np.cumsum(np.trunc(inputs * 32768 / 1024)), -32768, 32767) / 32768
    """
    (result,) = certified(tmp_path, source, {"tf": "z/(z - 1)/1024", "dt": 1}, 3).results
    size = int(result.facts[-1].partition("up to ")[2].partition(" ")[0].replace(",", ""))
    assert 950 < size < 1024 and "not integrated" in result.facts[-1]


@pytest.mark.parametrize(
    ("old", "new", "hint"),
    [('PRECISION = "q15"', "", 'PRECISION = "q15"'), (") / 32768", ")", "divide them by 32768")],
)
def test_a_slip_in_the_glue_is_named(tmp_path, old, new, hint):
    source = BIQUAD.format("y = clip(y)").replace(old, new)
    assert hint in certified(tmp_path, source, LOW_PASS, 1).findings[0].account.remedy
