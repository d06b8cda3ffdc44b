"""SymPy's expressions, matrices and control systems, in both directions."""

from fractions import Fraction
from importlib import import_module
from typing import Any

from lti_oracle.algebra.function_matrices import RationalMatrix
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.errors import FormatError, UndefinedError
from lti_oracle.systems.models import StateSpace, TransferMatrix


def is_sympy(value: object) -> bool:
    return any(kind.__module__.startswith("sympy.") for kind in type(value).__mro__)


def read(value: Any) -> StateSpace | TransferMatrix:
    """An expression in z is in discrete time, with period 1 unless the object has its own."""
    period = _number(value.sampling_time) if hasattr(value, "sampling_time") else None
    if hasattr(value, "state_matrix"):
        A, B, C, D = (
            Matrix([list(map(_number, row)) for row in part.tolist()], part.shape)
            for part in value.args[:4]
        )
        return StateSpace(A, B, C, D, period or 0)
    variable = getattr(value, "var", None)
    matrix = _expressions(value)
    symbols = sorted(matrix.free_symbols, key=lambda x: (x.name not in ("s", "z"), x.name))
    variable = symbols[0] if variable is None and symbols else variable
    if others := [symbol.name for symbol in symbols if symbol != variable]:
        raise FormatError(f"the free symbol {others[0]} needs a value")
    rows = [[_function(entry, variable) for entry in row] for row in matrix.tolist()]
    dt = int(str(variable) == "z") if period is None else period
    return TransferMatrix(RationalMatrix(rows, matrix.shape), dt)


def _expressions(value: Any) -> Any:
    sympy = import_module("sympy")
    if hasattr(value, "var"):
        value = value.doit()
        if hasattr(value, "state_matrix"):
            raise FormatError("an interconnection of state-space systems: pass its doit()")
        rows = [[value]] if hasattr(value, "to_expr") else value.args[0]
        return sympy.Matrix([[entry.num / entry.den for entry in row] for row in rows])
    return value if hasattr(value, "tolist") else sympy.Matrix([[value.as_expr()]])


def _number(value: Any) -> Fraction:
    if not (value.is_Rational or value.is_Float):
        raise FormatError(f"{value!s:.60} is not a rational number")
    exact = import_module("sympy").Rational(value)
    return Fraction(int(exact.p), int(exact.q))


def _function(entry: Any, variable: Any) -> RationalFunction:
    """By the tree itself: SymPy's own simplification would round a Float."""
    if entry == variable:
        return RationalFunction([1, 0])
    if entry.is_Add or entry.is_Mul:
        total, *others = (_function(part, variable) for part in entry.args)
        for part in others:
            total = total + part if entry.is_Add else total * part
        return total
    if entry.is_Pow and entry.exp.is_Integer:
        return _function(entry.base, variable) ** int(entry.exp)
    if entry.free_symbols:
        raise FormatError(f"{entry!s:.60} is not rational in {variable}; a delay is not supported")
    return RationalFunction(_number(entry))


def write(system: StateSpace | TransferMatrix) -> Any:
    sympy = import_module("sympy")
    if isinstance(system, StateSpace):
        if system.dt:
            raise UndefinedError("SymPy's StateSpace is continuous: pass system.transfer_matrix()")
        parts = (
            sympy.Matrix(*part.shape, [x for row in part.tolist() for x in row])
            for part in system._parts().values()
        )
        return import_module("sympy.physics.control").StateSpace(*parts)
    variable = sympy.Symbol(system.variable)

    def expression(poly: Poly) -> Any:
        return sympy.Poly(poly.coefficients(), variable).as_expr()

    entries = (entry for row in system.matrix.tolist() for entry in row)
    quotients = [expression(x.numerator) / expression(x.denominator) for x in entries]
    return sympy.Matrix(*system.shape, quotients)
