"""Second-order sections: from zeros and poles, and multiplied out."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import reject
from hypothesis import strategies as st

from lti_certify.cases import filters
from lti_certify.cases.arguments import NUMBER, SOS, Case
from lti_certify.cases.arguments.points import ROOTS, RootList, upper_half, with_conjugates
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.reference import Reference
from lti_certify.compare.same_filter import SameFilter
from lti_certify.core.floats import Data, root_list, vector
from lti_certify.core.precision import precision
from lti_oracle import Poly, Sections, TransferCoefficients
from lti_strategies.draws import drawn

# No digital filter has a pole farther out.
_FARTHEST = 16


def _factored(sections: TransferCoefficients) -> Case:
    assert isinstance(sections, Sections)
    stages = sections.stages()
    zeros, poles = (
        with_conjugates([y for x in stages if x[k] for y in upper_half(root_list(x[k]))])
        for k in (0, 1)
    )
    return zeros, poles, Fraction(vector(sections.num[0, 0])[0] / vector(sections.den[0, 0])[0])


def _as_factors(system: filters.Drawer) -> st.SearchStrategy[Case]:
    def build(draw: st.DrawFn) -> Case:
        *roots, gain = _factored(system(draw, "sos"))
        assert isinstance(gain, Fraction)
        return (*roots, gain) if abs(gain) > precision().underflow else reject()

    return drawn(build)


def _factors(roots: RootList) -> list[Poly]:
    """Quadratic, but for the last."""
    parts = [(Fraction(x.real), Fraction(x.imag)) for x in upper_half(roots)]
    real = [Poly([1, -x]) for x, y in sorted(parts) if not y]
    pairs = [Poly.product(real[k : k + 2]) for k in range(0, len(real), 2)]
    return [Poly([1, -2 * x, x * x + y * y]) for x, y in parts if y] + pairs


def factored_stages(zeros: RootList, poles: RootList, gain: Fraction) -> list[filters.Stage]:
    """Exactly. There are no more zeros than poles."""
    tops, bottoms = _factors(zeros), _factors(poles) or [Poly(1)]
    tops += [Poly(1)] * (len(bottoms) - len(tops))
    return list(zip([tops[0] * gain, *tops[1:]], bottoms, strict=True))


def _is_causal(zeros: RootList, poles: RootList, gain: Fraction) -> bool:
    return len(zeros) <= len(poles) and all(abs(x) <= _FARTHEST for x in poles)


@operation(
    Cases(
        _as_factors(filters.planted_one),
        _as_factors(filters.physical_one),
        accepts=_is_causal,
        around=lambda system: map(_factored, filters.filters_in(system, "sos")),
        most_states=19,
        max_order=40,
    ),
    "Cascade of sections",
    zeros=ROOTS,
    poles=ROOTS,
    gain=NUMBER,
)
def zpk_to_sos(zeros: RootList, poles: RootList, gain: Fraction) -> Reference:
    """The result is rows [b0, b1, b2, a0, a1, a2] whose product is gain·Π(z − zero)/Π(z − pole)."""
    return SameFilter(filters.sections_of(factored_stages(zeros, poles, gain)), form="sos")


def _around(system: Data) -> Iterator[Case]:
    return ((x,) for x in filters.filters_in(system, "sos"))


@operation(
    Cases(
        drawn(lambda draw: (filters.planted_one(draw, "sos"),)),
        drawn(lambda draw: (filters.physical_one(draw, "sos"),)),
        accepts=lambda sections: filters.is_filter(sections, "sos"),
        around=_around,
        has_coefficients=True,
        most_states=19,
        max_order=40,
    ),
    "Product of sections",
    sections=SOS,
)
def sos_to_tf(sections: Sections) -> Reference:
    """The result is the product of the rows [b0, b1, b2, a0, a1, a2], with dt = 1."""
    return SameFilter(sections, form="tf")
