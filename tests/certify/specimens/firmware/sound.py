"""Draws a model and sound code for it, and judges the code in this process."""

import ctypes
import math
import subprocess
import tempfile
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal

import lti_oracle as lo
from lti_certify.checks import seeded
from lti_certify.checks.model.declaring import model_check
from lti_certify.engine.trials import Trials
from lti_certify.targets import wire
from lti_certify.targets.recorded import PLAIN_OFFER

FORMS = "direct form I", "direct form II", "transposed direct form II", "state space"
BITS = {"q15": 15, "q31": 31, "single": 0, "double": 0}


@cache
def library():
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("forms.c"), f"{folder}/forms.so"
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built, "-lm"], check=True)
        return ctypes.CDLL(built)


def _pointer(values):
    return np.ascontiguousarray(values, float).ctypes.data_as(ctypes.c_void_p)


@dataclass
class Code:
    """`parts` has a pair (b, a) for each stage, or is (A, B, C, D)."""

    parts: list
    precision: str
    form: int = 0
    # To the nearest, down, or toward zero.
    rounding: int = 0
    rounds_products: bool = False

    def _stored(self, tables):
        if not (bits := BITS[self.precision]):
            return [
                np.array(x, np.float32 if self.precision == "single" else float) for x in tables
            ]
        shift = max(1, *(int(abs(x).max(initial=0)).bit_length() for x in map(np.array, tables)))
        cut, scale = (np.round, np.floor, np.trunc)[self.rounding], 2.0 ** (bits - shift)
        return [cut(np.array(x) * scale) / scale for x in tables]

    def __call__(self, inputs):
        flags = self.precision == "single", self.rounding, self.rounds_products
        library().arithmetic(BITS[self.precision], *map(int, flags))
        samples = np.array(inputs, float)
        if len(self.parts[0]) == 2 and isinstance(self.parts[0], tuple):
            stored = self._stored([np.array(x) for x in self.parts])
            for b, a in stored:
                samples = self._stage(b.astype(float), a.astype(float), samples)
            return samples
        return self._states(*self._stored(self.parts), samples)

    def _stage(self, b, a, samples):
        if FORMS[self.form] != "state space":
            library().direct(
                self.form, len(b), _pointer(b), _pointer(a), len(samples), _pointer(samples)
            )
            return samples
        A = np.vstack([-a[1:], np.eye(len(a) - 2, len(a) - 1)])
        (C,) = self._stored([[b[1:] - b[0] * a[1:]]])
        return self._states(A, np.eye(len(A), 1), C, [[b[0]]], samples)

    def _states(self, A, B, C, D, samples):
        table, (outputs, inputs) = np.block([[A, B], [C, np.array(D)]]), np.shape(D)
        found = np.zeros((len(samples), outputs))
        sizes = len(A), inputs, outputs
        library().state_space(
            *sizes, _pointer(table), len(samples), _pointer(samples), _pointer(found)
        )
        return found[:, 0] if outputs == 1 else found


def _sections(random, narrowest):
    edge = 10 ** random.uniform(math.log10(narrowest), math.log10(0.6))
    kind = random.choice(["lowpass", "highpass", "bandpass", "bandstop"])
    edges = [edge, edge * 1.6] if kind.startswith("band") else edge
    family = random.choice(["butter", "cheby1", "ellip", "bessel"])
    order = random.randint(1, 3 if kind.startswith("band") else 6)
    rows = signal.iirfilter(order, edges, 1, 40, kind, ftype=family, output="sos")
    peaks = [abs(signal.sosfreqz(rows[: k + 1], 4096)[1]).max() for k in range(len(rows))]
    rows[:, :3] *= (np.array([1, *peaks[:-1]]) / peaks)[:, None]
    return rows


def _controller(random):
    """A PI or a PID, a lead or a lag, or one with an unstable pole."""
    kp, ki, kd, lag = random.uniform([0.2, 0.005, 0, 0], [3, 0.2, 3, 0.8])
    match random.randint(4):
        case 0:
            return np.array([kp + ki, -kp]), np.array([1, -1.0])
        case 1:
            a = np.convolve([1, -1], [1, -lag])
            return kp * a + ki * np.array([1, -lag, 0]) + kd * np.array([1, -2, 1]), a
        case 2:
            return kp * np.array([1, -random.uniform(0, 0.98)]), np.array([1, -lag])
    return kp * np.array([1, -lag]), np.array([1, -1 - ki])


@dataclass
class Limited:
    """A PID in parallel form, with one of the usual ways against windup."""

    gains: tuple
    limits: tuple
    precision: str
    scheme: int
    form: int = 0

    def __call__(self, errors):
        (kp, ki, kd, lag), (low, high) = self.gains, self.limits
        integral = slope = last = u = free = 0.0
        outputs = []
        for e in errors.tolist():
            before, earlier = integral, kp * last + slope
            integral, slope, last = integral + ki * e, lag * slope + kd * (e - last), e
            if self.scheme == 0:
                integral = max(low, min(high, integral))
            elif self.scheme == 4:
                # Incremental: the last output is the state.
                integral = u - earlier + ki * e
            u = max(low, min(high, free := kp * e + integral + slope))
            if self.scheme == 1 and (free - u) * e > 0:
                integral = before
            elif self.scheme in (2, 3):
                integral += (u - free) * min(1, ki / kp * (1, 4)[self.scheme - 2])
            outputs.append(u)
        scale = 2.0 ** BITS[self.precision]
        if scale > 1:
            return np.floor(np.array(outputs) * scale) / scale
        return np.array(outputs, np.float32 if self.precision == "single" else float)


def _limited(random, precision):
    kp, ki, kd, lag = gains = random.uniform([0.2, 0.003, -2, 0], [3, 0.2, 3, 0.8]).clip(0).round(3)
    low, high = random.choice([-1, -0.5, 0]) * (size := random.uniform(0.2, 0.9)), size
    text = f"{kp} + {ki}*z/(z - 1)" + f" + {kd}*(z - 1)/(z - {lag})" * bool(kd)
    system = lo.TransferCoefficients.of(lo.as_system({"tf": text, "dt": 1}))
    code = Limited(gains.tolist(), (low, high), precision, random.randint(5))
    return lo.Controller(system, (Fraction(low), Fraction(high))), code


def drawn(seed):
    """The model, and code that runs it."""
    random = np.random.RandomState(seed)
    precision = list(BITS)[seed % 4]
    if seed % 7 == 6:
        return _limited(random, precision)
    narrowest = {"q15": 0.08, "q31": 0.01, "single": 0.02, "double": 0.002}[precision]
    kind = random.choice(
        ["sections", "polynomial", "controller", "states", "taps"], p=[0.35, 0.15, 0.25, 0.2, 0.05]
    )
    if kind == "sections":
        rows = _sections(random, narrowest)
        system, parts = lo.Sections(rows), [(x[:3], x[3:]) for x in rows]
    elif kind == "states":
        n, m, p = random.randint(1, [7, 4, 4])
        A = random.randn(n, n)
        A *= random.uniform(0.3, 0.98) / np.linalg.norm(A, 2)
        parts = [A, *(random.uniform(-0.5, 0.5, x) for x in ((n, m), (p, n), (p, m)))]
        system = lo.as_written((*parts, 1))
    else:
        if kind == "taps":
            b = signal.firwin(random.randint(2, 40), random.uniform(0.05, 0.8))
            a = np.eye(1, len(b))[0]
        else:
            b, a = (
                _controller(random)
                if kind == "controller"
                else signal.sos2tf(_sections(random, 0.2)[:2])
            )
        system, parts = lo.as_written((b, a, 1)), [(b, a)]
    code = Code(parts, precision, random.randint(4), random.randint(3), bool(random.randint(2)))
    return lo.Controller(system), code


@dataclass
class Running:
    """Stands in for the process of a target."""

    function: object
    precision: str
    timeout: float = 1.0

    def offer(self):
        return replace(PLAIN_OFFER, precision=self.precision)

    def call(self, operation, arguments, column_major, tries):
        return self.function(*wire.decode(arguments))


def judgements(controller, function, precision, count, seed=0):
    """Each case, with its judgement."""
    trials = Trials(check := model_check("model", controller), Running(function, precision))
    for case in seeded.cases(check, trials.worker.offer(), seed, count):
        yield case[0], trials.again(case).judgement
