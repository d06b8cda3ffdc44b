"""Why an answer got its verdict. Reports store these words, and conventions name them."""

from enum import StrEnum
from typing import Self


class Reason(StrEnum):
    NONE = ""
    VALUE = "value"
    SENSITIVE = "sensitive"
    MALFORMED = "malformed"
    SHAPE = "shape"
    DT = "dt"
    NOT_FINITE = "not-finite"
    NOT_REAL = "not-real"
    IMPOSSIBLE = "impossible"
    TOO_MANY = "too-many"
    TOO_FEW = "too-few"
    NEARBY_ZERO = "nearby-zero"
    RISE_TIME = "rise-time"
    SETTLING_TIME = "settling-time"
    OVERSHOOT = "overshoot"
    FINAL_VALUE = "final-value"
    COARSE_GRID = "coarse-grid"
    POLES = "poles"
    NOT_IN_FORM = "not-in-form"
    EQUAL_VALUES_DROPPED = "equal-values-dropped"
    PHANTOM_ZERO = "phantom-zero"
    OTHER_CROSSING = "other-crossing"
    PHANTOM_CROSSING = "phantom-crossing"
    MISSED_DEGENERACY = "missed-degeneracy"
    MISSED_VISIBLE_DEGENERACY = "missed-visible-degeneracy"
    INVENTED_DEGENERACY = "invented-degeneracy"
    BOUNDARY_CALLED_STABLE = "boundary-called-stable"
    UNSTABLE_CALLED_STABLE = "unstable-called-stable"
    STABLE_CALLED_UNSTABLE = "stable-called-unstable"
    NEAR_BOUNDARY = "near-boundary"
    FINITE = "finite"
    INFINITE = "infinite"
    INFINITE_FOR_UNSTABLE = "infinite-for-unstable"
    POLE_MISSED = "pole-missed"
    FINITE_ENTRY_LOST = "finite-entry-lost"
    HIDDEN_POLE = "hidden-pole"
    CANCELLED_POLE = "cancelled-pole"
    NEAR_POLE = "near-pole"
    NO_GAIN_EXISTS = "no-gain-exists"
    NOT_STABILIZING = "not-stabilizing"
    NOT_COPRIME = "not-coprime"
    JUMPS = "jumps"
    LOOSE_ENCLOSURE = "loose-enclosure"
    NOT_ASSUMED = "not-assumed"
    OFF_MODEL = "off-model"
    DESIGN = "design"
    WRAP_AROUND = "wrap-around"
    OVERFLOW = "overflow"
    OVERFLOW_OSCILLATION = "overflow-oscillation"
    PAST_LIMITS = "past-limits"
    WINDUP = "windup"
    NO_RECOVERY = "no-recovery"
    CHANGED_ARGUMENT = "changed-argument"
    CHANGED_EARLIER_RESULT = "changed-earlier-result"
    DEPENDS_ON_EARLIER_CALL = "depends-on-earlier-call"
    NOT_REPEATABLE = "not-repeatable"
    EXCEPTION = "exception"
    EXIT = "exit"
    TIMEOUT = "timeout"
    PROTOCOL = "protocol"
    DECLINED = "declined"
    REFUSED = "refused"
    CONVENTION = "convention"
    OUTSIDE_DOMAIN = "outside-domain"
    OTHER_ARGUMENTS = "other-arguments"
    WATCHED_ROUNDING = "watched-rounding"
    WATCHED_PART = "watched-part"
    WATCHED_CALL = "watched-call"
    TOO_SLOW = "too-slow"
    INFLATED_ORDER = "inflated-order"
    OUT_OF_RANGE = "out-of-range"

    @classmethod
    def _missing_(cls, value: object) -> Self:
        """A part of a watched result is a reason too, and so is any word that a report holds."""
        other = str.__new__(cls, value)
        other._name_ = other._value_ = str(value)
        return other

    def __reduce_ex__(self, protocol: object) -> tuple[type[Self], tuple[str]]:
        return type(self), (self.value,)

    @property
    def is_degeneracy(self) -> bool:
        return self in (
            self.MISSED_DEGENERACY,
            self.MISSED_VISIBLE_DEGENERACY,
            self.INVENTED_DEGENERACY,
        )
