"""For `watch`: what each call of python-control asks. A translation has the call's parameters."""

import sys as python
from functools import partial
from typing import Any

from lti_certify.targets import translations as ask
from lti_certify.targets.adapters._python_control_calls import (
    connections,
    design,
    frequency,
    models,
    objects,
    simulation,
)
from lti_certify.targets.questions import DELAYS, NONLINEAR, Translation, table

# Earlier releases order the arguments of several functions otherwise.
OLDEST = "control", (0, 10)
# For each class, its kind and the attributes to copy. A kind that is no form is also a reason.
OBJECTS = {
    "StateSpace": ("ss", f"A B C D dt {DELAYS}"),
    "TransferFunction": ("tf", f"num_array den_array num den dt {DELAYS}"),
    "FrequencyResponseData": (objects.FREQUENCY_DATA, "omega frdata fresp"),
    "TimeResponseData": ("time response data", "t y x"),
    "NyquistResponseData": ("Nyquist data", "count contour response"),
    "PoleZeroData": ("pole-zero data", "poles zeros gains loci"),
    "InputOutputSystem": (NONLINEAR, ""),
}
# The functions that need more attributes of each object, and tell a tuple from a list.
SPECIFIED = {"control.interconnect": "name input_index output_index"}
# The library's other names for the parameters of a translation.
SYNONYMS = dict.fromkeys(("sysdata", "sysc", "system", "xsys", "sys1"), "sys")
SYNONYMS |= {"timepts": "T", "inputs": "U", "initial_state": "X0", "x0": "X0", "sys2": "other"}
SYNONYMS |= {"input_indices": "input", "output_indices": "output", "timepts_num": "T_num"}
SYNONYMS |= {"p": "poles", "ELIM": "elim_states", "L": "sys", "kvect": "gains", "k": "gains"}
# Keywords that change no right answer, unless a translation takes them.
HARMLESS = {"name", "inputs", "outputs", "states", "copy_names", "method", "display_format"}
HARMLESS |= {"squeeze", "return_x", "return_states", "transpose", "print_warning"}
HARMLESS |= {"warn_infinite", "warn_unstable", "warn_encirclements", "warn_nyquist"}


def settings() -> dict[str, Any]:
    """Those of `config.defaults` that change a right answer, by the parameters that take them."""
    defaults = python.modules["control"].config.defaults.data
    return {
        "default_dt": defaults.get("control.default_dt"),
        "indent_direction": defaults.get("nyquist.indent_direction"),
    }


_FUNCTIONS_AND_METHODS: dict[str, Translation] = {
    "poles": partial(models.roots_of, "poles"),
    "zeros": partial(models.roots_of, "zeros"),
    "damp": models.damp,
    "dcgain": models.dcgain,
    "bandwidth": frequency.bandwidth,
    "feedback": connections.feedback,
    "minreal": models.minreal,
    "step_response": simulation.step_response,
    "impulse_response": simulation.impulse_response,
    "initial_response": simulation.initial_response,
    "forced_response": simulation.forced_response,
    "append": connections.append,
    "ispassive": None,
}

CALLS = table(
    {
        "control": {
            **_FUNCTIONS_AND_METHODS,
            "ss": partial(models.construction, "ss"),
            "tf": partial(models.construction, "tf"),
            "tf2ss": partial(models.conversion, "ss"),
            "ss2tf": partial(models.conversion, "tf"),
            "ssdata": partial(models.parts_of, "ss"),
            "tfdata": partial(models.parts_of, "tf"),
            "zpk": models.zpk,
            "series": lambda got, *systems: connections.arithmetic(
                ask.product, got, *systems[::-1]
            ),
            "parallel": lambda got, *terms: connections.arithmetic(ask.total, got, *terms),
            "negate": lambda got, sys: connections.arithmetic(ask.product, got, -1, sys),
            "frequency_response freqresp": frequency.frequency_response,
            "evalfr": models.evaluate,
            "pole_zero_map": models.pole_zero_map,
            "bode_plot": frequency.bode,
            "margin": lambda got, *data: frequency.margins(
                ("gain", "phase"), got, data[0] if len(data) == 1 else list(data)
            ),
            "disk_margins": frequency.disk_margins,
            "root_locus_map": models.locus,
            "root_locus_plot": models.loci,
            "ctrb": partial(models.powers, False),
            "obsv": lambda got, A, C, t=None: models.powers(True, got, A, C, t),
            "interconnect": connections.interconnect,
            "connect": connections.connect,
            "augw": connections.augw,
            "mixsyn": design.mixsyn,
            "stability_margins": frequency.stability_margins,
            "nyquist_response": frequency.nyquist,
            "norm": frequency.norm,
            "linfnorm": frequency.linfnorm,
            "sample_system": models.sample,
            "step_info": simulation.step_info,
            "lqr": partial(design.regulator, False),
            "dlqr": partial(design.regulator, True),
            "lqe": partial(design.estimator, False),
            "dlqe": partial(design.estimator, True),
            "care": partial(design.riccati, False),
            "dare": partial(design.riccati, True),
            "lyap": partial(design.lyapunov, False),
            "dlyap": partial(design.lyapunov, True),
            "gram": design.gram,
            "place acker place_varga": design.place,
            "hsvd": objects.of_system("hankel_singular_values"),
            "balred": models.balred,
            "modred": models.modred,
            "canonical_form": models.canonical,
            "reachable_form": lambda got, sys: models.canonical(got, sys, "reachable"),
            "modal_form": lambda got, sys: models.canonical(got, sys, "modal"),
            "pade": models.pade,
            "h2syn": design.h2syn,
            "hinfsyn": design.hinfsyn,
            "era markov bdschur": None,
            "observable_form similarity_transform phase_crossover_frequencies": None,
            "singular_values_response gangof4_response": None,
            "input_output_response linearize find_eqpt describing_function_response": None,
            "describing_function combine_tf split_tf": None,
            "create_statefbk_iosystem create_estimator_iosystem": None,
            "get_input_ff_index get_output_fb_index solve_passivity_LMI": None,
        },
        "control.StateSpace control.TransferFunction": {
            **_FUNCTIONS_AND_METHODS,
            **ask.operators(connections.arithmetic),
            "frequency_response freqresp": frequency.own_response,
            "__call__ horner": models.evaluate,
            "sample": models.sample,
            "to_ss": partial(models.construction, "ss"),
            "to_tf": partial(models.construction, "tf"),
            "lft": connections.lft,
        },
        "control.FrequencyResponseData control.NonlinearIOSystem": {
            **ask.operators(connections.arithmetic),
            "feedback": connections.feedback,
            "linearize": None,
        },
        "control.LinearICSystem": {"__call__": models.evaluate},
        "control.matlab": {
            "step": partial(simulation.matlab_response, "step"),
            "impulse": partial(simulation.matlab_response, "impulse"),
            "initial": lambda got, sys, T=None, X0=0, input=None, output=None: (
                simulation.initial_response(got, sys, T, X0, output)
            ),
            "lsim": simulation.lsim,
            "stepinfo": simulation.stepinfo,
            "dcgain": models.matlab_dcgain,
            "bode": frequency.bode,
            "connect": connections.connect,
            "rlocus": models.loci,
        },
    }
)
