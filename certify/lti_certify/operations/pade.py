"""The Padé approximant of a delay."""

from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.cases import scope
from lti_certify.cases.arguments import COUNT, NUMBER, Case
from lti_certify.checks.bundled import Cases
from lti_certify.checks.operation import operation
from lti_certify.compare.general.reading import measured
from lti_certify.compare.reference import Reference
from lti_certify.core.precision import precision
from lti_oracle import TransferMatrix, pade_approximant
from lti_strategies.draws import between, numbers
from lti_strategies.quantities import decimal, shortened

_HIGHEST = 40


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    delay = Fraction(between(draw, 0, 32), numbers(draw, 1, (1, 2, 8, 64))[0])
    return delay, numbers(draw, 1, tuple(scope.domain().span("states", 1, 6)))[0]


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    """From a microsecond to hours, as far as the coefficients stay well within range."""
    order = numbers(draw, 1, tuple(scope.domain().span("states", 1, 10)))[0]
    spread = precision().largest ** (0.6 / max(order, 1))
    low, high = max(1e-6, order / spread), min(1e4, spread)
    return decimal(draw, shortened(low), shortened(high)), order


@operation(
    Cases(
        _planted(),
        _physical(),
        accepts=lambda delay, order: delay >= 0 and 0 <= order <= _HIGHEST,
        otherwise=f"its order is above {_HIGHEST}",
        most_states=12,
    ),
    "Padé approximant",
    delay=NUMBER,
    order=COUNT,
)
def pade(delay: Fraction, order: int) -> Reference:
    """The result is the approximant of exp(−delay·s) with two polynomials of that degree."""
    return measured(TransferMatrix([[pade_approximant(delay, order)]]))
