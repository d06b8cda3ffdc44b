"""Runs sound code against drawn models, and counts the findings. Any but these is a false alarm.

A design that rounding visibly spoils is a true finding, and so is one that saturation leaves
oscillating. Both are checked against SciPy in double precision, and counted apart.

    python -m benchmarks.sound_firmware [MODELS] [--first N] [--examples N]
"""

import argparse
import sys
from collections import Counter

import numpy as np
from scipy import signal

from lti_certify.core.reasons import Reason
from tests.certify.specimens.firmware.sound import FORMS, drawn, judgements


def _in_double(code, inputs):
    if not isinstance(code.parts[0], tuple):
        return signal.dlsim((*code.parts, 1), inputs)[1]
    for b, a in code.parts:
        inputs = signal.lfilter(b, a, inputs, axis=0)
    return inputs


def _is_visibly_off(code, inputs) -> bool:
    wanted = _in_double(code, inputs)
    return bool(
        abs(
            code(inputs.squeeze(-1) if inputs.shape[1] == 1 else inputs).reshape(wanted.shape)
            - wanted
        ).max()
        > 1e-3 * abs(wanted).max()
    )


def main() -> int:
    parser = argparse.ArgumentParser()
    parser.add_argument("models", type=int, nargs="?", default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--examples", type=int, default=100)
    options, counts, cases = parser.parse_args(), Counter[tuple[str, str]](), 0
    for seed in range(options.first, options.first + options.models):
        (controller, code), outcome = drawn(seed), "passed"
        for given, judgement in judgements(
            controller, code, code.precision, options.examples, seed
        ):
            cases += 1
            if judgement.verdict.fails(strict=True):
                is_true = judgement.reason in (Reason.DESIGN, Reason.OVERFLOW_OSCILLATION)
                is_true = is_true and _is_visibly_off(code, np.array(given.samples))
                outcome = judgement.reason if is_true else "FALSE ALARM"
                what = f"{code.precision}, {FORMS[code.form]}, {given.shape}: {judgement.reason}"
                print(
                    f"{seed} {outcome} ({what}) {judgement.expected}, got {judgement.observed}",
                    flush=True,
                )
                break
        counts[code.precision, outcome] += 1
    for (precision, outcome), count in sorted(counts.items()):
        print(f"{precision:8}{outcome:22}{count:5}")
    print(f"{cases:,} cases")
    return any(outcome == "FALSE ALARM" for _, outcome in counts)


if __name__ == "__main__":
    sys.exit(main())
