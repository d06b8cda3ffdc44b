"""The sound filters, in float32."""

import runpy
from pathlib import Path

import numpy as np

PRECISION = "single"

_sound = runpy.run_path(str(Path(__file__).parent / "sound" / "filters.py"), {"__name__": "sound"})
_sound["pade"].__globals__["REAL"] = np.float32
globals().update({name: x for name, x in _sound.items() if name.islower() and callable(x)})
