"""Writes the script that shows a finding. It fails while the fault is there, and passes after."""

from typing import Any

from lti_certify.engine.events import Settings
from lti_certify.engine.scripts import octave, python
from lti_certify.engine.trials import Trial


def reproducer(settings: Settings, inputs: dict[str, Any], trial: Trial) -> str:
    write = octave.script if settings.target.language == "octave" else python.script
    return write(settings, inputs, trial)
