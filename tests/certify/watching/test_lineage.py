"""Faults of a whole script in which each call is right."""

import math

import pytest

from lti_certify.targets.questions import Part
from lti_certify.watching import records
from lti_certify.watching.judging.lineage import further_questions
from lti_certify.watching.judging.one_call import judge_parts
from lti_certify.watching.judging.process import outcome_of
from lti_certify.watching.recording.recorder import Recorder

control = pytest.importorskip("control")
pytestmark = [
    pytest.mark.usefixtures("recorded"),
    pytest.mark.filterwarnings("ignore"),
]

OPENING = """
import control as ct, numpy as np
from scipy import signal
s, T = ct.tf("s"), np.arange(9) * 0.1
G, free = ct.tf(1, [1, 1]), ct.tf(1, [1, 1], None)
delay = lambda time, *order: ct.tf(*ct.pade(time, *order))
"""


@pytest.fixture
def watched(tmp_path):
    """The accounts of a script's failures, and the reasons for its gaps."""

    def run(source):
        names = {"__name__": "script"}
        exec(OPENING, names)
        (recorder := Recorder(str(tmp_path))).start()
        try:
            exec(source, names)
        finally:
            recorder.stop()
        places = records.read(str(tmp_path))
        calls = {x: place.function for place, made in places.items() for x in made.distinct}
        further = further_questions(calls)
        outcomes = [
            outcome_of(list(judge_parts(records.Recorded.unpacked(x), further.get(x, ()))))
            for x in calls
        ]
        failed = (y for x in outcomes for y in x.parts if y.trial.judgement.verdict.fails(False))
        return [x.account for x in failed], [x.gap for x in outcomes if x.gap]

    return run


# k·exp(−s)/s closes stably for k < π/2, and with the first approximant for k < 2.
@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("ct.margin(delay(1, 1) / s)", f"true delay of 1 s it is {math.pi / 2:.4g}."),
        ("ct.margin(ct.ss(delay(1, 1)) * ct.ss(1 / s))", f"{90 - math.degrees(1):.4g}°"),
        ("D = delay(0.5, 1); ct.margin(ct.series(D, 1 / s, D))", "true delay of 1 s"),
        ("ct.margin(delay(1, 2, 1) / s)", "it is 1.571"),
        ("ct.stability_margins(delay(1, 1) / s)", "stability margin of"),
        ("ct.stability_margins(delay(1, 1) / s, returnall=True)", "it is 1.571"),
        ("ct.feedback(1.8 * delay(1, 1) / s).poles()", "the system is unstable"),
        ("ct.damp(ct.feedback(ct.ss(1.8 / s), ct.tf2ss(*ct.pade(1, 1))))", "is unstable"),
        ("L = 1.8 / s * delay(1, 1); (L / (1 + L)).minreal().poles()", "is unstable"),
        ("ct.feedback(-1.8 / s, delay(1, 1), 1).poles()", "is unstable"),
        ("ct.margin(ct.frd(delay(1, 1) / s, np.logspace(-2, 2, 400)))", "it is 1.571"),
        ("ct.margin(ct.frd(ct.ss(delay(1, 1) / s), np.logspace(-2, 2, 400)))", "it is 1.571"),
        (
            "m, p, w = ct.frequency_response(delay(1, 1) / s, np.logspace(-2, 2, 400));"
            "ct.stability_margins((m, np.degrees(np.unwrap(p)), w))",
            "it is 1.571",
        ),
        ("ct.root_locus_map(delay(1, 1) / s, [0, 1, 1.8, 3])", "stable poles at the gain 1.8"),
        ("ct.nyquist_response(2.5 * G * delay(1, 1))", "Nyquist count of 0"),
        ("ct.feedback(G * ct.tf(*ct.pade(1, 6, 0)) / 9).poles()", "the system is stable"),
    ],
)
def test_pade_is_held_against_the_true_delay(source, said, watched):
    accounts, gaps = watched(source)
    assert {x.part for x in accounts} == {Part.TRUE_DELAY} and not gaps
    assert any(said in x.text for x in accounts)


@pytest.mark.parametrize(
    ("source", "part", "said"),
    [
        ("signal.freqz(*signal.zpk2tf([], [0.5], 1))", Part.LAG, "lost 1 sample"),
        ("signal.lfilter(*signal.zpk2tf([], [0.5, 0.2], 3), T)", Part.LAG, "lost 2 samples"),
        ("H = G.sample(0.1); signal.lfilter(H.num[0][0], H.den[0][0], T)", Part.LAG, "lost 1"),
        ("G.InputDelay = 2; ct.margin(G)", Part.DEAD_TIME, "InputDelay = 2"),
        ("P = ct.ss(G); P.OutputDelay = [0.5]; 2 * P", Part.DEAD_TIME, "OutputDelay = 0.5"),
        ("ct.step_response(free)", Part.TIME_BASE, "dt=None"),
        ("ct.impulse_response(free, T)", Part.TIME_BASE, "dt=None"),
        ("free.dcgain(); ct.step_response(ct.feedback(free), T)", Part.TIME_BASE, "dt=None"),
        ("ct.ss(-1, 1, 1, None)", Part.FEEDTHROUGH, "D is nan"),
    ],
)
def test_what_a_library_misreads(source, part, said, watched):
    (account,), _ = watched(source)
    assert account.part == part and said in account.text and account.remedy


@pytest.mark.parametrize(
    "source",
    [
        "ct.stability_margins(delay(1, 5) / s)",
        "ct.margin(ct.frd(delay(1, 5) / s, np.logspace(-2, 1, 400)))",
        "delay(1, 1) / s; ct.margin(ct.frd(4 * G**3, np.logspace(-2, 2, 400)))",
        "ct.root_locus_map(delay(1, 1) / s, [0, 1, 3]); ct.root_locus_map(delay(1, 5) * G)",
        "ct.feedback(1.5 * delay(1, 1) / s).poles(); ct.feedback(3 * delay(1, 1) / s).poles()",
        "(delay(1, 1) / s).poles(); ct.ss(delay(1, 3) / s).poles()",
        "delay(1, 1); delay(0, 3); ct.margin(2 * G * ct.tf(1, 1))",
        "b, a = signal.zpk2tf([], [0.5], 1); signal.freqz([0, *b], a); signal.dlti(b, a).step()",
        "signal.freqz(*signal.zpk2tf([0.5, 0.2], [0, 0], 1))",
        "signal.freqz(*signal.zpk2tf(*signal.tf2zpk([2], [2, -1])))",
        "signal.zpk2tf([], [0.5], 1); signal.freqz(*signal.zpk2tf([0], [0.5], 1))",
        "G.InputDelay = 0; G.poles()",
        "G.InputDelay = 0.1; ct.margin(3 * G * delay(G.InputDelay, 5))",
        "free.dcgain(); ct.step_response(free * G, T); ct.step_response(ct.tf(2, 1), T)",
    ],
)
def test_a_sound_script_passes(source, watched):
    assert watched(source) == ([], [])


@pytest.mark.parametrize(
    "source",
    [
        "ct.margin(ct.feedback(G, 1 - delay(1, 1)) * G)",
        "ct.nyquist_response(G * delay(1, 1), indent_direction='left')",
        "ct.c2d(G * delay(1, 1), 0.1).poles()",
        "ct.margin(ct.frd(ct.c2d(2 * G * delay(1, 1), 0.1), np.logspace(-2, 1, 400)))",
        "ct.stability_margins(delay(1, 5) / s, returnall=True)",
    ],
)
def test_a_delay_that_cannot_be_followed_is_said(source, watched):
    accounts, (gap,) = watched(source)
    assert not accounts and "rests on pade" in gap
