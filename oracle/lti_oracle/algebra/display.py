"""Numbers, polynomials and tables as plain text and as LaTeX."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly


def number_latex(value: fmpq) -> str:
    if value.q == 1:
        return str(value)
    return rf"{'-' if value < 0 else ''}\frac{{{abs(value.p)}}}{{{value.q}}}"


def polynomial_text(poly: fmpq_poly, variable: str, *, latex: bool = False) -> str:
    text = ""
    for power in range(poly.degree(), -1, -1):
        coefficient = poly[power]
        if not coefficient:
            continue
        factors = []
        if abs(coefficient) != 1 or power == 0:
            factors.append(number_latex(abs(coefficient)) if latex else str(abs(coefficient)))
        if power == 1:
            factors.append(variable)
        elif power > 1:
            factors.append(f"{variable}^{{{power}}}" if latex else f"{variable}^{power}")
        if text:
            text += " - " if coefficient < 0 else " + "
        elif coefficient < 0:
            text = "-"
        text += (" " if latex else "*").join(factors)
    return text or "0"


def quotient_text(num: fmpq_poly, den: fmpq_poly, variable: str, *, latex: bool = False) -> str:
    top, bottom = (polynomial_text(part, variable, latex=latex) for part in (num, den))
    if den.is_one():
        return top
    if latex:
        return rf"\frac{{{top}}}{{{bottom}}}"
    top = f"({top})" if " " in top or "/" in top else top
    bottom = f"({bottom})" if any(sign in bottom for sign in " */-") else bottom
    return f"{top}/{bottom}"


def table_text(cells: Sequence[Sequence[str]], shape: tuple[int, int]) -> str:
    if 0 in shape:
        return f"[] ({shape[0]}×{shape[1]})"
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "[" + ", ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) + "]"
        for row in cells
    )


def table_latex(cells: Sequence[Sequence[str]]) -> str:
    return r"\begin{bmatrix}" + r" \\ ".join(" & ".join(row) for row in cells) + r"\end{bmatrix}"
