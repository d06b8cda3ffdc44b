"""The check of running code against a model."""

from functools import partial

import numpy as np

from lti_certify.cases.arguments.described import Described
from lti_certify.checks.check import Check
from lti_certify.checks.model.reviewing import OPERATION, Review, outputs_of
from lti_certify.checks.model.signals import Signals
from lti_certify.checks.session import Session
from lti_certify.compare.answers import as_array
from lti_certify.compare.following import Following
from lti_certify.compare.running import Run, model_of
from lti_certify.compare.verdicts import Judgement
from lti_certify.core.errors import SpecificationError
from lti_certify.core.floats import order
from lti_certify.core.signal import Signal
from lti_certify.targets.recorded import Recorded
from lti_oracle import Controller, Sections, StateSpace

# The noise paths are between all pairs of sums.
_MOST_STATES, _MOST_TAPS, _MOST_CHANNELS = 24, 200, 16


def require_tractable(name: str, controller: Controller) -> None:
    system = controller.system
    is_polynomial = not isinstance(system, Sections | StateSpace) and system.shape == (1, 1)
    most = _MOST_TAPS if is_polynomial else _MOST_STATES
    states = order(system) * (1 if isinstance(system, StateSpace) else np.prod(system.shape))
    if states > most:
        raise SpecificationError(f"{name} has the order {states}, and the limit is {most}")
    if not 0 < min(system.shape) <= max(system.shape) <= _MOST_CHANNELS:
        raise SpecificationError(f"{name} must have 1 to {_MOST_CHANNELS} inputs and outputs")


def model_check(name: str, controller: Controller) -> Check:
    require_tractable(name, controller)
    outputs, inputs = controller.system.shape

    def judge(session: Session, signal: Signal) -> Judgement:
        model = model_of(controller)
        again = (
            None if isinstance(session.worker, Recorded) else partial(outputs_of, session, model)
        )

        def reference() -> Following:
            shape, count = as_array(session.replies[-1]).shape, len(signal)
            wanted = (count,) if outputs == 1 else (count, outputs)
            if count > 1 and count in shape and shape not in (wanted, (count, outputs)):
                raise SpecificationError(
                    f"{OPERATION} returned the shape {shape} for {count} samples, but {name} has "
                    f"{outputs} output{'s' * (outputs > 1)}, so the shape should be {wanted}"
                )
            return Following(Run(model, signal), again)

        return session.hold(OPERATION, (signal,), reference)

    def accepts(signal: Signal) -> bool:
        """A stored input may be of another model, or of another precision."""
        fits = isinstance(signal, Signal) and signal.samples.shape[1] == inputs
        return fits and model_of(controller).signal(signal.samples) == signal

    return Check(
        OPERATION,
        (OPERATION,),
        {"inputs": Described()},
        Signals(controller, accepts=accepts),
        judge,
        f"The outputs of {name} from rest, to within a bound on the rounding errors.",
        expect=lambda signal: Following(Run(model_of(controller), signal)).expect(),
        reviewer=Review(controller),
    )
