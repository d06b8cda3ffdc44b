"""Arm's CMSIS-DSP in Q15, through its own Python package."""

from typing import Any

import cmsisdsp as dsp
import numpy as np

LIBRARIES = ("cmsisdsp",)
PRECISION = "q15"


def sos_filter(sections: Any, inputs: Any) -> Any:
    # A row is b0, 0, b1, b2, −a1, −a2, at half its size; the shift of 1 makes up for that.
    rows = (sections[:, [0, 3, 1, 2, 4, 5]] * [1, 0, 1, 1, -1, -1] * 2**14).astype(np.int16)
    biquads, state = dsp.arm_biquad_casd_df1_inst_q15(), np.zeros(4 * len(rows), np.int16)
    dsp.arm_biquad_cascade_df1_init_q15(biquads, len(rows), rows.ravel(), state, 1)
    return dsp.arm_biquad_cascade_df1_q15(biquads, (inputs * 2**15).astype(np.int16)) / 2**15
