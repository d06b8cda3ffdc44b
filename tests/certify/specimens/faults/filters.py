import numpy as np

from tests.certify.specimens.faults.registry import fault
from tests.certify.specimens.sound import filters as good


@fault("tf_filter", "shape")
def short_numerator_read_in_powers_of_the_delay(system, inputs):
    num, den = system.num[0][0], system.den[0][0]
    return good.tf_filter(system._replace(num=[[np.pad(num, (0, len(den) - len(num)))]]), inputs)


@fault("tf_filter", "special points")
def state_lost_between_blocks(system, inputs):
    blocks = np.split(inputs, range(1024, len(inputs), 1024))
    return np.concatenate([good.tf_filter(system, x) for x in blocks])


@fault("sos_filter", "normalisation")
def a0_taken_for_one(sections, inputs):
    return good.sos_filter(np.where(np.arange(6) == 3, 1, sections), inputs)


@fault("sos_filter", "rounding")
def sections_multiplied_out_to_run(sections, inputs):
    ((num,),), ((den,),), _ = good.sos_to_tf(sections)
    return good._direct(num, den, inputs)


@fault("sos_frequency_response", "rounding")
def sections_multiplied_out_to_evaluate(sections, frequencies):
    ((num,),), ((den,),), _ = good.sos_to_tf(sections)
    return np.polyval(num, z := np.exp(1j * frequencies)) / np.polyval(den, z)


@fault("butterworth", "timebase")
def cutoff_not_prewarped(order, cutoff, rate, band):
    return good.butterworth(order, np.arctan(np.pi * cutoff / rate) * rate / np.pi, rate, band)


@fault("butterworth", "multiplicity")
def one_biquad_repeated(order, cutoff, rate, band):
    odd = [good.butterworth(1, cutoff, rate, band)] * (order % 2)
    return np.vstack(odd + [good.butterworth(2, cutoff, rate, band)] * (order // 2))


@fault("zpk_to_sos", "normalisation")
def gain_in_every_section(zeros, poles, gain):
    return good.zpk_to_sos(zeros, poles, 1) * [gain, gain, gain, 1, 1, 1]


@fault("zpk_to_sos", "degenerate")
def delay_filled_with_zeros(zeros, poles, gain):
    return good.zpk_to_sos(np.pad(zeros, (0, len(poles) - len(zeros))), poles, gain)


@fault("sos_to_tf", "shape")
def trailing_zeros_trimmed_apart(sections):
    num, den = (np.trim_zeros(x[0][0], "b") for x in good.sos_to_tf(sections)[:2])
    return [[num]], [[den]], 1.0


@fault("group_delay", "timebase")
def delay_in_seconds(system, frequencies):
    return good.group_delay(system, frequencies) * system.dt


@fault("pade", "rounding")
def series_of_the_half_delay(delay, order):
    den = np.cumprod([1, *(delay / 2 / np.arange(1, order + 1))])
    return [[(den * (-1.0) ** np.arange(order + 1))[::-1]]], [[den[::-1]]], 0.0
