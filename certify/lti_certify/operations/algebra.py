"""`det`, `smith_form`, `gcrd`, `right_fraction` and `stability_indices`: exact, or wrong."""

from collections.abc import Callable
from typing import Any

from hypothesis import strategies as st

from lti_certify.judge import algebra
from lti_certify.judge.expectations import Exactly, Expectation
from lti_certify.judge.floats import LARGE
from lti_certify.judge.verdicts import Judgement
from lti_certify.operations import cases, hypotheses, improper, scope
from lti_certify.operations.check import Case, Check
from lti_certify.operations.session import Session
from lti_oracle import PolyMatrix
from lti_strategies import plants, polynomial_matrices
from lti_strategies.draws import between


def _matrices(rows: int, columns: int) -> st.SearchStrategy[PolyMatrix]:
    return polynomial_matrices(
        min_rows=rows, max_rows=rows, min_columns=columns, max_columns=columns
    )


@st.composite
def _squares(draw: st.DrawFn) -> Case:
    size = between(draw, 1, scope.MAX_CHANNELS)
    return (draw(_matrices(size, size)),)


@st.composite
def _with_common_factor(draw: st.DrawFn) -> Case:
    size = between(draw, 1, 3)
    common = draw(_matrices(size, size))
    return tuple(draw(_matrices(between(draw, 1, 3), size)) @ common for _ in range(2))


@st.composite
def _injective(draw: st.DrawFn) -> Case:
    plant = draw(plants(full_rank=True, rational_split=True))
    tall = plant.transpose() if plant.ninputs > plant.noutputs else plant
    return (cases.written(draw, "tf", tall),)


def _check(
    name: str,
    parameters: dict[str, str],
    strategy: st.SearchStrategy[Case],
    judge_answer: Callable[..., Judgement],
    statement: str,
    **options: Any,
) -> Check:
    def judge(session: Session, *case: Any) -> Judgement:
        return judge_answer(session.call(name, *case), *case)

    return Check(
        name, (name,), parameters, lambda _: strategy, judge, statement, is_exact=True, **options
    )


CHECKS = [
    _check(
        "det",
        {"matrix": "n×n"},
        _squares(),
        algebra.judge_det,
        "The result is the determinant.",
        accepts=lambda matrix: matrix.shape[0] == matrix.shape[1],
        expect=lambda matrix: Expectation(Exactly(matrix.det())),
    ),
    _check(
        "smith_form",
        {"matrix": "n×m"},
        st.tuples(polynomial_matrices(min_rows=1, max_rows=4, min_columns=1, max_columns=4)),
        algebra.judge_smith_form,
        "The result is the Smith form, up to a constant factor in each entry.",
        expect=lambda x: Expectation(Exactly(PolyMatrix.diagonal(x.invariant_factors(), x.shape))),
    ),
    _check(
        "gcrd",
        {"first": "p×n", "second": "m×n"},
        _with_common_factor(),
        algebra.judge_gcrd,
        "The rows of the result generate the same module as the rows of both matrices.",
        accepts=lambda first, second: first.shape[1] == second.shape[1],
    ),
    _check(
        "right_fraction",
        {"system": "tf"},
        cases.singles("tf"),
        algebra.judge_right_fraction,
        "The result is a right coprime (N, D) with G = N D⁻¹.",
        improper=improper.singles(),
        max_order=LARGE,
    ),
    _check(
        "stability_indices",
        {"system": "tf"},
        _injective(),
        algebra.judge_stability_indices,
        "The result lists Hammer's stability indices σ.",
        accepts=lambda system: (
            hypotheses.has_stability_indices(system) and hypotheses.has_rational_split(system)
        ),
        expect=lambda system: Expectation(Exactly(system.transfer_matrix().stability_indices())),
        max_order=LARGE,
    ),
]
