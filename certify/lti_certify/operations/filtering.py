"""The outputs of a digital filter, given as coefficients or as sections."""

from collections.abc import Callable, Iterator

from hypothesis import strategies as st

from lti_certify.cases import filters
from lti_certify.cases.arguments import SIGNAL, SOS, TF, Case
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.filtering import FilterRun
from lti_certify.compare.reference import Reference
from lti_certify.core.floats import Data
from lti_certify.core.signal import Signal
from lti_oracle import Sections, TransferCoefficients
from lti_strategies.draws import drawn

# A step, and a rough pattern that ends in silence.
_GIVEN = Signal([1.0] * 1000), Signal([(k * k % 7 - 2) * (k < 100) for k in range(200)])


def _cases(form: str) -> Cases:
    def runs(
        system: filters.Drawer, inputs: Callable[[st.DrawFn], Signal]
    ) -> st.SearchStrategy[Case]:
        return drawn(lambda draw: (system(draw, form), inputs(draw)))

    def around(system: Data) -> Iterator[Case]:
        return ((x, inputs) for x in filters.filters_in(system, form) for inputs in _GIVEN)

    return Cases(
        runs(filters.planted_one, filters.short_signal),
        runs(filters.physical_one, filters.long_signal),
        accepts=lambda system, x: x.samples.shape[1] == 1 and filters.is_filter(system, form),
        around=around,
        most_states=19,
    )


@operation(_cases("tf"), "Output of a filter", system=TF, inputs=SIGNAL)
def tf_filter(system: TransferCoefficients, inputs: Signal) -> Reference:
    """The result is the outputs of the scalar discrete system, from rest."""
    return FilterRun(system, inputs)


@operation(_cases("sos"), "Output of sections", sections=SOS, inputs=SIGNAL)
def sos_filter(sections: Sections, inputs: Signal) -> Reference:
    """The result is the outputs of the rows [b0, b1, b2, a0, a1, a2] in series, from rest."""
    return FilterRun(sections, inputs)
