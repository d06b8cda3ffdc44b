"""Arm's CMSIS-DSP in Q31, through its own Python package."""

from typing import Any

import cmsisdsp as dsp
import numpy as np

LIBRARIES = ("cmsisdsp",)
PRECISION = "q31"


def sos_filter(sections: Any, inputs: Any) -> Any:
    # A row is b0, b1, b2, −a1, −a2, at half its size; the shift of 1 makes up for that.
    rows = (sections[:, [0, 1, 2, 4, 5]] * [1, 1, 1, -1, -1] * 2**30).astype(np.int32)
    biquads, state = dsp.arm_biquad_casd_df1_inst_q31(), np.zeros(4 * len(rows), np.int32)
    dsp.arm_biquad_cascade_df1_init_q31(biquads, len(rows), rows.ravel(), state, 1)
    return dsp.arm_biquad_cascade_df1_q31(biquads, (inputs * 2**31).astype(np.int32)) / 2**31
