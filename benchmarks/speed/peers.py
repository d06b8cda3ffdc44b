"""The jobs in PARI/GP and Singular. Each runs in a process of its own, and times itself.

A route sets R, and its summary lists the polynomials that `jobs.py` compares. A scripted route is
the oracle's own algorithm, or a like one, in the peer's language.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from lti_oracle import Poly

# How long each contender repeats its call.
WINDOW_MS = 100


class Route(NamedTuple):
    code: str
    summary: str
    is_scripted: bool = False


class Peer(NamedTuple):
    command: tuple[str, ...]
    routes: dict[str, list[Route]]
    script: Callable[[dict[str, Any], Route], str]


_GP_HELPERS = """
mark(G, d) = my(x = vecsum(concat(Vec(G))~) / d, y = G[#G~, 1] / d); \
  [numerator(x), denominator(x), numerator(y), denominator(y)];
horner(A, B, C) = my(p = charpoly(A, 's), X = B, N = 0); \
  forstep(k = #A - 1, 0, -1, N = N * 's + C * X; X = A * X + polcoef(p, k) * B); [N, p];
closed() = [matconcat([A, -B * H; G * C, F]), matconcat([B; 0 * G]), matconcat([C, 0 * H])];
ends(e) = [vecprod([denominator(x / d) | x <- e]), vecprod([numerator(x / d) | x <- e])];
hankel() = my(m = #N, k = degree \\ m, M = (N * 's^(2 * k)) \\ d, K); \
  K = matker(matconcat(matrix(k, k + 1, i, j, apply(x -> polcoef(x, 2 * k + 1 - i - j), M)))); \
  K = sum(j = 0, k, K[j * m + 1 .. j * m + m, ] * 's^j); [(N * K) \\ d, K];
"""
_GP_ROUTES = {
    "Determinant": [Route("R = matdet(P)", "[R]"), Route("R = matdet(P, 1)", "[R]")],
    "Invariant factors": [Route("R = matsnf(P, 2)", "Vecrev(R)")],
    "G.c.r.d.": [Route("R = mathnf(matconcat([P; Q])~)", "[matdet(R)]")],
    "Transfer matrix": [
        Route("R = C * matsolve('s - A, B)", "mark(R, 1)"),
        Route("R = horner(A, B, C)", "mark(R[1], R[2])", True),
    ],
    "Coprime fraction": [Route("R = hankel()", "[matdet(R[2])]", True)],
    "Poles and zeros": [Route("R = ends(matsnf(N, 2))", "R")],
    "Closed loop": [
        Route("R = closed(); R = R[3] * matsolve('s - R[1], R[2])", "mark(R, 1)"),
        Route("R = closed(); R = horner(R[1], R[2], R[3])", "mark(R[1], R[2])", True),
    ],
}


def _gp(operands: dict[str, Any], route: Route) -> str:
    def text(value: Any) -> str:
        if isinstance(value, Poly | int):
            return str(value)
        return f"[{'; '.join(', '.join(map(str, row)) for row in value.tolist())}]"

    return "\n".join(
        [
            "s; default(nbthreads, 1);",
            *(f"{name} = {text(value)};" for name, value in operands.items()),
            _GP_HELPERS,
            f"n = 0; t = getwalltime(); until(getwalltime() - t > {WINDOW_MS}, {route.code}; n++);",
            'print(getwalltime() - t, "/", n);',
            f"foreach({route.summary}, x, print(x));",
        ]
    )


_SINGULAR_HELPERS = """
proc lowest(poly a, poly b) { poly g = gcd(a, b); return(list(a / g, b / g)); }
proc mark(list x) {
  matrix M = x[1]; poly total; int i, j;
  for (i = 1; i <= nrows(M); i++) { for (j = 1; j <= ncols(M); j++) { total = total + M[i, j]; } }
  return(lowest(total, x[2]) + lowest(M[nrows(M), 1], x[2]));
}
proc diagonal(matrix M) {
  list e; for (int i = 1; i <= nrows(M); i++) { e[i] = M[i, i]; } return(e);
}
proc ends(list e) {
  poly p = 1; poly z = 1; list x;
  for (int i = 1; i <= size(e); i++) { x = lowest(e[i], d); z = z * x[1]; p = p * x[2]; }
  return(list(p, z));
}
proc horner(matrix a, matrix b, matrix c) {
  int n = nrows(a); poly p = det(s * unitmat(n) - a); matrix w = coeffs(p, s);
  matrix x = b; matrix y[nrows(c)][ncols(b)];
  for (int k = n; k >= 1; k--) { y = y * s + c * x; x = a * x + w[k, 1] * b; }
  return(list(y, p));
}
proc closed() {
  matrix a = transpose(concat(transpose(concat(A, -B * H)), transpose(concat(G * C, F))));
  return(horner(a, transpose(concat(transpose(B), 0 * transpose(G))), concat(C, 0 * H)));
}
"""
_SINGULAR_ROUTES = {
    "Determinant": [Route("list R = det(P)", "R"), Route('list R = det(P, "Bareiss")', "R")],
    "Invariant factors": [Route("list R = diagonal(smith(P))", "R")],
    "G.c.r.d.": [
        Route(
            f"matrix R = {basis}(module(concat(transpose(P), transpose(Q))))",
            "list(det(matrix(interred(module(R)))))",
        )
        for basis in ("std", "slimgb")
    ],
    "Transfer matrix": [Route("list R = horner(A, B, C)", "mark(R)", True)],
    "Coprime fraction": [
        Route(
            "matrix R = modulo(module(N), module(d * unitmat(nrows(N))))",
            "list(det(matrix(interred(std(module(R))))))",
        )
    ],
    "Poles and zeros": [Route("list R = ends(diagonal(smith(N)))", "R")],
    "Closed loop": [Route("list R = closed()", "mark(R)", True)],
}


def _singular(operands: dict[str, Any], route: Route) -> str:
    def declared(name: str, value: Any) -> str:
        if isinstance(value, Poly | int):
            return f"poly {name} = {value};"
        entries = ", ".join(str(x) for row in value.tolist() for x in row)
        return f"matrix {name}[{value.shape[0]}][{value.shape[1]}] = {entries};"

    return "\n".join(
        [
            'LIB "matrix.lib"; LIB "jacobson.lib"; option(noredefine);',
            "ring r = 0, s, (dp, C); short = 0;",
            *(declared(name, value) for name, value in operands.items() if name != "degree"),
            _SINGULAR_HELPERS,
            "int n; int t = rtimer;",
            f"while (n == 0 or rtimer - t <= {WINDOW_MS}) {{ {route.code}; n++; }}",
            'print(string(rtimer - t) + "/" + string(n));',
            f"list found = {route.summary};",
            "for (n = 1; n <= size(found); n++) { print(string(found[n])); } quit;",
        ]
    )


PEERS = {
    "PARI/GP": Peer(("gp", "-q", "-f", "-s", "1G"), _GP_ROUTES, _gp),
    "Singular": Peer(("Singular", "-q", "-t", "--ticks-per-sec=1000"), _SINGULAR_ROUTES, _singular),
}
