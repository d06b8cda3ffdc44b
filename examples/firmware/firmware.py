import ctypes
from pathlib import Path

PRECISION = "q15"
_library = ctypes.CDLL(str(Path(__file__).with_name("controls.so")))


def run(inputs):
    samples = (inputs * 32768).astype("int16")
    _library.low_pass(len(samples), samples.ctypes)
    return samples / 32768
