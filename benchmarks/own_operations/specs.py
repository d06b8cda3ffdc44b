"""Twenty-four operations of control and DSP teams, each declared by its exact answer."""

import itertools
from fractions import Fraction
from math import floor

from flint import arb, fmpq
from hypothesis import assume
from hypothesis import strategies as st

from lti_certify import Predicate, operation
from lti_oracle import (
    Disc,
    HalfPlane,
    Matrix,
    Poly,
    RationalFunction,
    TransferMatrix,
    discretize,
    roots,
)
from lti_strategies import decimals, physical_plants, plants, state_space_systems

s = Poly([1, 0])
SISO = {"max_inputs": 1, "max_outputs": 1}


def ball(x):
    x = Fraction(x)
    return arb(fmpq(x.numerator, x.denominator))


def clamp(x, low, high):
    return max(low, min(high, x))


def signals(bound, min_size=1, max_size=24):
    """Samples in hundredths."""
    sample = st.integers(-100 * bound, 100 * bound).map(lambda k: Fraction(k, 100))
    return st.lists(sample, min_size=min_size, max_size=max_size)


def integer_matrices(rows, columns, bound=3):
    row = st.lists(st.integers(-bound, bound), min_size=columns, max_size=columns)
    return st.lists(row, min_size=rows, max_size=rows).map(Matrix)


@st.composite
def covariances(draw):
    root = draw(integer_matrices(3, 3))
    return (root @ root.transpose() + Matrix.identity(3)) * draw(decimals(1e-6, 1000))


@st.composite
def tables(draw):
    """Rows of (breakpoint, value), with increasing breakpoints."""
    x, rows = Fraction(draw(st.integers(-10, 5))), []
    for value in draw(signals(50, 2, 8)):
        rows.append([x, value])
        x += draw(decimals(0.1, 10))
    return Matrix(rows)


# Controller and filter design


@operation(
    kp=decimals(0.01, 100),
    ti=decimals(0.1, 100),
    td=decimals(0.01, 10),
    n=st.integers(2, 20),
    period=decimals(0.001, 0.5),
)
def pid_tustin(kp, ti, td, n, period):
    """A standard-form PID, its derivative filtered at td/n, by Tustin's rule."""
    shape = 1 + RationalFunction(1, s * ti) + RationalFunction(s * td, s * (td / n) + 1)
    return discretize(TransferMatrix([[shape * kp]]), period)


@operation(kp=decimals(0.1, 1000), ki=decimals(0.0001, 10), kd=decimals(0.00001, 1))
def pid_to_series(kp, ki, kd):
    """(k, ti, td), with ti >= td, such that kp + ki/s + kd s = k (1 + 1/(ti s)) (1 + td s)."""
    assume(kp * kp > 4 * ki * kd)
    k = (ball(kp) + ball(kp * kp - 4 * ki * kd).sqrt()) / 2
    return k, k / ball(ki), ball(kd) / k


@operation(
    f0=decimals(10, 20000), q=decimals(0.3, 50), fs=st.sampled_from([1000, 8000, 44100, 48000])
)
def notch_biquad(f0, q, fs):
    """The rows b and a of the audio cookbook's notch, with a[0] = 1."""
    assume(f0 < Fraction(45, 100) * fs)
    w = 2 * arb.pi() * ball(f0) / ball(fs)
    alpha = w.sin() / ball(2 * q)
    g = 1 / (1 + alpha)
    return [[g, -2 * w.cos() * g, g], [arb(1), -2 * w.cos() * g, (1 - alpha) * g]]


@operation(phase=st.floats(1, 80), crossover=decimals(0.01, 100000))
def lead_network(phase, crossover):
    """(gain, zero, pole) of gain (s + zero)/(s + pole): size 1 and most lead, in degrees, at
    crossover."""
    sine = (ball(phase) * arb.pi() / 180).sin()
    ratio = ((1 + sine) / (1 - sine)).sqrt()
    return ratio, ball(crossover) / ratio, ball(crossover) * ratio


@operation(tau=decimals(0.001, 10000), period=decimals(0.000001, 1))
def smoothing_factor(tau, period):
    """The alpha of y += alpha (x - y) that matches a lag of time constant tau."""
    return -ball(-period / tau).expm1()


@operation(
    system=physical_plants(
        family=("lags", "motor", "mass-spring"), max_states=4, stable=True, dt=0
    ),
    period=decimals(0.0001, 1),
)
def tustin_model(system, period):
    """A plant sampled by Tustin's rule, in any basis."""
    return discretize(system, period)


# Estimation


@operation(a=decimals(0.1, 1.5), q=decimals(1e-10, 10), r=decimals(0.0001, 1000))
def steady_kalman_gain(a, q, r):
    """The steady update gain for x' = a x + w, y = x + v, with variances q and r."""
    b = q + r * (a * a - 1)
    p = (ball(b) + ball(b * b + 4 * q * r).sqrt()) / 2
    return p / (p + ball(r))


@operation(p=covariances(), h=integer_matrices(1, 3), r=decimals(1e-6, 100))
def kalman_update(p, h, r):
    """The gain and the covariance after one scalar measurement."""
    gain = p @ h.transpose() * (1 / ((h @ p @ h.transpose())[0, 0] + r))
    return gain, p - gain @ h @ p


@operation(
    system=state_space_systems(min_states=1, max_states=3, minimal=True, dt=0, **SISO),
    speed=decimals(0.5, 50),
)
def observer_gain(system, speed):
    """The column L that gives A - LC the eigenvalues -speed, -2 speed, ..."""
    n, A = system.nstates, system.A
    rows, wanted = [system.C], Matrix.identity(n)
    for k in range(1, n + 1):
        wanted = wanted @ (A + Matrix.identity(n) * (k * speed))
        rows.append(rows[-1] @ A)
    seen = Matrix([row.tolist()[0] for row in rows[:n]])
    assume(seen.det() != 0)
    return wanted @ seen.inverse()[:, n - 1 : n]


@operation(
    readings=st.tuples(decimals(0.1, 100000), signals(5, 2)).map(
        lambda pair: [pair[0] + noise for noise in pair[1]]
    )
)
def sensor_noise(readings):
    """The mean and the unbiased variance of a sensor at rest."""
    mean = sum(readings) / len(readings)
    return mean, sum((x - mean) ** 2 for x in readings) / (len(readings) - 1)


# Blocks run over a signal


@operation(
    system=state_space_systems(min_states=1, max_states=4, stable=True, dt=1, **SISO),
    signal=signals(10),
)
def run_filter(system, signal):
    """The outputs of a discrete filter, from rest."""
    x, outputs = Matrix.zeros(system.nstates, 1), []
    for u in signal:
        outputs.append((system.C @ x + system.D * u)[0, 0])
        x = system.A @ x + system.B * u
    return outputs


@operation(
    signal=signals(10),
    rise=decimals(0.1, 1000),
    fall=decimals(0.1, 1000),
    period=decimals(0.001, 1),
)
def rate_limit(signal, rise, fall, period):
    """A slew limiter that starts at 0; rise and fall are per second."""
    y, outputs = Fraction(0), []
    for u in signal:
        y = clamp(u, y - fall * period, y + rise * period)
        outputs.append(y)
    return outputs


@operation(
    errors=signals(5),
    kp=decimals(0.1, 10),
    ki=decimals(0.1, 100),
    period=decimals(0.001, 0.1),
    limit=decimals(0.5, 50),
)
def saturated_pi(errors, kp, ki, period, limit):
    """A clamped PI. After each output it integrates, unless that deepens the saturation."""
    integral, outputs = Fraction(0), []
    for e in errors:
        demand = kp * e + integral
        outputs.append(clamp(demand, -limit, limit))
        if not ((demand > limit and e > 0) or (demand < -limit and e < 0)):
            integral += ki * period * e
    return outputs


# Tables, schedules and whole samples


@operation(table=tables(), x=st.integers(-1200, 2000).map(lambda k: Fraction(k, 100)))
def lookup(table, x):
    """Linear interpolation between rows (breakpoint, value), held beyond the ends."""
    rows = table.tolist()
    if x <= rows[0][0]:
        return rows[0][1]
    for (x0, y0), (x1, y1) in itertools.pairwise(rows):
        if x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    return rows[-1][1]


@operation(
    mode=st.sampled_from(["eco", "normal", "sport"]),
    rpm=st.integers(-60, 60).map(lambda k: 100 * k),
    base=decimals(0.01, 100),
)
def scheduled_gains(mode, rpm, base):
    """(kp, ki) of a speed loop: boosted under 500 rpm, and weakened from 3000 rpm, either way
    round."""
    kp = base * {"eco": Fraction(2, 3), "normal": 1, "sport": Fraction(3, 2)}[mode]
    speed = abs(rpm)
    if speed < 500:
        return 2 * kp, kp / 100
    if speed < 3000:
        return kp, kp / 20
    return kp * 3000 / speed, kp / 50


@operation(delay=decimals(0.0001, 10), period=decimals(0.001, 1))
def split_delay(delay, period):
    """A dead time as whole samples and the fraction of a sample left over."""
    whole = floor(delay / period)
    return whole, delay / period - whole


# Analysis


@operation(percent=decimals(0.01, 99))
def damping_from_overshoot(percent):
    """The damping ratio of the second-order step that overshoots by this much."""
    decay = -ball(percent / 100).log()
    return decay / (arb.pi() ** 2 + decay**2).sqrt()


@operation(pole=st.integers(-995, 995).map(lambda k: Fraction(k, 1000)), band=decimals(0.001, 0.1))
def settling_samples(pole, band):
    """The least n with |pole|^n <= band."""
    assume(pole != 0 and abs(pole) < 1)
    size, low, high = abs(pole), 0, 1
    while size**high > band:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if size**middle > band else (low, middle)
    return high


@operation(coefficients=st.lists(decimals(0.01, 100), min_size=2, max_size=6))
def is_hurwitz(coefficients):
    """Whether every root lies in the open left half-plane."""
    return HalfPlane().is_stable(Poly(coefficients))


@operation(system=state_space_systems(min_states=1, max_states=6, **SISO))
def characteristic_polynomial(system):
    """det(sI - A)."""
    return system.A.characteristic_polynomial()


@operation(
    plant=plants(min_states=1, max_states=5, strictly_proper=True, **SISO),
    gain=decimals(0.01, 1000),
)
def closed_loop_poles(plant, gain):
    """The poles under negative proportional feedback."""
    g = plant.matrix[0, 0]
    return roots(g.denominator + g.numerator * gain)


# No one answer is right


@operation(a=integer_matrices(3, 3), b=integer_matrices(3, 1, 2), decay=decimals(0.1, 2))
def stabilizing_gain(a, b, decay):
    """Any row K that puts the eigenvalues of a - bK left of -decay."""
    assume(Matrix.block([[b, a @ b, a @ a @ b]]).det() != 0)

    def holds(k):
        return HalfPlane(-decay).is_stable((a - b @ k).characteristic_polynomial())

    return Predicate(holds, like=Matrix.zeros(1, 3))


@operation(a=integer_matrices(3, 3).map(lambda m: m - Matrix.identity(3) * 2))
def lyapunov_certificate(a):
    """Any P such that x'Px is positive and falls along x' = ax."""
    assume(HalfPlane().is_stable(a.characteristic_polynomial()))

    def holds(p):
        p = p + p.transpose()
        return p.is_positive_definite() and (-(a.transpose() @ p + p @ a)).is_positive_definite()

    return Predicate(holds, like=Matrix.zeros(3, 3))


@operation(wn=decimals(0.01, 10000), zeta=decimals(0.001, 100))
def euler_step(wn, zeta):
    """A step at which forward Euler keeps s^2 + 2 zeta wn s + wn^2 stable, and over a quarter of
    the limit."""

    def is_stable(h):
        return Disc().is_stable((s - 1) ** 2 + (s - 1) * (2 * zeta * wn * h) + (wn * h) ** 2)

    return Predicate(lambda h: h > 0 and is_stable(h) and not is_stable(4 * h), like=Fraction(1))
