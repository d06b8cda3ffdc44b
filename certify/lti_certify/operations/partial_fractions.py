"""A transfer function as residues, poles and a direct term."""

from collections.abc import Iterator
from fractions import Fraction

from hypothesis import strategies as st

from lti_certify.arguments import TF, Case
from lti_certify.cases import improper, physical, planted, scope
from lti_certify.checks.reference import Reference
from lti_certify.judge.expansions import judge_expansion
from lti_certify.judge.patterns import entry_part
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import Poly, RationalFunction, TransferCoefficients, TransferMatrix
from lti_strategies.draws import SMALL, between, numbers, one_in

_SCALAR = (1, 1)
# Poles of one modulus, which sorting by it leaves mixed; and two that are close, but distinct.
_FACTORS = ((1, 1), (1, 0), (1, 0, 1), (1, -1), (1, 1, 1), (1, 2), (1, 2, 5), (64, 65))


def _repeated(draw: st.DrawFn) -> TransferMatrix:
    factors = list(map(Poly, numbers(draw, between(draw, 1, 3), _FACTORS)))
    den = factors[0] ** between(draw, 1, 2) * Poly.product(factors)
    num = Poly([1, *numbers(draw, between(draw, 0, den.degree()), SMALL)])
    return TransferMatrix([[RationalFunction(num, den)]], scope.period(draw) or Fraction(0))


@st.composite
def _planted(draw: st.DrawFn) -> Case:
    system = _repeated(draw) if one_in(draw, 4) else planted.one_system(draw, "tf", _SCALAR)
    return (planted.written(draw, "tf", system),)


@st.composite
def _physical(draw: st.DrawFn) -> Case:
    return physical.case_of(draw, "tf", physical.plant(draw, "tf", _SCALAR))


def _around(system: TransferCoefficients) -> Iterator[Case]:
    outputs, inputs = system.shape
    return ((entry_part(system, i, j),) for i in range(outputs) for j in range(inputs))


@operation(
    Cases(
        _planted(),
        _physical(),
        improper.singles(),
        accepts=lambda system: system.shape == _SCALAR,
        around=_around,
        max_order=20,
        # The poles may come in any order, which a vector cannot pair with their residues.
        has_vectors=False,
    ),
    system=TF,
)
def partial_fractions(system: TransferCoefficients) -> Reference:
    """The result is residues, poles and a polynomial that sum to the transfer function."""
    return Reference(lambda answer: judge_expansion(answer, system))
