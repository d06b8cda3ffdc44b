"""The worker of a target: started on demand, and replaced when it is lost."""

import itertools
import platform
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from lti_certify.core.errors import CannotRun
from lti_certify.core.reasons import Reason
from lti_certify.targets.channel import Channel, WorkerLost
from lti_certify.targets.locate import Target, bundled
from lti_certify.targets.offer import Offer
from lti_certify.targets.wire import PROTOCOL, decode

_LOAD_SECONDS = 60.0


@dataclass(frozen=True)
class Refusal:
    """The target raised an error or, if `declined`, said that the input is outside its scope."""

    declined: bool
    message: str
    site: str = ""


@dataclass(frozen=True)
class Misconduct:
    """A result from a call that wrote to what its caller holds."""

    result: Any
    # The index of an argument that it changed, and the operation whose last result it changed.
    changed: int | None
    overwrote: str | None


class Explanation(NamedTuple):
    warning: str = ""
    # The functions that ran, ending with the outermost; or the line that raised an error.
    route: tuple[str, ...] = ()


class Respondent(Protocol):
    """What gives a target's answers: its worker, or a file of them."""

    timeout: float

    def offer(self) -> Offer: ...

    def call(self, operation: str, arguments: list[Any], column_major: bool, tries: int) -> Any: ...

    def explain(self, operation: str, arguments: list[Any]) -> Explanation: ...

    def close(self) -> None:
        """Forgets all earlier calls."""


class Worker:
    def __init__(self, target: Target, timeout: float) -> None:
        self.target, self.timeout = target, timeout
        self._channel: Channel | None = None
        self._ids = itertools.count()
        self._offer: Offer | None = None
        self._environment: dict[str, str] = {}
        self._other: Worker | None = None

    def offer(self) -> Offer:
        """Loads the target the first time. Raises CannotRun if that fails."""
        if self._offer is None:
            self._offer = self._start()
        return self._offer

    def call(
        self, operation: str, arguments: list[Any], column_major: bool = False, tries: int = 1
    ) -> Any:
        """The decoded result, or a Refusal. Raises WorkerLost if there is neither.

        A call that times out gets up to so many `tries`, each in a new process.
        """
        request = {"operation": operation, "arguments": arguments}
        try:
            return self._call(request | ({"column_major": True} if column_major else {}))
        except WorkerLost as lost:
            if lost.reason != Reason.TIMEOUT or tries <= 1:
                raise
        return self.call(operation, arguments, column_major, tries - 1)

    def explain(self, operation: str, arguments: list[Any]) -> Explanation:
        """Makes the call once more, and watches it. A target that cannot tell says nothing."""
        if not self.offer().explains:
            return Explanation()
        try:
            if self._channel is None:
                self._start()
            request = {"operation": operation, "arguments": arguments, "explain": True}
            reply = self._exchange(request, self.timeout)
        except (CannotRun, WorkerLost):
            self.close()
            return Explanation()
        route = reply["route"] if isinstance(reply.get("route"), list) else []
        return Explanation(_one_line(reply.get("warning", "")), tuple(map(str, route)))

    def _call(self, request: dict[str, Any]) -> Any:
        self.offer()
        try:
            if self._channel is None:
                self._start()
            reply = self._exchange(request, self.timeout)
            result, changed = outcome(reply), reply.get("changed")
            if self.offer().layouts and (changed is not None or "overwrote" in reply):
                return Misconduct(result, changed, reply.get("overwrote"))
            return result
        except CannotRun as error:
            raise WorkerLost(Reason.EXIT, str(error)) from None
        except BaseException:
            # After an interrupt too: a late reply would answer the wrong request.
            self.close()
            raise

    def on_other_blas(self) -> "Worker | None":
        """A bundled library, with the kernels of OpenBLAS that every x86 processor can run."""
        is_x86 = platform.machine().lower() in ("x86_64", "amd64")
        if (
            not (self._other or self._environment)
            and is_x86
            and self.target.is_bundled
            and "openblas" in self.offer().blas
        ):
            self._other = Worker(self.target, self.timeout)
            self._other._environment = {"OPENBLAS_CORETYPE": "Nehalem"}  # noqa: SLF001
        return self._other

    def close(self) -> None:
        if self._other is not None:
            self._other.close()
        channel, self._channel = self._channel, None
        if channel is not None:
            channel.close()

    def _exchange(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        assert self._channel is not None
        return self._channel.exchange({"id": next(self._ids), **request}, seconds)

    def _start(self) -> Offer:
        name = self.target.name
        try:
            channel = self._channel = Channel(self.target.command, self._environment)
        except OSError as error:
            raise CannotRun(f"cannot start {name}: {error.strerror}") from None
        try:
            opening = {"protocol": PROTOCOL, "operation": "describe"}
            reply = self._exchange(opening, max(_LOAD_SECONDS, self.timeout))
            if "error" in reply:
                raise CannotRun(_load_failure(self.target, reply))
            return Offer.read(name, reply)
        except WorkerLost as lost:
            self.close()
            causes = filter(None, (str(lost), channel.last_complaint()))
            raise CannotRun(f"cannot load {name}: {': '.join(causes)}") from None
        except BaseException:
            self.close()
            raise


def _one_line(text: object) -> str:
    return " ".join(str(text).split())[:300]


def _error_text(reply: dict[str, Any]) -> str:
    return ": ".join(_one_line(reply[key]) for key in ("error", "message") if reply.get(key))


def outcome(reply: dict[str, Any]) -> Any:
    """The decoded result of a reply, or a Refusal."""
    if "declined" in reply:
        return Refusal(True, _one_line(reply["declined"]))
    if "error" in reply:
        return Refusal(False, _error_text(reply), _one_line(reply.get("site", reply["error"])))
    try:
        return decode(reply["result"])
    except (ArithmeticError, AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise WorkerLost(
            Reason.PROTOCOL, "the reply holds no result that the protocol knows"
        ) from None


def _load_failure(target: Target, reply: dict[str, Any]) -> str:
    missing = reply.get("missing")
    is_target = f"{target.name}.".startswith(f"{missing}.")
    is_part = "." in str(missing) and not is_target
    if missing is None or is_part or target.language != "python":
        return f"cannot load {target.name}: {_error_text(reply)}"
    if target.path is None and is_target:
        return f"{target.name} is no bundled adapter ({', '.join(bundled())}) and no module"
    cause = "hidden by --without" if missing in target.without else "not installed"
    return f"{target.name} needs the Python package {missing!r}, which is {cause}"
