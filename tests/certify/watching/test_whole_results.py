"""Each part of a result can convict, and a number that is off fails whoever is to blame."""

import math
from fractions import Fraction

import numpy as np
import pytest

from lti_certify.compare.verdicts import Verdict
from lti_certify.core.exact_values import exact_values
from lti_certify.core.reasons import Reason
from lti_certify.targets.questions import Part
from lti_certify.watching.copies import frozen, thawed
from lti_certify.watching.judging import long_runs
from lti_certify.watching.judging.one_call import ROUNDING
from lti_oracle import Matrix, StateSpace, as_system, enclose_forced_response

pytestmark = pytest.mark.usefixtures("in_double")

control = pytest.importorskip("control")
with_slycot = pytest.mark.skipif(not control.exception.slycot_check(), reason="needs Slycot")


def changed(item, path, change):
    """A copy of a frozen result, with one array or number in it changed."""
    if not path:
        return frozen(change(thawed(item)))
    if isinstance(item, tuple):
        return *item[:2], changed(item[2], path, change)
    copy = item.copy()
    copy[path[0]] = changed(item[path[0]], path[1:], change)
    return copy


def failures(outcome):
    return [x for x in outcome.parts if x.trial.judgement.verdict.fails(strict=False)]


def off(values):
    return values * 1.01


def first_samples(values):
    return values * (1 + (np.arange(values.shape[-1]) < 5))


def one_late_sample(values):
    spoiled = values.copy()
    spoiled[len(values) * 7 // 8] += 0.01
    return spoiled


D = "[[0, 0, 0], [0, 0, 1], [0, 0.4, 0]]"
PLANT = f"ct.ss(A, [[1, 0, 1], [0, 0, 2]], [[0, 1], [0, 0], [1, 1]], {D})"
FIGURES = "RiseTime SettlingTime SettlingMin SettlingMax Overshoot Undershoot Peak PeakTime"
STEP_INFO = "ct.step_info(ct.tf([-1, 1], [1, 1, 1]), np.linspace(0, 15, 5000))"


@pytest.mark.parametrize(
    ("call", "path", "change", "part"),
    [
        ("ct.step_response(P, T)", ["t"], off, Part.TIMES),
        ("ct.step_response(P, 3)", ["t"], off, Part.TIMES),
        ("ct.step_response(Gd)", ["t"], off, Part.TIMES),
        ("signal.dlsim(Sd, U)", [0], off, Part.TIMES),
        ("signal.step(S, T=T)", [0], lambda t: t + 0.1, Part.TIMES),
        ("ct.step_response(M, T)", ["x"], off, Part.STATE),
        ("ct.impulse_response(Pd)", ["x"], off, Part.STATE),
        ("ct.forced_response(P, T, U, [1, 2])", ["x"], off, Part.STATE),
        ("ml.lsim(P, U, T)", [2], off, Part.STATE),
        ("signal.lsim(S, None, T, [1, 2])", [2], np.floor, Part.STATE),
        ("signal.dlsim(Sd, np.ones(6000))", [2], one_late_sample, Part.STATE),
        ("signal.dlsim(Sd, np.ones(6000))", [1], one_late_sample, ""),
        ("ct.step_response(ct.tf(1, [1, -1]), np.arange(400) / 9)", ["y"], first_samples, ""),
        ("signal.lsim(([1], [1, 0, 0]), np.ones(5000), np.arange(5000))", [1], first_samples, ""),
        ("ct.lqr(-Q, Q, np.diag([1e8, 0.01]), Q)", [0], lambda K: K * [1, 1.05], Part.GAIN),
        ("ct.frequency_response(G, w)", ["omega"], off, Part.FREQUENCIES),
        ("ct.frequency_response(G, omega_limits=[1, 9])", ["omega"], off, Part.FREQUENCIES),
        ("signal.freqz([1, 2], fs=100)", [0], off, Part.FREQUENCIES),
        ("Sd.bode([1, 2])", [0], lambda w: w / 4, Part.FREQUENCIES),
        ("ct.margin(L)", [2], off, Part.FREQUENCY),
        ("ct.margin(L)", [3], off, Part.FREQUENCY),
        ("ct.margin(G)", [2], lambda w: 1.0, Part.FREQUENCY),
        ("ct.stability_margins(L)", [5], lambda w: 1.1 * w, Part.FREQUENCY),
        ("ct.lqr(P, Q, R)", [2], off, Part.POLES),
        ("ct.dlqe(F, B, C, R, R)", [2], off, Part.POLES),
        ("ct.care(A, B, Q)", [1], np.negative, Part.POLES),
        ("ct.lqr(A, B, Q, R, B / 9)", [0], off, Part.GAIN),
        ("ct.canonical_form(P)", [1], np.transpose, Part.TRANSFORMATION),
        ("signal.place_poles(A, B, [-4, -5])", ["computed_poles"], off, ""),
        ("ct.nyquist_response(L)", ["response"], off, ""),
        *((STEP_INFO, [key], off, Part.FIGURES) for key in FIGURES.split() if key != "Overshoot"),
        (STEP_INFO, ["Overshoot"], lambda x: x + 0.5, Part.FIGURES),
        (STEP_INFO, ["SteadyStateValue"], off, Part.FIGURES),
        (STEP_INFO, ["SettlingTime"], lambda x: math.nan, Part.FIGURES),
        pytest.param("ct.linfnorm(L.feedback())", [1], np.sqrt, Part.FREQUENCY, marks=with_slycot),
        pytest.param(f"ct.hinfsyn({PLANT}, 1, 1)", [2], off, Part.GAMMA, marks=with_slycot),
        pytest.param(f"ct.hinfsyn({PLANT}, 1, 1)", [1, "B"], off, Part.LOOP, marks=with_slycot),
    ],
)
def test_a_part_that_is_off_convicts(call, path, change, part, recorded, judged):
    record = recorded(call)
    assert not failures(outcome := judged(record)) and outcome.gap is None
    outcome = judged(record._replace(result=changed(record.result, path, change)))
    assert {x.account.part for x in failures(outcome)} == {part}


def test_a_grid_of_the_librarys_choice_is_too_coarse_and_the_remedy_cures_it(recorded, judged):
    (part,) = judged(recorded("ct.step_info(ct.tf([8], [1, 4, 8]))")).parts
    # The response is 1 − √2·exp(−2t)·sin(2t + π/4).
    assert part.trial.judgement.reason == Reason.COARSE_GRID and "for 0.7594 s" in part.account.text
    times = part.account.remedy.partition("T=numpy")[2].rstrip(".")
    (part,) = judged(recorded(f"ct.step_info(ct.tf([8], [1, 4, 8]), np{times})")).parts
    assert part.trial.judgement.verdict is Verdict.PASS


@pytest.mark.parametrize(
    ("setting", "value", "call"),
    [
        ("nyquist.indent_direction", "left", "ct.nyquist_response(ct.tf(1, [1, 1, 0]))"),
        ("control.default_dt", 0.1, "ml.dcgain([1], [1, 0.25])"),
        ("control.default_dt", True, "ml.dcgain(F, B, C, 0)"),
        ("control.default_dt", 0.1, "ct.tf2ss(num, den)"),
        ("control.squeeze_time_response", False, "ml.lsim(P, U, T)"),
        ("control.squeeze_time_response", True, "ml.step(M, T, return_x=True)"),
        ("control.squeeze_frequency_response", False, "G(1j * w)"),
        ("forced_response.return_x", True, "ct.forced_response(P, T, U)"),
        ("freqplot.Hz", True, "ct.frequency_response(G, omega_limits=[1, 9])"),
        ("freqplot.number_of_samples", 7, "ct.frequency_response(G, [1, 9])"),
    ],
)
def test_the_librarys_settings_count(setting, value, call, recorded, judged, monkeypatch):
    monkeypatch.setitem(control.config.defaults, setting, value)
    outcome = judged(recorded(call))
    assert outcome.parts and not failures(outcome) and outcome.gap is None


def test_a_count_on_a_left_contour_can_be_wrong(recorded, judged):
    record = recorded("ct.nyquist_response(ct.tf(1, [1, 1, 0]), indent_direction='left')")
    record = record._replace(result=changed(record.result, ["count"], lambda _: 0))
    (part,) = failures(judged(record))
    assert part.account.text == "gave a Nyquist count of 0. It is -1."


SLOW = "ct.tf([120], np.poly([-1, -2, -3, -4, -5]))"
FAST = "ct.tf([1e-12], np.poly(np.exp(-0.001 * np.arange(1, 7))), 0.001)"
ROD = "ct.ss(np.eye(20, k=1) + np.eye(20, k=-1) - 2 * np.eye(20), np.eye(20, 1), np.ones(20), 0)"
DIGITAL = "ct.c2d(10 / (s * (s + 3)), 0.01)", "ct.c2d(2 + 1 / s, 0.01, 'tustin')"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (f"ct.c2d({SLOW}, 1e-4)", "It should be 1. The system is stable, and has turned unstable"),
        (f"{FAST}.poles()", "The nearest true one is"),
        ("ct.tf(1, np.poly([-1] * 8)).poles()", "The nearest true one is -1."),
        ("ct.tf(np.poly([-2] * 8), np.poly([-1] * 8)).zeros()", "The nearest true one is -2."),
        ("ct.c2d(ct.tf(1, [1, 3, 3, 1]), 1e-5)", "gave a system whose"),
        (f"ct.step_response({FAST}, 5)", "gave the output"),
        ("signal.dlsim(([1], signal.butter(7, 0.004)[1], 1), np.ones(6000))", "gave the output"),
        (f"ct.frequency_response({FAST})", "The response is off from"),
    ],
)
def test_what_rounding_has_put_off_fails(call, words, recorded, judged):
    (part,) = failures(judged(recorded(call)))
    assert part.trial.judgement.reason == ROUNDING and part.trial.judgement.forward_error > 1e-3
    assert words in part.account.text and "state space" in part.account.remedy


def test_state_space_cures_it(recorded, judged):
    (part,) = judged(recorded(f"ct.c2d(ct.ss({SLOW}), 1e-4)")).parts
    assert part.trial.judgement.verdict is Verdict.PASS and not part.is_doubtful


def test_a_right_answer_that_the_last_bit_decides_is_in_doubt_only_there(recorded, judged):
    record = recorded(f"ct.frequency_response({FAST}, [0.1, 1, 2000, 3000])")
    system = control.tf([1e-12], np.poly(np.exp(-0.001 * np.arange(1, 7))), 0.001)
    points = np.exp(1j * np.array([0.1, 1, 2000, 3000]) * 0.001)
    exact = exact_values(as_system(system), points).reshape(1, 1, 4)
    key = "frdata" if "frdata" in record.result[2] else "fresp"
    (part,) = judged(record._replace(result=changed(record.result, [key], lambda _: exact))).parts
    assert part.is_doubtful and part.account.text == "from 0.1 to 1 rad/s"


@pytest.mark.parametrize(
    "call",
    [
        "ct.tf([0.1], [1, -1.7, 1.7 - 1], 0.1).dcgain()",
        "((s + 0.1) * (s + 0.7) / ((s + 0.1) * (s + 0.3))).minreal()",
        "{} * {}".format(*DIGITAL),
        "ct.feedback({} * {})".format(*DIGITAL),
        "ct.feedback({} * {}).dcgain()".format(*DIGITAL),
        "({} * {}).dcgain()".format(*DIGITAL),
        "ct.frequency_response({} * {})".format(*DIGITAL),
        "ct.ss({} * {})".format(*DIGITAL),
        "({} * {}).poles()".format(*DIGITAL),
        f"{DIGITAL[0]}.poles()",
        f"2 * {DIGITAL[0]}",
        DIGITAL[0],
        "ct.margin(ct.tf([1], [1, 2, 1]))",
        "signal.dlsim(Sd, np.zeros(6000))",
        "ct.tf(1, np.poly([-1] * 4 + [0] * 4)).poles()",
        "ct.damp(ct.c2d(ct.ss(ct.tf([1, 0.1], [1, 1, 0, 0])), 0.1), False)",
        "ct.damp(ct.ss(F - B * ct.acker(F, B, [0, 0]), B, C, 0, 0.1), False)",
        "ct.step_response(ct.tf(1, np.poly([-1] * 7)), T)",
        pytest.param(f"ct.hsvd({ROD})", marks=with_slycot),
        # Zero but for rounding, and a null of a filter.
        "G - ct.tf(ct.ss(G))",
        "(P - ct.similarity_transform(P, F)).dcgain()",
        "ct.step_response(P - ct.similarity_transform(P, F), T)",
        "ct.norm(P - ct.similarity_transform(P, F), 'inf')",
        "signal.freqz(*signal.butter(4, 0.2), include_nyquist=True)",
        "signal.freqz(*signal.butter(5, 0.3, 'high'))",
    ],
)
def test_what_nobody_would_see_is_right(call, recorded, judged):
    outcome = judged(recorded(call))
    assert outcome.parts and not failures(outcome) and not any(x.is_doubtful for x in outcome.parts)


@pytest.mark.parametrize("dt", [0, 1])
def test_the_reference_for_a_long_run_is_within_its_bound(dt):
    A = [["9/10", 1, 0], [0, "9/10", 1], [0, 0, -1 if dt else 0]]
    system = StateSpace(
        Matrix(A) - Matrix.identity(3) * (1 - dt),
        [[1, 0], [0, 2], [1, 1]],
        [[1, 0, 3]],
        [[0, 1]],
        dt,
    )
    inputs, state = np.random.default_rng(0).normal(size=(700, 2)), np.array([[1.0], [2], [3]])
    run = long_runs.Run(system, Fraction(1, 8) if not dt else Fraction(1), inputs, state, inputs)
    samples, bounds = run.reference()
    exact = enclose_forced_response(system, run.period, Matrix(inputs), [1, 2, 3]).centre
    gaps = abs(samples - np.array(exact.tolist(), float))
    assert 0 < gaps.max() <= bounds[0] < 1e-9 * abs(samples).max()


@pytest.mark.parametrize("order", [3, 4, 5, 6, 8])
def test_sampling_fails_wherever_it_spoils_the_dc_gain(order, recorded, judged):
    spoiled = 0
    for period in 10 ** np.arange(-5, -1, 0.5):
        call = f"ct.c2d(ct.tf(1, np.poly(-np.linspace(1, 1.5, {order}))), {period})"
        record = recorded(call)
        num, den = (
            sum(map(Fraction, x[0][0]))
            for x in map(vars(thawed(record.result)).get, ("num", "den"))
        )
        if abs(num * np.linspace(1, 1.5, order).prod() - den) > 0.003 * abs(den):
            spoiled += 1
            assert failures(judged(record)), call
    assert spoiled


def without_first(values):
    return values[1:]


CONDITIONAL = "ct.stability_margins(L * 4 * (s + 1)**2 / s**2, returnall=True)"
with_disks = pytest.mark.skipif(not hasattr(control, "disk_margins"), reason="needs 0.10.2")


@pytest.mark.parametrize(
    ("call", "changes", "part"),
    [
        ("ct.place(A, B, [-4, -5])", {(): np.ravel}, Part.SHAPE),
        ("ct.lqr(P, Q, R, B / 9)", {(0,): np.ravel}, Part.SHAPE),
        ("ct.stability_margins(L, True)", {(0,): without_first, (3,): without_first}, Part.MARGINS),
        (CONDITIONAL, {(1,): without_first, (4,): without_first}, Part.MARGINS),
        (CONDITIONAL, {(2,): off}, Part.MARGINS),
        (CONDITIONAL, {(4,): off}, Part.MARGINS),
        ("ct.margin(*bode, W)", {(0,): lambda x: math.inf}, Part.DATA_MARGINS),
        ("ct.margin(*bode, W)", {(1,): off}, Part.DATA_MARGINS),
        ("ct.margin(*bode, W)", {(3,): off}, Part.DATA_MARGINS),
        ("ct.stability_margins(ct.frd(L, W))", {(2,): off}, Part.DATA_MARGINS),
        ("ct.root_locus_map(L)", {("loci",): off}, Part.LOCUS),
        ("ct.root_locus_map(L)", {("loci",): lambda x: x[:, [0, 0, 1]]}, Part.LOCUS),
        ("linalg.expm(99 * A)", {(): off}, Part.EXPONENTIAL),
        ("linalg.solve_discrete_lyapunov(F, A)", {(): np.transpose}, Part.SOLUTION),
        ("linalg.solve_discrete_lyapunov(F, Q + A * 1j)", {(): np.conj}, Part.SOLUTION),
        ("linalg.solve_sylvester(f32(A), f32(F), f32(Q))", {(): off}, ""),
        pytest.param("ct.disk_margins(L, W)", {(1,): off}, Part.DISK, marks=with_disks),
        pytest.param("ct.disk_margins(L, w, 1, True)", {(2,): off}, Part.DISK, marks=with_disks),
    ],
)
def test_one_changed_part_of_a_result_with_no_operation(call, changes, part, recorded, judged):
    result = (record := recorded(call)).result
    assert not failures(judged(record))
    for path, change in changes.items():
        result = changed(result, path, change)
    assert [x.account.part for x in failures(judged(record._replace(result=result)))] == [part]


def test_a_block_that_is_wired_otherwise_than_asked(recorded, judged):
    call = "ct.interconnect([Pn, Kn], [['P.u', 'K.u'], ['K.e', '{}P.y']], 'K.e', 'P.y')"
    asked, other = recorded(call.format("-")), recorded(call.format(""))
    assert not failures(judged(asked)) and failures(judged(asked._replace(result=other.result)))


def test_acker_is_held_to_its_documented_shape(recorded, judged):
    record = recorded("ct.acker(A, B, [-4, -4])")
    flat, row = (changed(record.result, (), x) for x in (np.ravel, np.atleast_2d))
    (failure,) = failures(judged(record._replace(result=flat)))
    assert failure.account.text == "gave an array of shape (2,). Its documented shape is (1, 2)."
    assert not failures(judged(record._replace(result=row)))


def test_coefficients_that_single_precision_cannot_run(recorded, judged):
    call = "signal.lfilter(*{0}(signal.butter(4, 0.01)), {0}(np.ones(900)))"
    (failure,) = failures(judged(recorded(call.format("f32"))))
    assert "float64" in failure.account.remedy
    assert not failures(judged(recorded(call.format("np.array"))))


def test_a_stop_band_in_single_precision_is_no_finding(recorded, judged):
    outcome = judged(recorded("signal.freqz(*f32(ba))"))
    assert outcome.parts and not failures(outcome)


def test_an_early_fault_of_a_response_that_grows_by_many_decades(recorded, judged):
    record = recorded("ct.step_response(ct.tf(1, [1, -3]), np.arange(100) / 10)")
    assert not failures(judged(record))
    spoiled = changed(record.result, ("y",), first_samples)
    assert failures(judged(record._replace(result=spoiled)))
