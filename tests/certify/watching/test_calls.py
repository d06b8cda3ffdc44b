"""Each call that is mapped passes when its answer is right, and is convicted when it is not."""

import numpy as np
import pytest

from lti_certify.compare.verdicts import Verdict
from lti_certify.watching import records
from lti_certify.watching.judging.one_call import REFUSED

pytestmark = pytest.mark.usefixtures("in_double")

control = pytest.importorskip("control")

CALLS = """
G + H; G - H; 2 - G; G * H; 3 * G; G / H; G / 4; 1 / G; 2 / G; -G; s**2; G**5; G**-2; s + 1
np.float64(2) * G; P + K; P - 1; P * K; K * G; G * K; -M; M + 1; M * Q; M / 2
ct.series(G, H, G); ct.parallel(P, K); ct.negate(G); ct.feedback(G); ct.feedback(1, G)
G.feedback(H, 1); P.feedback(G); ct.feedback(M, Q); Gd * ct.tf(2, 1); M.lft(K); Gd.feedback(0.5)
ct.ss(G); ct.tf2ss(num, den); ct.ss2tf(A, B, C, 0); ct.tfdata(P); ct.ssdata(G)
ct.zpk([-1], [-2, -3], 4); G.minreal(); G.poles(); ct.zeros(P); ml.pole(M); ct.pole_zero_map(G)
ct.tf([1, 1], [1, 3, 2]).poles(); ct.damp(G, False); Pd.damp(); M.dcgain(); ml.dcgain(num, den)
G(1j); M(1j * w); Gd(np.exp(0.1j * w[:2])); ct.evalfr(P, 2 + 1j); ct.bandwidth(G)
ct.frequency_response(G); M.frequency_response(w[::-1]); ct.frequency_response([G, Gd], w)
ct.margin(L); ct.stability_margins(L); ct.norm(P); ct.norm(G, "inf"); G.sample(0.1)
ct.c2d(P, 0.1, "foh"); ct.c2d(G, 0.1, "tustin", prewarp_frequency=3); ct.c2d(G, 0.1, "matched")
ct.c2d(M, 0.1, method="gbt", alpha=1); ct.step_response(G); ct.step_response(M, T, input=1)
ct.step_response(M, T, X0=[1, 2]); ct.impulse_response(Gd)
ct.impulse_response(M, T, output=0); ct.initial_response(P, T, [1, 2]); ct.step_response(Pd, 2)
ct.forced_response(G, T, U); ct.forced_response(M, T + 1, [U, -U], [1, 0]); ml.step(M, T)
ct.forced_response(Gd, U=U); ml.impulse(G); ml.initial(M, T, [1, 2]); ml.lsim(P, U, T)
ct.lqr(P, Q, R); ct.lqr(A, B, C.T @ C, 2); ct.lqr(Pd, Q, R); ct.dlqr(F, B, Q, R); ct.lqe(P, 1, 2)
ct.dlqe(F, B, C, R, R); ct.care(A, B, Q); ct.dare(F, B, Q, R, B / 9); ct.lyap(A, Q)
ct.dlyap(F, Q); ct.lyap(A, F, Q); ct.place(A, B, [-4, -5])
ct.interconnect([P], inplist=[0], outlist=[0])(1j); signal.TransferFunction(S); signal.StateSpace(N)
ct.modred(M, [1]); ct.canonical_form(P)
S + S; S * S; 2 * S; S - S * 3; -S; S / 2; S.poles; N.zeros; N.to_ss(); S.to_tf(); N.to_zpk()
Z.to_tf(); Z.to_ss(); signal.ss2tf(A, Q, C, [[0, 1]], input=1); signal.ss2zpk(A, B, C, 1)
signal.tf2ss(num, den); signal.tf2zpk(num, den); signal.zpk2tf([-1], [-2, -3], 4); N.step()
signal.cont2discrete((A, B, C, R), 0.1); signal.cont2discrete((num, den), 0.1, "bilinear")
N.to_discrete(0.1); Z.to_discrete(0.1); signal.bilinear(num, den, fs=10); signal.step(S, [1, 2], T)
signal.impulse((num, den)); signal.lsim(S, U, T, [1, 0]); N.output(U, T); Sd.step(n=8)
signal.dimpulse((num, den, 0.5), n=5); signal.dlsim(Sd, U, x0=[1, 2]); N.bode(); Z.freqresp()
signal.dfreqresp(Sd); Sd.bode(); signal.freqs(num, den); signal.freqz([1, 0.3], [1, 0.2, 0.4], fs=9)
signal.residue(num, den); signal.place_poles(A, B, [-4, -5]); linalg.solve_sylvester(A, F, Q)
linalg.solve_continuous_are(A, B, Q, R); linalg.solve_discrete_are(F, B, Q, R, s=B / 9)
linalg.solve_continuous_lyapunov(A, Q); linalg.solve_lyapunov(A, F)
linalg.solve_discrete_lyapunov(F, Q)
ct.lqr(A, B, Q, R, B / 9); ct.step_response(P, 3, T_num=40); ml.step(P, T, return_x=True)
ct.frequency_response(G, [1, 9]); G.frequency_response([1, 9])
ct.frequency_response(Gd, [1, 9, 99]); Gd(np.exp(0.1j * np.arange(1, 300)))
ct.step_info(G, np.linspace(0, 9, 2000))
ct.step_info(Pd)
ct.step_info(-L, np.linspace(0, 30, 3000), RiseTimeLimits=(0.05, 0.8))
ml.stepinfo(L, np.linspace(0, 30, 3000), None, 0.05); signal.freqz([1, 2], [1, 0.5], 16, True)
signal.freqz([1, 2], worN=8, include_nyquist=True); signal.freqs(num, den, 7); Sd.bode([1, 2])
signal.dfreqresp(([0.1], [0.5], 2, 0.1), n=9, whole=True); signal.freqresp(N, [3, -1, 2])
signal.dlsim(Sd, [0, 1, 2, 3], [0, 0.1, 0.6, 1]); signal.zpk2tf([[-1], [-2]], [-3, -4], 2)
signal.StateSpace(A, Q, C, [[0, 1]]).zeros; ct.step_response(M, np.linspace(0, 9, 3000))
ct.impulse_response(M, np.linspace(0, 9, 3000))
signal.dlsim(Sd, np.sin(np.arange(9000)), x0=[1, 2])
signal.lsim(S, np.cos(np.arange(9000)), np.arange(9000) / 99); signal.dimpulse(Sd, n=5000)
ct.initial_response(M, np.linspace(0, 9, 3000), [1, 2])
signal.butter(3, 0.2); signal.butter(4, 30, "hp", output="sos", fs=500); ct.pade(0.3, 4)
signal.butter(3, [0.1, 0.3], "stop", output="zpk"); signal.butter(2, [9, 50], "band", True)
signal.butter(3, 70, analog=True, output="sos"); signal.iirfilter(2, [0.2, 0.3])
signal.cheby1(3, 1, 0.2); signal.cheby2(4, 40, 0.3, "high"); signal.bessel(3, 0.1)
signal.ellip(3, 1, 50, 0.2, output="sos"); signal.iirdesign(0.2, 0.4, 1, 40)
signal.iirnotch(50, 30, 1000); signal.iirpeak(0.1, 0.3); signal.sosfreqz(sos, 64, fs=9)
signal.lfilter(num, [2, 0.5, 0.3], U); signal.lfilter(*ba, X, 0); signal.sosfilt(sos, X.T)
signal.lfilter([1, 2], [2, 1, 0.3], X, axis=0, zi=[[1], [2]]); signal.lfilter(U, 2, X, 0, X[:11])
signal.sosfilt(sos, X, 0, X[:4].reshape(2, 2, 3)); signal.lfilter(*ba, [7], zi=[1, 2, 4])
signal.filtfilt(*ba, X, 0); signal.filtfilt(*ba, U, padtype="even", padlen=5)
signal.sosfiltfilt(sos, X.T); signal.sosfiltfilt(sos, U, padtype=None)
signal.sosfiltfilt(sos, np.cos(np.arange(30_000), dtype="f"), padtype="constant")
signal.lfilter(np.hamming(301), 1, np.arange(30_000) % 7); signal.freqz(np.hamming(301), 1, w / 999)
signal.lfilter(1, [1, -1.01], np.ones(9000)); signal.group_delay(ba, fs=100); signal.sos2tf(sos)
signal.tf2sos(*ba); signal.sos2zpk(sos); signal.zpk2sos([-1], [0.5, 0.2], 3)
signal.zpk2sos([-1], [0.5, 0.2, 0.1], 3, "minimal")
ct.interconnect([P], inplist=[0], outlist=[0]); P.append(K); ct.append(M, P, K)
ct.interconnect([Pn, Kn, E], inputs="r", outputs=["y", "u"]); ct.connect(M, [[2, -1]], [1], [2, 1])
ct.interconnect([Pn, Kn], [["P.u", "K.u"], ["K.e", "-P.y"]], "K.e", ["P.y", ("P", "u", 3)])
ct.interconnect([M, P], [[(0, 1), (1, 0, -2)], [1, (0, "y[0]")]], [[(0, 0), 1]], [0, [1, (0, 1)]])
ct.interconnect((Pn, Kn), ["P", "K"], ["K"], ["-y"]); ct.augw(G, H, K, G); ct.augw(M, None, K, M)
ct.stability_margins(L, True); ct.stability_margins(L * 4 * (s + 1)**2 / s**2, returnall=True)
ct.margin(ct.frd(L, W)); ct.stability_margins(ct.frd(L, W)); ct.margin(*bode, W)
ct.root_locus_map(L); ct.root_locus_map(P, [0, 1, 9]); ct.root_locus_plot(G, [1, 2], plot=False)
ct.ctrb(A, B); ct.obsv(A, C); ct.pade(1, 3, 2); ct.pade(0.3, 4, -1); linalg.expm(A)
linalg.expm(np.array([A, 99 * A])); linalg.solve_discrete_lyapunov(F, A)
linalg.solve_continuous_lyapunov(np.diag([-1, -2]), Q + 0j)
linalg.solve_discrete_lyapunov(F, A * 1j)
linalg.solve_sylvester(f32(A), f32(F), f32(Q)); linalg.expm(f32(A)); signal.ss2tf(f32(A), B, C, 0)
linalg.solve_continuous_are(f32(A), f32(B), f32(Q), f32(R)); signal.sosfilt(f32(sos), f32(U))
signal.lfilter(f32(ba[0]), f32(ba[1]), f32(U)); signal.freqz(*f32(ba), w / 9)
signal.filtfilt(*f32(ba), X, 0)
signal.ss2tf(A, B, C, None); signal.lsim((A, B, C, None), U, T); ct.ss(A, B, C, 0, None).dcgain()
signal.cont2discrete((A, B, C, None), 0.1); ct.feedback(ct.tf(num, den, None))
ct.ss(A, B, C, 0, None) * K
ct.step_response(ct.ss(np.diag([-1e9, -1]), B, C, 0), T)
"""
NEWEST = """
1 / K; K**-1; P**2; ct.tf(M); ct.step_response(M, timepts=T); ct.step_response([G, P], T)
ct.step_info(M, 20, 4000); G.append(H); ct.disk_margins(L, W); ct.disk_margins(L, w, 1, True)
"""
IS_NEWEST = not control.__version__.startswith(("0.10.0", "0.10.1"))
WITH_SLYCOT = """
ct.gram(P, "o"); ct.hsvd(P); ct.balred(M, 1); M.minreal(); ct.linfnorm(P); ct.modal_form(M)
ct.step_response(ct.tf(M), T); ct.mixsyn(G, 1 / (s + 0.1), K); ct.disk_margins(M, w, returnall=True)
ct.tf2ss([[[1], [2, 1]]], [[[1, 2], [1, 3, 4]]])
"""


def listed(text):
    return [x.strip() for line in text.strip().splitlines() for x in line.split(";")]


def spoiled(item, key=""):
    """Each array is off by some percent, and a time or a frequency is left as it is."""
    if isinstance(item, list):
        return [spoiled(x, key + "den" * (k == 1)) for k, x in enumerate(item)]
    if isinstance(item, dict):
        return {
            k: x if k in ("t", "omega", "dt", "_dt") else spoiled(x, k) for k, x in item.items()
        }
    if isinstance(item, float):
        return item * (0.9 if "den" in key else 1.2)
    if isinstance(item, tuple) and item[0] == "object":
        return *item[:2], spoiled(item[2])
    if isinstance(item, tuple):
        values = np.frombuffer(item[3], item[1])
        if item[2][1:] == (6,):
            # Scaled as a whole, a section would stay the same.
            values = values * np.resize([1.2, 1.2, 1.2, 1, 1, 1], len(values))
        is_long = values.size > 4 and values.dtype == float and np.isfinite(values).all()
        is_axis = is_long and not np.ptp(np.diff(values)) > 1e-9
        values = values * (1 if is_axis else 0.9 if "den" in key else 1.2)
        return "array", values.dtype.str, item[2], values.tobytes()
    return item


def verdicts(outcome):
    return {x.trial.judgement.verdict for x in outcome.parts}


@pytest.mark.parametrize(
    "call",
    listed(CALLS)
    + listed(NEWEST) * IS_NEWEST
    + listed(WITH_SLYCOT) * control.exception.slycot_check(),
)
def test_a_mapped_call(call, recorded, judged):
    record = recorded(call)
    outcome = judged(record)
    assert (verdicts(outcome), outcome.gap, record.raised) == ({Verdict.PASS}, None, None)
    assert Verdict.WRONG in verdicts(judged(record._replace(result=spoiled(record.result))))


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        ("ct.interconnect([Pn, Kn], inputs='e', outputs='y', add_unused=True)", "add_unused"),
        ("ct.input_output_response(ct.nlsys(None, lambda t, x, u, p: u), T, U)", "nonlinear"),
        ("ct.frd(G, w) * G", "no model of frequency response data"),
        ("ct.margin(ct.frd(L, [0.1, 9, 99, 999]))", "its phase turns by over 90°"),
        ("ct.lqr(P, np.eye(3), R, integral_action=C)", "the option integral_action"),
        ("ct.step_info(G, None, 20, 1)", "these options"),
        ("ct.bandwidth(G, -6)", "the option dbdrop"),
        ("ct.c2d(G, 0.1, 'gbt', 0.3)", "the method gbt"),
        ("ct.step_response(Gd, 2 * T)", "its times are not the samples"),
        ("ct.step_response(G, T**2)", "not evenly spaced"),
        ("ct.initial_response(G, T, 1)", "a transfer function has no states"),
        ("ct.step_response(ct.ss(A, B, C, 0, None), T)", "dt=None"),
        ("ct.ss(-np.eye(101), np.ones((101, 1)), np.ones(101), 0).poles()", "more than 100 states"),
        ("G * Gd", "different sampling periods"),
        ("ct.step_info(ct.tf(1, [1, -1]))", "the system is unstable, so its overshoot means"),
        ("ct.step_info(ct.tf(1, [1, 1, 0]))", "a pole on the stability boundary"),
        ("ct.step_info(ct.tf([1, 0], [1, 1]))", "the final value is zero"),
        ("ct.margin(ct.tf([1, -1], [1, 1, -2]))", "hides a mode that is not stable"),
        ("ct.bandwidth(1 / s)", "the DC gain is zero or infinite"),
        ("ct.lqr(Q, [[1], [0]], Q, R)", "no gain can make the loop stable"),
        ("signal.lsim(S, U, T, interp=False)", "the option interp"),
        ("signal.step(S, T=T + 1)", "do not start at 0"),
        ("signal.dlsim(Sd, [0, 1], [0, 0.9])", "its last time is not a sample"),
        ("signal.dfreqresp(([], 1 - np.arange(1, 9) / 1e3, 1, 1))", "cannot hold these poles"),
        ("signal.filtfilt(*ba, U, method='gust')", "the method gust"),
        ("signal.lfilter(*ba, U * 1j)", "its data is complex"),
        ("signal.filtfilt(*ba, U)", REFUSED),
        ("signal.lfilter(1, [1, -2], np.ones(2000))", "near overflow"),
        ("signal.butter(2, 1.5)", "it raised ValueError"),
        ("ct.step_response(ct.tf(1, [1, 0, 1e12]), T)", "its step is far too long"),
        ("linalg.solve_sylvester(A.astype('e'), F, Q)", "half precision"),
        ("linalg.solve_sylvester(A * 1j, F, Q)", "its data is complex"),
        ("ct.connect(M, [[1, 2]], [1], [3])", "it raised IndexError"),
        ("ct.place(A, B, [-4, -4])", REFUSED),
        ("ct.c2d(P, 0.1, 'matched')", REFUSED),
        ("signal.cont2discrete(([[-1]], [[1]], [[1]], [[0]]), 0.1, 'euler')", REFUSED),
        ("ct.gram(ct.ss(1, 1, 1, 0), 'c')", REFUSED),
    ],
)
def test_what_is_not_modelled_is_not_judged(call, reason, recorded, judged):
    parts, gap = judged(recorded(call))
    assert not parts and reason in gap


@pytest.mark.parametrize(
    "call", ["ct.tf([1], [1, 2])", "ct.ss(P)", "S.to_ss()", "signal.StateSpace(A, B, C, 0)"]
)
def test_construction_is_not_counted(call, recorded, judged):
    assert judged(recorded(call)) == ((), None)


def test_modred_is_not_blamed_for_what_its_release_documents(recorded, judged):
    outcome = judged(recorded("ct.modred(ct.ss(-A, B, C, 0), [1])"))
    assert (verdicts(outcome), outcome.gap) == (
        ({Verdict.PASS}, None) if IS_NEWEST else (set(), REFUSED)
    )


def test_one_wrong_point_of_a_long_sweep_is_found(recorded, judged):
    record = recorded("signal.freqresp(N)")
    frequencies, (tag, kind, shape, data) = record.result
    values = np.frombuffer(data, kind).copy()
    values[4321] *= 1.01
    result = [frequencies, (tag, kind, shape, values.tobytes())]
    assert verdicts(judged(record._replace(result=result))) == {Verdict.WRONG}


def test_an_error_on_valid_input_is_a_crash(recorded, judged):
    record = recorded("ct.lyap(A, Q)")
    raised = records.Raised(["ZeroDivisionError", "Exception"], "", "mine.py:1", False)
    assert verdicts(judged(record._replace(result=None, raised=raised))) == {Verdict.CRASHED}
