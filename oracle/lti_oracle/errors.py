"""What the oracle raises when it cannot answer."""


class OracleError(ValueError):
    """Base class of the oracle's own errors."""


class ShapeError(OracleError):
    """Dimensions or time bases do not fit together."""


class SingularError(OracleError):
    """An inverse, a value or a closed loop does not exist."""


class UndefinedError(OracleError):
    """The quantity is not defined for this input; the message names the missing hypothesis."""


class IrrationalSplitError(OracleError):
    """An irreducible factor has both stable and unstable roots, so no rational split exists."""


class LimitError(OracleError):
    """An exact decision about algebraic numbers would pass a stated limit."""


class UndecidedError(OracleError):
    """The bounds of an interval are too wide to tell how a comparison comes out."""


class FormatError(OracleError):
    """A file, an expression or a number cannot be read."""
