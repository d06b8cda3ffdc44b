"""The functions of MATLAB that a script may use on its way to a system, and those of design."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from lti_oracle.algebra.interval import Interval
from lti_oracle.algebra.matrix import Matrix
from lti_oracle.design.placement import ackermann
from lti_oracle.errors import FormatError
from lti_oracle.io import limits
from lti_oracle.io.scripts import matrices, rounding
from lti_oracle.io.scripts.names import DELAYS, MAKE_OTHER_SYSTEMS, MAKE_SYSTEMS
from lti_oracle.io.scripts.sampling import Sampling
from lti_oracle.io.scripts.values import (
    Several,
    Unordered,
    Value,
    from_pairs,
    parts,
    real,
    scalar,
    undelayed,
)
from lti_oracle.systems import cancellation, margins
from lti_oracle.systems.delayed import Delayed
from lti_oracle.systems.effort import Size
from lti_oracle.systems.models import StateSpace, TransferMatrix
from lti_oracle.systems.riccati_equations import enclose_riccati

_METHODS = {
    *MAKE_SYSTEMS,
    *matrices.MATRICES,
    *("dss", "filt", "pid", "pidstd", "c2d", "d2c", "pade", "ssdata", "tfdata", "tf2ss", "ss2tf"),
    *("place", "acker", "lqr", "dlqr", "lqi", "dcgain", "evalfr", "margin", "pole", "zero", "eig"),
    *("exp", "isstable", "bode", "freqresp", "sym2poly"),
}
_BY_ENTRY = {*rounding.ELEMENTARY, *matrices.EXACT, "real", "imag", "conj"}
_NAMES = {*_METHODS, *_BY_ENTRY, *matrices.TOTALS}
_BASIC = {*MAKE_SYSTEMS, "zeros", "ones", "eye", "diag", "blkdiag", "inv", "conv", "poly"}
# The α in 1/s = T (αz + 1 − α)/(z − 1).
_FORMULAS: dict[str, Fraction | int] = {
    "forwardeuler": 0,
    "backwardeuler": 1,
    "trapezoidal": Fraction(1, 2),
}
_ZERO, _ONE = Matrix([[0]]), Matrix([[1]])


class Functions(Sampling):
    def __init__(self, period: Fraction | None) -> None:
        super().__init__(period)
        # Most calls are only for show. They must not use up what the system itself needs.
        self._own, self._spare = self.budget, limits.Budget()

    @staticmethod
    def follows(name: str) -> bool:
        return name in _NAMES

    def named(self, name: str) -> Callable[..., Value]:
        if name.lower() in ("nan", "inf"):
            raise FormatError("a number must be finite")
        if name not in _NAMES:
            if name in MAKE_OTHER_SYSTEMS:
                raise FormatError(f"{name} is not followed")
            raise FormatError(f"{name!r:.40} is no variable so far, and no function that is read")
        generic: Callable[..., Value] = self.exactly if name in matrices.EXACT else self.elementary
        generic = self.total if name in matrices.TOTALS else generic
        function: Callable[..., Value] = (
            getattr(self, f"_{name}") if name in _METHODS else partial(generic, name)
        )

        def call(*given: Value) -> Value:
            if name in _BY_ENTRY and len(given) == 1 and isinstance(given[0], Unordered):
                return Unordered(function(given[0].column))
            if name in ("ctrb", "obsv") and len(given) == 1:
                given = self.field(given[0], "A"), self.field(given[0], "BC"[name == "obsv"])
            usual = self.budget
            self.budget = self._spare if usual is self._own and name not in _BASIC else usual
            try:
                return function(*given)
            finally:
                self.budget = usual

        return call

    def _exp(self, value: Value) -> Value:
        if not self.is_system(value):
            return self.elementary("exp", value)
        if not isinstance(value, TransferMatrix) or value.shape != (1, 1) or value.dt:
            raise FormatError("exp of a system is read only as a delay, as in exp(-0.2*s)")
        power = cancellation.Written(value[0, 0].numerator, value[0, 0].denominator)
        return cancellation.of_entries([[power.exponential()]], (1, 1), value.dt)

    def _pid(self, *given: Value) -> Value:
        """By the operators alone, so that its gains may vary."""
        if len(given) == 1 and self.is_system(given[0]):
            return given[0]
        count = next((k for k, x in enumerate(given) if isinstance(x, str)), len(given))
        Kp, Ki, Kd, Tf = (*given[:count], *(_ONE, _ZERO, _ZERO, _ZERO)[count:])[:4]
        if any(self.shape_of(x) != (1, 1) or self.is_system(x) for x in (Kp, Ki, Kd, Tf)):
            raise TypeError
        labels = (str(x).lower() for x in given[count::2])
        options = dict(zip(labels, given[count + 1 :: 2], strict=True))
        formulas = [str(options.pop(f"{x}formula", "ForwardEuler")).lower() for x in "id"]
        if {*formulas} - {*_FORMULAS} or options.keys() & DELAYS:
            raise TypeError
        period = self._timed((*given[4:count], *(x for pair in options.items() for x in pair)), 0)
        # Each stands for s. A quotient has no pole if its gain is 0.
        slow, fast = (
            self._tf(Matrix([[1, -1]]), Matrix([[x, 1 - x]]) * period, Matrix([[period]]))
            if period
            else self._tf("s")
            for x in (_FORMULAS[name] for name in formulas)
        )
        rate = self.apply("/", Kd, self.apply("+", Tf, self.apply("/", _ONE, fast)))
        return self.monic(self.apply("+", self.apply("+", Kp, self.apply("/", Ki, slow)), rate))

    def _pidstd(self, Kp: Value, Ti: Value, Td: Value = _ZERO, *rest: Value) -> Value:
        Tf = self.apply("/", Td, rest[0]) if rest else _ZERO
        return self._pid(Kp, self.apply("/", Kp, Ti), self.apply("*", Kp, Td), Tf, *rest[1:])

    def _pair(self, A: Value, B: Value, is_discrete: bool = False) -> StateSpace:
        pair = StateSpace(real(A), real(B), Matrix.zeros(1, real(A).shape[0]), dt=int(is_discrete))
        self.ordered(pair)
        return pair

    def _place(self, A: Value, B: Value, poles: Value) -> Value:
        pair, wanted = self._pair(A, B), self._from_roots(poles)
        if pair.ninputs != 1:
            raise FormatError("with several inputs, the gain that places the poles is not unique")
        if wanted.degree() != pair.nstates or not pair.is_controllable():
            raise FormatError("placement needs a controllable pair, and a pole for each state")
        # The inverse of [B, AB, …] has about n² times the bits of an entry, in each of its own.
        self.budget.spend(4 * pair.nstates**4 * (Size.of(pair).bits + 4))
        return ackermann(pair.A, pair.B, wanted)

    _acker = _place

    def _optimum(self, pair: StateSpace, Q: Value, R: Value, N: Value | None = None) -> Value:
        # MATLAB takes the symmetric part of a weight, and a number for that multiple of I.
        Q, R = (
            Matrix.identity(size) * x[0, 0] if x.shape == (1, 1) else (x + x.transpose()) * 0.5
            for x, size in zip((real(Q), real(R)), pair.B.shape, strict=True)
        )
        cross = None if N is None or real(N).is_zero() else real(N)
        self.charge_order(pair.nstates, Q, R, *([] if cross is None else [cross]))
        found = enclose_riccati(pair.A, pair.B, Q, R, cross, discrete=bool(pair.dt), bits=128)
        cost, gain = (rounding.nearest_matrix(x, found.radius) for x in found.centre)
        return Several([gain, cost, self._eig(pair.A - pair.B @ gain)])

    def _lqr(self, first: Value, *rest: Value) -> Value:
        if not self.is_system(first):
            return self._optimum(self._pair(first, rest[0]), *rest[1:])
        A, B, _, _ = self.matrices_of(first).values()
        return self._optimum(self._pair(A, B, bool(scalar(self.field(first, "Ts")))), *rest)

    def _dlqr(self, A: Value, B: Value, *weights: Value) -> Value:
        return self._optimum(self._pair(A, B, is_discrete=True), *weights)

    def _lqi(self, system: Value, *weights: Value) -> Value:
        """The integrals of r − y are the last states."""
        (A, B, C, D), dt = self.matrices_of(system).values(), scalar(self.field(system, "Ts"))
        kept = Matrix.identity(C.shape[0]) * int(bool(dt))
        whole = Matrix.block([[A, C.transpose() * 0], [C * -(dt or 1), kept]])
        pair = self._pair(whole, Matrix.block([[B], [D * -(dt or 1)]]), bool(dt))
        return self._optimum(pair, *weights)

    def _dcgain(self, system: Value) -> Value:
        plant = self.ordered(undelayed(system))
        return self._evalfr(plant, Matrix([[plant.dc_point]]))

    def _evalfr(self, system: Value, point: Value) -> Value:
        x, y = self.ordered(system).transfer_matrix().evaluate(*map(scalar, parts(point)))
        rows = zip(x.tolist(), y.tolist(), strict=True)
        return from_pairs([list(zip(*row, strict=True)) for row in rows], x.shape)

    def _freqresp(self, system: Value, frequency: Value) -> Value:
        point = from_pairs([[(Fraction(0), scalar(frequency))]], (1, 1))
        if period := self.ordered(system).dt:
            point = self.elementary("exp", self.apply("*", point, Matrix([[period]])))
        return self._evalfr(system, point)

    def _bode(self, system: Value, frequency: Value) -> Value:
        gain = self.elementary("abs", self._freqresp(undelayed(system), frequency))
        return Several([gain, "the turn on which bode puts a phase is not known: use angle"])

    def _modes(self, system: Value) -> StateSpace | TransferMatrix:
        """A factor that has cancelled here would be among MATLAB's poles and zeros."""
        plant = self.ordered(system)
        if isinstance(plant, TransferMatrix):
            written = self._as_written(plant)
            if not written or written.den.degree() != plant.matrix.denominator.degree():
                raise FormatError("MATLAB may keep a factor that cancels: apply minreal first")
        return plant

    def _pole(self, system: Value) -> Value:
        return self.roots_of(self._modes(system).pole_polynomial())

    def _zero(self, system: Value) -> Value:
        return self.roots_of(self._modes(system).zero_polynomial())

    def _eig(self, value: Value) -> Value:
        if self.is_system(value):
            return self._pole(value)
        self.charge_order(real(value).shape[0], value)
        return self.roots_of(real(value).characteristic_polynomial())

    def _isstable(self, system: Value) -> Value:
        return Matrix([[int(self.ordered(undelayed(system)).is_stable())]])

    def _margin(self, loop: Value) -> Value:
        """Releases choose differently among several crossovers, so there must be one."""
        plant = self.ordered(undelayed(loop))
        whole = loop if isinstance(loop, Delayed) else plant
        found = margins.gain_margins(whole, 128), margins.phase_margins(whole, 128)

        def number(bounds: Interval | None) -> Value:
            if bounds is None:
                return "margin is followed only where there is one crossover"
            return Matrix([[rounding.nearest(bounds.lower, bounds.upper - bounds.lower)]])

        each = [tuple(x[0]) if len(x) == 1 else (None, None) for x in found]
        return Several([number(x[k]) for k in (0, 1) for x in each])
