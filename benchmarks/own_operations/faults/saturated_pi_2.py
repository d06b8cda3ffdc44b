"""Anti-windup acts at the upper limit only."""

from sound_single import *

PRECISION = "single"


def saturated_pi(errors, kp, ki, period, limit):
    errors, kp, ki, period, limit = f32(errors, kp, ki, period, limit)
    integral, outputs = F(0), []
    for e in errors:
        demand = kp * e + integral
        outputs.append(min(max(demand, -limit), limit))
        if not (demand > limit and e > 0):
            integral += ki * period * e
    return np.array(outputs)
