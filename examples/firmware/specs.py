"""What the float32 routines of controls.c should give, exactly."""

from hypothesis import assume
from hypothesis import strategies as st

from lti_certify import operation, precise
from lti_oracle import Poly, RationalFunction, TransferMatrix
from lti_strategies import decimals

GAINS = decimals(0.01, 100)


@operation(
    kp=GAINS,
    ki=GAINS,
    kd=decimals(0, 1),
    lag=decimals(0.001, 0.1),
    period=decimals(0.0001, 0.01),
    limit=decimals(1, 24),
    errors=st.lists(decimals(-5, 5), min_size=1, max_size=12),
)
def pid(kp, ki, kd, lag, period, limit, errors):
    """The outputs of a PID by backward differences, whose integrator holds in saturation."""
    integral, derivative, last, outputs = 0, 0, 0, []
    for error in errors:
        derivative += (kd * (error - last) - period * derivative) / (lag + period)
        wanted = kp * error + integral + ki * period * error + derivative
        if abs(wanted) <= limit:
            integral += ki * period * error
        outputs.append(max(-limit, min(limit, wanted)))
        last = error
    return outputs


@operation(
    hertz=decimals(20, 2000),
    damping=decimals(0.05, 1),
    depth=decimals(0.01, 0.5),
    rate=decimals(1000, 10000),
)
def notch(hertz, damping, depth, rate):
    """(s² + 2 depth ζ s + 1) / (s² + 2 ζ s + 1), sampled so that s = j falls on `hertz`."""
    assume(hertz < rate / 2)
    s = RationalFunction(Poly([1, -1]), Poly([1, 1])) / precise.tan(precise.pi * hertz / rate)
    shape = (s * s + 2 * depth * damping * s + 1) / (s * s + 2 * damping * s + 1)
    return TransferMatrix([[shape]], dt=1 / rate)


@operation(
    a=decimals(1e-5, 0.5).map(lambda leak: 1 - leak), q=decimals(1e-8, 1), r=decimals(0.001, 100)
)
def kalman_gain(a, q, r):
    """p / (p + r), for the positive root of the Riccati equation p = a² p r / (p + r) + q."""
    half = (q - r * (1 - a * a)) / 2
    p = half + precise.sqrt(half * half + q * r)
    return p / (p + r)
