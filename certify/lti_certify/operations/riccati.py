"""Algebraic Riccati equations with a cross term, in continuous and in discrete time."""

from lti_certify.arguments import Matrices
from lti_certify.cases import weights
from lti_certify.checks.reference import Reference
from lti_certify.judge.answers import read_matrix
from lti_certify.judge.riccati import RiccatiProblem
from lti_certify.specifications.bundled import Cases
from lti_certify.specifications.operation import operation
from lti_oracle import Matrix

_KINDS = {
    "A": Matrices("n", "n"),
    "B": Matrices("n", "m"),
    "Q": Matrices("n", "n"),
    "R": Matrices("m", "m"),
    "S": Matrices("n", "m"),
}


def _cases(discrete: bool) -> Cases:
    def accepts(A: Matrix, B: Matrix, Q: Matrix, R: Matrix, S: Matrix) -> bool:
        fits = A.shape == (B.shape[0],) * 2
        return fits and weights.has_optimum(weights.driven(A, B, discrete), Q, R, S)

    return Cases(
        weights.planted_problems(discrete),
        weights.physical_problems(discrete),
        accepts=accepts,
        around=lambda x: weights.problems_around(x) if bool(x.dt) == discrete else (),
        subject=lambda A, B, *_: weights.driven(A, B, discrete),
    )


@operation(_cases(discrete=False), **_KINDS)
def care(A: Matrix, B: Matrix, Q: Matrix, R: Matrix, S: Matrix) -> Reference:
    """The result is the stabilizing X with AᵀX + XA − (XB + S)R⁻¹(XB + S)ᵀ + Q = 0."""
    return _solution(RiccatiProblem(weights.driven(A, B, discrete=False), Q, R, S))


@operation(_cases(discrete=True), **_KINDS)
def dare(A: Matrix, B: Matrix, Q: Matrix, R: Matrix, S: Matrix) -> Reference:
    """The result is the stabilizing X = AᵀXA − (AᵀXB + S)(R + BᵀXB)⁻¹(AᵀXB + S)ᵀ + Q."""
    return _solution(RiccatiProblem(weights.driven(A, B, discrete=True), Q, R, S))


def _solution(problem: RiccatiProblem) -> Reference:
    return Reference(
        lambda answer: problem.judge_solution(read_matrix(answer, problem.Q.shape)),
        problem.expect_solution,
        problem.judge_refusal,
    )
