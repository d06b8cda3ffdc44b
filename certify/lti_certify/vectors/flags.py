"""What each flag of a vector says about its case."""

from lti_certify.cases.labels import Label
from lti_certify.cases.waveforms import Shape

FRAGILE = "fragile"

SIGNAL_FLAGS = dict.fromkeys(Shape, "What the input was drawn as.")
FLAGS = {
    FRAGILE: "Rounding can lead a sound method to another answer. Skip it in a plain comparison.",
    Label.CONTINUOUS: "dt is 0.",
    Label.DISCRETE: "dt is positive.",
    Label.OTHER_PERIOD: "Shows a lost or defaulted sampling period.",
    Label.SCALAR: "One input and one output.",
    Label.MULTIVARIABLE: "More than one input or output.",
    Label.NON_SQUARE: "Shows a transposition, or a product in the wrong order.",
    Label.STATIC_GAIN: "No poles: empty matrices and lists.",
    Label.FEEDTHROUGH: "The value at infinity is not zero.",
    Label.IMPROPER: "An entry grows at infinity.",
    Label.RANK_DEFICIENT: "The normal rank is below the smaller dimension.",
    Label.STABLE: "There are poles, and all are strictly stable.",
    Label.UNSTABLE_POLE: "A pole beyond the stability boundary.",
    Label.BOUNDARY_POLE: "A pole on the imaginary axis or the unit circle.",
    Label.REPEATED_POLE: "Shows a lost multiplicity.",
    Label.DEFECTIVE_POLE: "A Jordan block, whose eigenvalues rounding scatters.",
    Label.FINITE_ZERO: "There is a zero.",
    Label.POLE_AT_ZERO: "They lie in different directions, and must not be cancelled.",
    Label.UNCONTROLLABLE_MODE: "A state that no input reaches.",
    Label.UNOBSERVABLE_MODE: "A state that no output shows.",
    Label.NON_MONIC_DENOMINATOR: "Shows a missing normalisation.",
    Label.UNCANCELLED_FACTOR: "A numerator and its denominator share a root.",
    Label.LOOP_CANCELLATION: "A pole of one path is a zero of the other.",
    Label.ALGEBRAIC_LOOP: "An algebraic loop.",
    Label.SHARED_DYNAMICS: "The first two systems have the same poles.",
    Label.SEVERAL_INVARIANT_FACTORS: "The Smith form has more than one entry that is not constant.",
    Label.SLOW_DYNAMICS: "All modes are slower than 1/32: shows an absolute tolerance.",
    Label.FAST_DYNAMICS: "All modes are faster than 32.",
    Label.LARGE: "More than 12 states, so the flags for structure are left out.",
    Label.STIFF: "The fastest mode is over 256 times the slowest.",
    Label.BADLY_SCALED: "The entries span a factor of over 4096.",
}
