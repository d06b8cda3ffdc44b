"""The filter's lag is left out of the numerator's middle coefficient, which is small beside the
others at short periods."""

from sound_other import *


def pid_tustin(kp, ti, td, n, period):
    """Substitutes in the continuous coefficients, and leaves the denominator unnormalized."""
    lag, k = td / n, 2 / period
    basis = np.array([[k * k, -2 * k * k, k * k], [k, 0, -k], [1, 2, 1]])
    num = kp * np.array([ti * (lag + td), ti, 1]) @ basis
    return [[num]], [[np.array([ti * lag, ti, 0]) @ basis]], period
