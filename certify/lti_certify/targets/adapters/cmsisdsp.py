"""Arm's CMSIS-DSP in float32, through its own Python package."""

from typing import Any

import cmsisdsp as dsp
import numpy as np

LIBRARIES = ("cmsisdsp",)
PRECISION = "single"


def sos_filter(sections: Any, inputs: Any) -> Any:
    # It has no a0, and adds the terms of the denominator.
    rows = (sections / sections[:, [3]])[:, [0, 1, 2, 4, 5]] * [1, 1, 1, -1, -1]
    biquads = dsp.arm_biquad_casd_df1_inst_f32()
    dsp.arm_biquad_cascade_df1_init_f32(biquads, len(rows), rows.ravel(), np.zeros(4 * len(rows)))
    return dsp.arm_biquad_cascade_df1_f32(biquads, inputs)


def tf_filter(system: Any, inputs: Any) -> Any:
    num, den = system.num[0][0], system.den[0][0]
    if den[1:].any():
        raise NotImplementedError("it runs one polynomial only if that is an FIR filter")
    # The last tap comes first.
    taps, fir = np.pad(num[::-1], (0, len(den) - len(num))) / den[0], dsp.arm_fir_instance_f32()
    dsp.arm_fir_init_f32(fir, len(taps), taps, np.zeros(len(taps) + len(inputs)))
    return dsp.arm_fir_f32(fir, inputs)
