"""The functions of MATLAB that change the time base, or replace a delay."""

from fractions import Fraction

from flint import acb

from lti_oracle.algebra.enclosures import Enclosure
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.algebra.poly import Poly
from lti_oracle.algebra.rational import RationalFunction
from lti_oracle.algebra.scalars import to_fmpq
from lti_oracle.errors import FormatError
from lti_oracle.io import delays
from lti_oracle.io.scripts.models import Models, padded
from lti_oracle.io.scripts.rounding import BITS, moved_roots, nearest, nearest_matrix
from lti_oracle.io.scripts.values import Several, Value, real, scalar, whole
from lti_oracle.systems import sampling, unsampling
from lti_oracle.systems.coefficients import TransferCoefficients
from lti_oracle.systems.delayed import Delayed
from lti_oracle.systems.delayed_hold import delayed_hold
from lti_oracle.systems.models import StateSpace, System, TransferMatrix
from lti_oracle.systems.pade import pade_approximant

_METHODS = "zoh", "foh", "tustin", "bilinear", "prewarp", "matched"


class Sampling(Models):
    def __init__(self, period: Fraction | None) -> None:
        super().__init__(period)
        # Each A that rounding has made stable, or unstable.
        self._blurred: list[Matrix] = []

    def require_sharp(self, system: object) -> None:
        """A design may go on from such a system, but its own stability would be rounding's."""
        if isinstance(system, StateSpace) and system.A in self._blurred:
            raise FormatError(
                "rounding moves a pole of this system across the boundary: convert tf(sys) instead"
            )

    def ordered(self, system: Value) -> System:
        """Checks that it is small enough for work in balls."""
        if not isinstance(system, System):
            raise FormatError("expected a system with no delay")
        if isinstance(system, StateSpace):
            self.charge_order(system.nstates, system)
        else:
            self.charge_order(system.matrix.denominator.degree() * min(system.shape), system)
        return system

    def _rounded(self, found: Enclosure[StateSpace], source: System) -> System:
        """In the form of the source."""
        near = found.centre
        if isinstance(source, TransferMatrix):
            return self.monic(_rounded_function(near, source), source)
        A, B, C, D = (
            x if x == before else nearest_matrix(x, found.radius)
            for x, before in zip(near.matrices().values(), source.matrices().values(), strict=True)
        )
        rounded = StateSpace(A, B, C, D, near.dt)
        self._blurred += [A] * (rounded.is_stable() != source.is_stable())
        return rounded

    def _c2d(self, system: Value, *given: Value) -> Value:
        if isinstance(system, Matrix):
            B, time = given
            pair = self.stated(StateSpace(system, real(B), Matrix.zeros(1, system.shape[0])))
            return Several([*self.matrices_of(self._c2d(pair, time)).values()][:2])
        period, method = scalar(given[0]), _method(*given[1:2])
        if period <= 0 or len(given) > 2 + (method == "prewarp"):
            raise TypeError
        if isinstance(system, Delayed):
            return self._late(system, period, method, given)
        plant = self.ordered(system)
        self.charge(Matrix([[period]]))
        if method in ("zoh", "foh"):
            _require_moderate(plant, period)
            hold = sampling.zero_order_hold if method == "zoh" else sampling.first_order_hold
            found = self._rounded(hold(plant, period, _bits(plant)), plant)
            return self.stated(found) if method == "zoh" and id(plant) in self._stated else found
        if method == "matched":
            _require_moderate(plant, period)
            return self.monic(_matched(self._converted(plant), period), plant)
        step = period
        if method == "prewarp":
            step = nearest(sampling.prewarped_period(period, scalar(given[2]), BITS).lower)
        mapped = sampling.discretize(plant, step)  # type: ignore[type-var]
        if isinstance(mapped, StateSpace):
            return StateSpace(mapped.A, mapped.B, mapped.C, mapped.D, period)
        return self.monic(TransferMatrix(mapped.matrix, period, mapped.hidden_modes), plant)

    def _late(
        self, system: Delayed, step: Fraction, method: str, given: tuple[Value, ...]
    ) -> Value:
        """Whole samples become poles at z = 0. A hold absorbs the rest of a delay."""
        samples, rest = divmod(system.delay, step)
        found = self._c2d(system.system, *given)
        if rest:
            if method != "zoh":
                raise FormatError(f"{method} is followed only for a delay of whole samples")
            plant = self._converted(system.system)
            near = delayed_hold(plant, step, rest, _bits(plant)).centre
            found = _rounded_function(near, plant, stored=1)
        assert isinstance(found, System)
        shifted = delays.with_stated(found, {"InputDelay": samples} if samples else {}, self.budget)
        self._delayed[id(shifted)] = shifted, system, {}
        return shifted

    def _d2c(self, system: Value, how: Value = "zoh") -> Value:
        plant, method = self.ordered(system), _method(how)
        if method in ("tustin", "bilinear") and not self.may_hide_samples(plant):
            return self.monic(unsampling.undo_tustin(plant), plant)  # type: ignore[type-var]
        if method != "zoh":
            raise FormatError("d2c is followed for zoh and tustin, and with no delay")
        found = self._rounded(unsampling.undo_zero_order_hold(plant, _bits(plant)), plant)
        return self.stated(found) if id(plant) in self._stated else found

    def _pade(self, delayed: Value, order: Value | None = None) -> Value:
        if (n := 1 if order is None else whole(order)) < 0:
            raise TypeError
        self.charge_order(n, Matrix([[n]]))

        def approximant(delay: Fraction) -> tuple[Poly, Poly]:
            self.charge(Matrix([[delay]]), power=n or 1)
            found = pade_approximant(delay, n)
            return found.numerator, found.denominator

        def lags(side: tuple[Fraction, ...]) -> Value:
            blocks = [RationalFunction(*approximant(x)) for x in side]
            rows = [[x * int(i == j) for j in range(len(side))] for i, x in enumerate(blocks)]
            return TransferMatrix(rows)

        if isinstance(delayed, Matrix) and scalar(delayed) >= 0:
            return Several(padded(*approximant(scalar(delayed))))
        if not isinstance(delayed, Delayed):
            return self.ordered(delayed)
        delayed.require_by_channel()
        early = self.apply("*", delayed.system, lags(delayed.input_delay))
        return self.apply("*", lags(delayed.output_delay), early)


def _method(given: Value = "zoh") -> str:
    """MATLAB takes the first letters too."""
    found = [
        x for x in _METHODS if isinstance(given, str) and given and x.startswith(given.lower())
    ]
    if not found:
        raise FormatError(f"the method {given!s:.40} is not followed")
    return found[0]


def _bits(plant: System) -> int:
    """The small coefficients of a function come from cancellation between its states."""
    return BITS + (
        64 * plant.pole_polynomial().degree() if isinstance(plant, TransferMatrix) else 0
    )


def _require_moderate(plant: System, period: Fraction) -> None:
    """An exponential outside binary64's range is not worth its time."""
    fastest = Poly([700 / period, 700 / period])
    poles = plant.pole_polynomial().compose(fastest)
    if plant.stability_region.count_roots(poles).outside:
        raise FormatError("a mode grows past every binary64 number within one period")


def _rounded_function(near: StateSpace, source: TransferMatrix, stored: int = 0) -> TransferMatrix:
    """The function of `near`, which is `source` in the other time base, with so many inputs stored.

    It is rounded in powers of s or z − 1, where fast sampling loses nothing.
    """
    if source.shape != (1, 1):
        raise FormatError("a transfer function is converted one channel at a time: use ss")
    step, shift = to_fmpq(near.dt or source.dt), Poly([1, -near.dc_point])

    def move(pole: acb) -> acb:
        return (pole * step).expm1() if near.dt else pole.log() / step

    value = near.transfer_matrix()[0, 0] * near.pole_polynomial()
    den = moved_roots(source.matrix.denominator, move).compose(shift)
    terms = value.numerator.compose(Poly([1, near.dc_point])).coefficients()
    if source.hidden_modes.degree():
        raise FormatError("it hides a mode that is not stable: convert its ss, or its minreal")
    noise = max(map(abs, terms), default=Fraction(0)) / 2 ** (_bits(source) // 2)
    rounded = [nearest(x, noise) for x in terms]
    below = den * Poly([1, 0]) ** stored
    return TransferCoefficients(
        [[Poly(rounded).compose(shift)]], [[below]], near.dt
    ).with_hidden_modes()


def _matched(plant: TransferMatrix, period: Fraction) -> TransferMatrix:
    """MATLAB sends all zeros at infinity but one to z = −1."""
    if plant.shape != (1, 1) or plant.hidden_modes.degree():
        raise FormatError("matched is followed for one channel with no hidden mode")
    sides, step = (plant[0, 0].numerator, plant[0, 0].denominator), to_fmpq(period)
    if not sides[0](0) * sides[1](0):
        raise FormatError("with a pole or zero at 0, the gain of matched depends on the release")
    num, den = (moved_roots(x, lambda z: (z * step).expm1()).compose(Poly([1, -1])) for x in sides)
    num *= Poly([1, 1]) ** max(den.degree() - num.degree() - 1, 0)
    gain = nearest(plant[0, 0](0) * den(1) / num(1))
    return TransferCoefficients([[num * gain]], [[den]], period).with_hidden_modes()
