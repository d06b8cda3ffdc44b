"""Exact answers about linear time-invariant systems. The names in `__all__` are the public API."""

from lti_oracle.algebra.divisors import CommonDivisor, gcld, gcrd
from lti_oracle.algebra.forms import (
    NormalForm,
    column_reduce,
    hermite_form,
    popov_form,
    row_reduce,
    smith_form,
    smith_mcmillan_form,
)
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.poly_matrix import PolyMatrix
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.rational_matrix import RationalMatrix
from lti_oracle.algebra.regions import Disc, HalfPlane, RootCount
from lti_oracle.algebra.roots import Root, roots
from lti_oracle.errors import (
    FormatError,
    IrrationalSplitError,
    OracleError,
    ShapeError,
    SingularError,
    UndefinedError,
)
from lti_oracle.io.files import load
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.connect import feedback, parallel, series
from lti_oracle.systems.loop import Loop
from lti_oracle.systems.state_space import StateSpace
from lti_oracle.systems.transfer import TransferMatrix

__all__ = [
    "CommonDivisor",
    "Disc",
    "FormatError",
    "HalfPlane",
    "IrrationalSplitError",
    "Loop",
    "Matrix",
    "NormalForm",
    "OracleError",
    "Poly",
    "PolyMatrix",
    "RationalFunction",
    "RationalMatrix",
    "Root",
    "RootCount",
    "ShapeError",
    "SingularError",
    "StateSpace",
    "TransferCoefficients",
    "TransferMatrix",
    "UndefinedError",
    "column_reduce",
    "feedback",
    "gcld",
    "gcrd",
    "hermite_form",
    "load",
    "parallel",
    "popov_form",
    "roots",
    "row_reduce",
    "series",
    "smith_form",
    "smith_mcmillan_form",
]
