"""Judges polynomial answers, with no tolerance. Each is compared in a form that is unique."""

from typing import Any

from lti_certify.judge import answers
from lti_certify.judge.answers import Answer
from lti_certify.judge.verdicts import PASSED, Judgement, Probe, Verdict
from lti_oracle import Poly, PolyMatrix, TransferCoefficients, hermite_form


def _texts(poly: Poly) -> list[str]:
    return [str(x) for x in poly.coefficients()]


def _table_probe(expression: str, matrix: PolyMatrix) -> Probe:
    rows = [[_texts(entry) for entry in row] for row in matrix.tolist()]
    return Probe(f"as_text({expression})", str(rows).replace("'", ""))


def _read(name: str, raw: Any, shape: tuple[int, int]) -> PolyMatrix:
    return PolyMatrix(answers.read_table(name, raw, shape, "a polynomial matrix"), shape)


def _row_basis(matrix: PolyMatrix) -> PolyMatrix:
    return hermite_form(matrix).form[: matrix.rank(), :]


def judge_polynomial(answer: Answer[Any], wanted: Poly) -> Judgement:
    found = answers.read_polynomial(answer.name, answer.value, "a polynomial")
    if found == wanted:
        return PASSED
    probe = _table_probe(f"[[{answer.name}]]", PolyMatrix([[wanted]]))
    return Judgement(Verdict.WRONG, "value", str(wanted), str(found), probe=probe)


def judge_smith_form(answer: Answer[Any], matrix: PolyMatrix) -> Judgement:
    found = _read(answer.name, answer.value, matrix.shape)
    wanted = PolyMatrix.diagonal(matrix.invariant_factors(), matrix.shape)
    if PolyMatrix([[entry.monic() for entry in row] for row in found.tolist()]) == wanted:
        return PASSED
    probe = _table_probe(f"monic_entries({answer.name})", wanted)
    return Judgement(Verdict.WRONG, "value", str(wanted), str(found), probe=probe)


def judge_gcrd(answer: Answer[Any], first: PolyMatrix, second: PolyMatrix) -> Judgement:
    found = _read(answer.name, answer.value, (answers.length(answer.value) or 0, first.shape[1]))
    wanted = _row_basis(PolyMatrix.block([[first], [second]]))
    if _row_basis(found) == wanted:
        return PASSED
    probe = _table_probe(f"row_basis({answer.name})", wanted)
    expected = f"a unimodular left multiple of\n{wanted}"
    return Judgement(Verdict.WRONG, "value", expected, str(found), probe=probe)


def judge_right_fraction(answer: Answer[Any], system: TransferCoefficients) -> Judgement:
    """All coprime fractions of one plant have the same module of columns in [N; D]."""
    parts, inputs = answers.read_parts(answer, ("N", "D")), system.shape[1]
    N = _read(f"{answer.name}[0]", parts[0], system.shape)
    D = _read(f"{answer.name}[1]", parts[1], (inputs, inputs))
    plant = system.transfer_matrix()
    wanted, found = (
        _row_basis(PolyMatrix.block([[above], [below]]).transpose())
        for above, below in (plant.right_fraction(), (N, D))
    )
    if found == wanted:
        return PASSED
    is_fraction = bool(D.det()) and plant.matrix @ D == plant.matrix.zeros(*N.shape) + N
    return Judgement(
        Verdict.WRONG,
        "not-coprime" if is_fraction else "value",
        "N =\n{}\nD =\n{}\nor both times a unimodular matrix".format(*plant.right_fraction()),
        f"N =\n{N}\nD =\n{D}",
        probe=_table_probe(f"row_basis(stacked_columns({answer.name}))", wanted),
    )


def judge_stability_indices(answer: Answer[Any], system: TransferCoefficients) -> Judgement:
    found = answers.read_integers(answer, system.shape[1]).value
    wanted = list(system.transfer_matrix().stability_indices())
    nonzero = sorted(filter(None, wanted))
    if sorted(filter(None, found)) == nonzero:
        return PASSED
    probe = Probe(f"nonzero_sorted({answer.name})", nonzero)
    return Judgement(Verdict.WRONG, "value", str(wanted), str(found), probe=probe)
