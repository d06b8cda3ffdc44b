"""The integrator freezes in any saturation, even when the error would unwind it."""

from sound_double import *


def saturated_pi(errors, kp, ki, period, limit):
    integral, outputs = 0.0, []
    for e in errors:
        demand = kp * e + integral
        outputs.append(min(max(demand, -limit), limit))
        if abs(demand) <= limit:
            integral += ki * period * e
    return np.array(outputs)
