"""Filters in one polynomial fail where sections hold, and a finding says so."""

import numpy as np
import pytest

from lti_certify.compare.verdicts import Verdict
from lti_certify.watching.copies import frozen, thawed
from tests.certify.support import command

pytestmark = pytest.mark.usefixtures("in_double")

OPENING = "import numpy as np\nfrom scipy import signal\nx = np.ones(20_000)\n"
CURE = "Second-order sections cure it"


def test_a_narrow_filter_fails_as_coefficients_and_passes_as_sections(tmp_path, recorded, judged):
    (tmp_path / "ba.py").write_text(OPENING + "signal.lfilter(*signal.butter(8, 2, fs=1000), x)")
    ended = command("watch", "ba.py", cwd=tmp_path)
    assert ended.returncode == 1 and " ".join(ended.stdout.split()).count(CURE) == 2
    design = "signal.butter(8, 2, fs=1000, output='sos')"
    for call in (design, f"signal.sosfilt({design}, np.ones(20_000))"):
        (part,), gap = judged(recorded(call))
        assert (part.trial.judgement.verdict, gap) == (Verdict.PASS, None)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("signal.cheby1(6, 1, [1, 4], 'band', fs=500)", "unstable"),
        ("signal.butter(6, 1, fs=1000)", " Hz is "),
        ("signal.sos2tf(signal.butter(9, 0.004, output='sos'))", "unstable"),
        ("signal.filtfilt(*signal.butter(7, 0.004), np.sin(np.arange(5000) / 99))", "at sample"),
    ],
)
def test_rounding_is_blamed_and_sections_are_the_cure(call, words, recorded, judged):
    (part,) = judged(recorded(call)).parts
    assert (part.trial.judgement.verdict, part.trial.judgement.reason) == ("wrong", "sensitive")
    assert words in part.account.text and CURE in part.account.remedy


@pytest.mark.parametrize(
    "call",
    [
        "signal.butter(4, 0.5, 'high', fs=360)",
        "signal.group_delay(signal.butter(4, 0.1, 'high'))",
        "signal.group_delay((np.ones(8), 1))",
        "signal.lfilter(*(f := signal.butter(4, 0.02, 'hp')), U**0, zi=signal.lfilter_zi(*f))",
        "signal.filtfilt(*signal.butter(4, 0.01, 'high'), np.full(999, 1e3))",
        "signal.tf2sos([1, -0.5], [1, -1.9, 0.9])",
    ],
)
def test_noise_in_a_stop_band_or_on_an_integrator_is_no_finding(call, recorded, judged):
    parts, gap = judged(recorded(call))
    assert parts and not gap
    assert not any(x.trial.judgement.verdict.fails(False) or x.is_doubtful for x in parts)


def test_one_sample_of_a_long_record_and_the_last_state_are_judged(recorded, judged):
    record = recorded("signal.sosfilt(sos, np.ones((3, 9000)), zi=np.ones((2, 3, 2)))")
    for item, place, words in ((0, (2, 8765), "8,765 of channel 2"), (1, (1, 0, 1), "last state")):
        result = list(map(np.array, thawed(record.result)))
        result[item][place] *= 1.05
        (part,) = judged(record._replace(result=frozen(result))).parts
        assert part.trial.judgement.verdict is Verdict.WRONG and words in part.account.text


def test_butter_is_held_to_the_request_and_not_to_the_library(recorded, judged, monkeypatch):
    from scipy.signal import _filter_design, besselap

    monkeypatch.setitem(_filter_design.filter_dict, "butter", [lambda n, **_: besselap(n)])
    monkeypatch.setattr(_filter_design, "buttap", _filter_design.filter_dict["butter"][0])
    (part,) = judged(recorded("signal.butter(3, [0.2, 0.3], 'band')")).parts
    assert (part.trial.judgement.verdict, part.account.remedy) == (Verdict.WRONG, "")
