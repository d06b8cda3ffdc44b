"""The jobs in SymPy's DomainMatrix, on FLINT's integers. As a script, it times one route."""

import pickle
import sys
from collections.abc import Callable
from math import prod
from typing import Any

from jobs import timed
from sympy import QQ, ZZ, Symbol
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.normalforms import invariant_factors

from lti_oracle import Matrix, Poly

INTEGRAL, RATIONAL = ZZ[Symbol("s")], QQ[Symbol("s")]
s = INTEGRAL.gens[0]


def _converted(value: Any) -> Any:
    if isinstance(value, Poly):
        return INTEGRAL.ring.from_list(list(map(int, value.coefficients())))
    if isinstance(value, Matrix):
        return DomainMatrix([[ZZ(int(x)) for x in row] for row in value.tolist()], value.shape, ZZ)
    rows = [list(map(_converted, row)) for row in value.tolist()]
    return DomainMatrix(rows, value.shape, INTEGRAL)


def _factors(P: Any) -> Any:
    return invariant_factors(P.convert_to(RATIONAL))


def _ends(N: Any, d: Any) -> Any:
    pairs = [factor.cancel(RATIONAL.convert_from(d, INTEGRAL)) for factor in _factors(N)]
    return [prod(pair[side] for pair in pairs) for side in (1, 0)]


def _solved(A: Any, B: Any, C: Any) -> Any:
    pencil = DomainMatrix.eye(A.shape[0], INTEGRAL).to_dense() * s - A.convert_to(INTEGRAL)
    above, below = pencil.solve_den(B.convert_to(INTEGRAL))
    return C.convert_to(INTEGRAL) * above, below


def _horner(A: Any, B: Any, C: Any) -> Any:
    poles, X, terms = A.charpoly(), B, []
    for coefficient in poles[1:]:
        terms.append((C * X).to_list_flat())
        X = A * X + B * coefficient
    entries = [INTEGRAL.ring.from_list(list(x)) for x in zip(*terms, strict=True)]
    shape = C.shape[0], B.shape[1]
    return DomainMatrix.from_list_flat(entries, shape, INTEGRAL), INTEGRAL.ring.from_list(poles)


def _closed(A: Any, B: Any, C: Any, F: Any, G: Any, H: Any) -> Any:
    return A.hstack(-B * H).vstack((G * C).hstack(F)), B.vstack(G * ZZ(0)), C.hstack(H * ZZ(0))


def _mark(found: Any) -> Any:
    rows, below = found[0].to_list(), found[1]
    return [*sum(map(sum, rows)).cancel(below), *rows[-1][0].cancel(below)]


# For each job: the code, its summary, and whether it is scripted.
ROUTES: dict[str, list[tuple[Callable[..., Any], Callable[[Any], Any], bool]]] = {
    "Determinant": [
        (lambda P: P.det(), lambda x: [x], False),
        (lambda P: P.charpoly()[-1], lambda x: [x], False),
    ],
    "Invariant factors": [(_factors, list, False)],
    "Transfer matrix": [(_solved, _mark, False), (_horner, _mark, True)],
    "Poles and zeros": [(_ends, list, False)],
    "Closed loop": [
        (lambda *parts: _solved(*_closed(*parts)), _mark, False),
        (lambda *parts: _horner(*_closed(*parts)), _mark, True),
    ],
}

if __name__ == "__main__":
    operands = pickle.load(sys.stdin.buffer)
    run, summary, _ = ROUTES[sys.argv[1]][int(sys.argv[2])]
    seconds, result = timed(run, lambda: tuple(map(_converted, operands.values())))
    print(1000 * seconds, *summary(result), sep="\n")
