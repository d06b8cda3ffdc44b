"""The outputs of a digital filter, given as coefficients or as sections."""

from collections.abc import Callable, Iterator

from hypothesis import reject
from hypothesis import strategies as st

from lti_certify.cases import filters
from lti_certify.cases.arguments import SIGNAL, SOS, TF, Case
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.answers import Answer
from lti_certify.compare.filtering import FilterRun
from lti_certify.compare.following import Following
from lti_certify.compare.reference import Reference
from lti_certify.compare.running import Run, model_of
from lti_certify.compare.verdicts import Judgement, Verdict
from lti_certify.core.floats import Array, Data
from lti_certify.core.precision import precision
from lti_certify.core.reasons import Reason
from lti_certify.core.signal import Signal
from lti_oracle import Controller, Sections, TransferCoefficients
from lti_strategies.draws import drawn, numbers

# A step, and a rough pattern that ends in silence.
_GIVEN = Signal([1.0] * 1000), Signal([(k * k % 7 - 2) * (k < 100) for k in range(200)])


def _in_fixed_point(draw: st.DrawFn, samples: Array) -> Case:
    if not filters.is_in_fixed_point(sections := filters.fixed_point_one(draw)):
        reject()
    unit, form = samples / abs(samples).max(), model_of(Controller(sections)).plainest
    level = numbers(draw, 1, (0.5, 0.9, 0.9, 0.05, 0.002))[0]
    return sections, Signal(unit * level / abs(form.values(unit)).max())


def _fits(sections: Sections, inputs: Signal) -> bool:
    """Libraries differ on what an overflow does."""
    if not filters.is_in_fixed_point(sections):
        return False
    model = model_of(Controller(sections))
    return model.settles and abs(model.plainest.values(inputs.samples)).max() < 0.95


class _InFixedPoint(Following):
    def judge(self, answer: Answer[object]) -> Judgement:
        """A library did not choose the design, nor the amplitude."""
        found = super().judge(answer)
        is_excused = found.reason in (Reason.DESIGN, Reason.WRAP_AROUND)
        return found.because(Verdict.ILL_POSED, Reason.SENSITIVE) if is_excused else found


def _cases(form: str) -> Cases:
    def runs(
        system: filters.Drawer, inputs: Callable[[st.DrawFn], Signal]
    ) -> st.SearchStrategy[Case]:
        def case(draw: st.DrawFn) -> Case:
            if precision().lsb:
                return _in_fixed_point(draw, inputs(draw).samples)
            return system(draw, form), inputs(draw)

        return drawn(case)

    def accepts(system: Data, inputs: Signal) -> bool:
        if inputs.samples.shape[1] != 1 or not filters.is_filter(system, form):
            return False
        return not precision().lsb or (isinstance(system, Sections) and _fits(system, inputs))

    def around(system: Data) -> Iterator[Case]:
        return ((x, inputs) for x in filters.filters_in(system, form) for inputs in _GIVEN)

    return Cases(
        runs(filters.planted_one, filters.short_signal),
        runs(filters.physical_one, filters.long_signal),
        accepts=accepts,
        around=around,
        most_states=19,
        takes_fixed_point=form == "sos",
    )


@operation(_cases("tf"), "Output of a filter", system=TF, inputs=SIGNAL)
def tf_filter(system: TransferCoefficients, inputs: Signal) -> Reference:
    """The result is the outputs of the scalar discrete system, from rest."""
    return FilterRun(system, inputs)


@operation(_cases("sos"), "Output of sections", sections=SOS, inputs=SIGNAL)
def sos_filter(sections: Sections, inputs: Signal) -> Reference:
    """The result is the outputs of the rows [b0, b1, b2, a0, a1, a2] in series, from rest."""
    if precision().lsb:
        return _InFixedPoint(Run(model_of(Controller(sections)), inputs))
    return FilterRun(sections, inputs)
