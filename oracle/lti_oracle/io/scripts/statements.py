"""Follows a script's assignments. What cannot be followed matters only if a system needs it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from itertools import pairwise

from lti_oracle.algebra.matrix import Matrix
from lti_oracle.errors import FormatError, OracleError
from lti_oracle.io import keys, limits
from lti_oracle.io.scripts.evaluation import Evaluation, Inherited
from lti_oracle.io.scripts.functions import Functions
from lti_oracle.io.scripts.names import (
    DELAYS,
    GIVE_NUMBERS,
    HARMLESS,
    JUDGE_LOOPS,
    LABELS,
    MAKE_OTHER_SYSTEMS,
    MAKE_SYSTEMS,
    REPLACE_A_DELAY,
    SHOW,
    USE_SYSTEMS,
)
from lti_oracle.io.scripts.syntax import (
    CLOSES,
    OPENS,
    PARTS,
    all_arguments,
    apart_from_functions,
    arguments_of,
    block_marks,
    function_name,
    loaded,
    names_in,
    one_word_apart,
    outermost,
    set_by,
    sets_more_than_labels,
)
from lti_oracle.io.scripts.tokens import CLOSING, Token, statements
from lti_oracle.io.scripts.values import Symbolic, Value, real
from lti_oracle.io.unknown import Unknown

_ASSIGNS = "=", "+=", "-=", "*=", "/=", "^="
_RUNS_TEXT = {"eval", "evalc", "evalin", "assignin"}
_SETS_ANYTHING = {"load", "run", "source", "uiload", *_RUNS_TEXT}
_DECLARES = {"global", "persistent", "syms"}
_MOST_REPEATED = 2000
# In an expression with no spaces: exp(-T*s), a property or its abbreviation, and z^-3 or /z^3.
_DELAY = re.compile(
    r"\bexp\((?:[^()]|\([^()]{0,80}\)){0,80}?\(?\bs\b|(?i:['\",](input|output|io)d)|\bz\^\(?-|/z\b"
)


class _Abandoned(Exception):
    """The loop that is being followed is too long, or may end at a round that is not known."""


class Script:
    """`variables` are as they stand at its end.

    Systems with no name go by their line. `results` are those that it ends with, as in
    c2d(G, 0.1), and `arguments` those that it only uses, as in step(ss(A, B, C, D)).
    `asked` names the arguments that no named system stands in for, as in margin(G*exp(-s)).
    `findings` are the variables that tell of a system, as the results of lqr or ss2tf do.
    The expression `wanted` is worked out last, and is among the results.
    """

    def __init__(
        self, listed: list[list[Token]], functions: Functions, wanted: str | None = None
    ) -> None:
        self.variables: dict[str, Value | Unknown] = {}
        self.results: dict[str, Value | Unknown] = {}
        self.arguments: dict[str, Value | Unknown] = {}
        self.asked: list[str] = []
        self.findings: set[str] = set()
        self._on_line = Counter[int]()
        # The variables that rest on a model of a delay.
        self._approximate: set[str] = set()
        # Loops share a budget of their own, so that a simulation cannot use up the script's.
        self._loop_budget, self._repeated, self._is_looping = limits.Budget(), 0, False
        self._functions = functions
        # The blocks that are open. After a return inside one, nothing is sure to run.
        self._blocks: list[Token] = []
        self._doubt: Token | None = None
        self._makers = {*MAKE_SYSTEMS, *MAKE_OTHER_SYSTEMS}
        main, local = apart_from_functions(listed)
        own = {function_name(x) for x in local if x[0].text == "function"}
        is_making = any(self._makers & {*names_in(tokens)} for tokens in local)
        self._own_makers = own if is_making else set()
        for tokens in (x for x in listed if x[0].text == "function"):
            self._forget(names_in(tokens[1:]), tokens[0], "it belongs to a function of the file")
        # A script of Octave's that defines functions opens with 1;
        first = bool(local) and [x.text for x in main[0]] == ["1"]
        self._listed = list(one_word_apart(main[first:]))
        self._marks = block_marks(self._listed)
        self._run(0, len(self._listed))
        if wanted and not re.fullmatch(r"[\w.]+", wanted):
            self._blocks, self._doubt = [], None
            tokens = [x for part in statements(wanted) for x in part]
            self.results[wanted] = self._unnamed(tokens, "--name")

    def _run(self, start: int, stop: int, depth: int = 0) -> str | None:
        """Follows these statements. Gives the return, break or continue that ends them early."""
        while start < stop:
            word = (tokens := self._listed[start])[0].text
            self._repeated += self._is_looping and 1 + len(tokens) // 16
            is_jump = word in ("break", "continue") and self._is_looping
            if self._is_looping and (self._repeated > _MOST_REPEATED or (is_jump and self._blocks)):
                raise _Abandoned
            if (is_jump or word == "return") and not self._blocks:
                return word
            marks = self._marks.get(start)
            if marks and word in ("if", "for") and depth < limits.MAX_NESTING:
                try:
                    self._require_certain()
                    ending = (self._branch if word == "if" else self._loop)(marks, depth + 1)
                except (OracleError, ArithmeticError, RecursionError):
                    pass
                else:
                    if ending:
                        return ending
                    start = marks[-1] + 1
                    continue
            self._note_unnamed(tokens)
            self._follow(tokens)
            start += 1
        return None

    def _branch(self, marks: list[int], depth: int) -> str | None:
        for here, following in pairwise(marks):
            word, *test = self._listed[here]
            rows = [[1]] if word.text == "else" else real(self._worked_out(test)).tolist()
            if any(rows) and all(map(all, rows)):
                return self._run(here + 1, following, depth)
        return None

    def _loop(self, marks: list[int], depth: int) -> str | None:
        header = self._listed[marks[0]][1:]
        header = header[1:-1] if header and header[0].text == "(" else header
        if len(header) < 3 or (header[0].kind, header[1].text) != ("name", "="):
            raise FormatError("the loop is not read")
        if (values := real(self._worked_out(header[2:]))).shape[0] > 1 < values.shape[1]:
            raise FormatError("the loop is not read")
        self._forget([header[0].text], header[0], "it is set by for")
        before = copy(self.variables), copy(self.results), self._functions.budget, self._is_looping
        self._functions.budget, self._is_looping = self._loop_budget, True
        try:
            for k in range(values.shape[1]):
                self._repeated += 1
                self._set(header[0].text, header[0], values[:, [k]])
                ending = self._run(marks[0] + 1, marks[-1], depth)
                if self._loop_budget.has_refused or self._repeated > _MOST_REPEATED:
                    raise _Abandoned
                if ending in ("break", "return"):
                    return ending if ending == "return" else None
        except _Abandoned:
            if before[3]:
                raise
            self.variables, self.results, self._blocks = before[0], before[1], []
            raise FormatError("the loop is not followed") from None
        finally:
            self._functions.budget, self._is_looping = before[2:]
        return None

    def _note_unnamed(self, tokens: Sequence[Token]) -> None:
        at = next((k for k, x in outermost(tokens) if x.text in _ASSIGNS), -1)
        source, line = tokens[at + 1 :], tokens[0].line
        if at >= 0 and self._builds_system(source):
            self.results.clear()
            return
        # As `save file G`, whose words are no expression.
        if len(source) < 2 or (source[0].kind == source[1].kind == "name" and at < 0):
            return
        if self._called(source) & MAKE_OTHER_SYSTEMS:
            is_used = source[0].text in USE_SYSTEMS
            given = (x for x in arguments_of(source) if self._called(x) & MAKE_OTHER_SYSTEMS)
            for built in (is_used and list(given)) or [source]:
                self.results[name := self._new_name(line)] = self._unnamed(built)
                # As step(pade(G)), which a later assignment does not supersede.
                if at < 0 and is_used and self._called(built) & REPLACE_A_DELAY:
                    self.arguments[name] = self.results[name]
                    self.asked.append(name)
        elif at < 0 and self._builds_system(source, surely=True):
            self.results[self._new_name(line)] = self._unnamed(source)
        else:
            self._note_arguments(source, line)

    def _new_name(self, line: int) -> str:
        self._on_line[line] += 1
        return f"line{line}" + f"_{self._on_line[line]}" * (self._on_line[line] > 1)

    def _note_arguments(self, source: Sequence[Token], line: int) -> None:
        if self._builds_system(source) and self._called(source) & self._makers:
            built = [source]
        else:
            given = [x for x in arguments_of(source) if len(x) > 1]
            built = [x for x in given if self._builds_system(x) or self._called(x) & self._makers]
        asked = {tuple(x): x for name, x in all_arguments(source) if self._is_asked(name, x)}
        for key, argument in ({tuple(x): x for x in built} | asked).items():
            self.arguments[name := self._new_name(line)] = self._unnamed(argument)
            self.asked += [name] * (key in asked)

    def _is_asked(self, function: str, argument: Sequence[Token]) -> bool:
        """Whether it is a loop of its own, or may bring a delay. step(2*G) only uses G."""
        is_inner = self._functions.follows(function) and function not in USE_SYSTEMS - SHOW
        is_inner = is_inner or function in self.variables
        if is_inner or len(argument) < 2 or not self._builds_system(argument):
            return False
        if self._approximate & {*names_in(argument)}:
            return True
        if _DELAY.search("".join(x.text for x in argument)):
            return True
        called = self._called(argument)
        if function in JUDGE_LOOPS and not (self._blocks or self._is_looping):
            # G(1, 1) is only a part of G.
            has_sign = any(x.text in ("*", "/", "+", "-") for _, x in outermost(argument))
            if called or has_sign:
                return True
        unknown = (x for x in called - USE_SYSTEMS - GIVE_NUMBERS if not self._functions.follows(x))
        return function in USE_SYSTEMS - SHOW and any(unknown)

    def _called(self, tokens: Sequence[Token]) -> set[str]:
        return {
            x.text
            for before, x, after in zip([None, *tokens], tokens, tokens[1:], strict=False)
            if after.text == "(" and x.text not in self.variables
            if before is None or before.text != "."
        }

    def _unnamed(self, tokens: Sequence[Token], place: str = "") -> Value | Unknown:
        try:
            if self._blocks or self._doubt:
                raise FormatError("the system is built inside a block")
            if not self._functions.is_system(found := self._worked_out(tokens)) and (
                place or self._called(tokens) & MAKE_OTHER_SYSTEMS
            ):
                raise FormatError("it gives numbers, and no system: build one with ss or tf")
            return found
        except (OracleError, ArithmeticError, RecursionError) as error:
            place = place or f"line {tokens[0].line}"
            return Unknown(f"{place}: " * (not isinstance(error, Inherited)) + str(error), True)

    def _follow(self, tokens: Sequence[Token]) -> None:
        word = (first := tokens[0]).text
        if tokens[-1].kind == "number" and [x.text for x in tokens[-2:-1]] == [","]:
            raise FormatError(f"line {first.line}: write a decimal comma as a point")
        self._blocks += [first] * (word in OPENS)
        if CLOSES.fullmatch(word):
            del self._blocks[-1:]
        elif word in (*OPENS, "elseif", "case"):
            # The body may follow on the same line, so any name before an = may be set.
            for k in (k for k, x in enumerate(tokens) if x.text in _ASSIGNS):
                is_system = self._builds_system(tokens[k + 1 :])
                self._forget(set_by(tokens[1:k]), first, f"it is set by {word}", is_system)
        elif word == "return":
            self._doubt = self._blocks[0] if self._blocks else first
        elif word != "function" and word not in PARTS:
            at = next((k for k, x in outermost(tokens) if x.text in _ASSIGNS), None)
            self._command(tokens) if not at else self._assign(
                tokens[:at], tokens[at].text, tokens[at + 1 :]
            )

    def _command(self, tokens: Sequence[Token]) -> None:
        first, names = tokens[0], names_in(tokens[1:])
        word, why = first.text, f"{first.text!r:.40} may change it, and nothing is executed"
        is_alone = [x.text for x in tokens[1:]] in ([], ["(", ")"])
        if word in ("clear", "clearvars"):
            are_named = len(names) == len(tokens) - 1 and not {"all", "variables"} & {*names}
            self._forget((are_named and names) or list(self.variables), first, "it is cleared")
            if not self._blocks and (are_named or names == ["all"]):
                self.variables = {k: x for k, x in self.variables.items() if not _is_cleared(x)}
        elif word in _DECLARES:
            self._forget(names, first, f"it is declared by {word}")
            for name in {*names} & {"s", "z"} if word == "syms" and not self._blocks else ():
                self.variables[name] = Symbolic(name, self._functions.named("tf")("s"))
        elif word == "set" and sets_more_than_labels(tokens):
            owner, *given = arguments_of(tokens) or [[]]
            labels = {"".join(x.text for x in key)[1:-1].lower() for key in given[::2]}
            is_read = len(owner) == 1 and given[1:] and labels <= DELAYS | LABELS
            if is_read and self._is_system(owner[0].text):
                self._set_delays(owner[0].text, first, given)
            else:
                self._forget({*names[:1]} & self.variables.keys(), first, why)
        elif [x.text for x in tokens[-2:]] in (["+", "+"], ["-", "-"]):
            self._forget(names_in(tokens)[:1], first, "++ and -- are not read")
        elif word in _SETS_ANYTHING or (is_alone and self._may_be_script(first)):
            # What s = tf('s') has made is no data that a file would bring.
            others = [x for x in self.variables if x not in ("s", "z") or not self._is_system(x)]
            self._forget(loaded(tokens) or others, first, why)

    def _set_delays(self, name: str, place: Token, given: Sequence[str | Sequence[Token]]) -> None:
        """From the names of properties and their values, in turn."""
        try:
            self._require_certain()
            if not isinstance(system := self.variables[name], Unknown):
                values = [x if isinstance(x, str) else self._worked_out(x) for x in given]
                self.variables[name] = self._functions.with_properties(system, values)
        except (OracleError, ArithmeticError, RecursionError) as error:
            self._forget([name], place, str(error))

    def _require_certain(self) -> None:
        if block := next(iter(self._blocks), self._doubt):
            raise FormatError(f"it depends on the {block.text} of line {block.line}")

    def _worked_out(self, tokens: Sequence[Token]) -> Value:
        return Evaluation(tokens, self.variables, self._functions).whole_statement()

    def _may_be_script(self, token: Token) -> bool:
        is_known = any(name.partition(".")[0] == token.text for name in self.variables)
        return token.kind == "name" and not is_known and token.text not in HARMLESS

    def _forget(
        self, names: Iterable[str], place: Token, why: str, is_system: bool = False
    ) -> None:
        for root in list(names):
            for name in {root, *(x for x in self.variables if x.startswith(f"{root}."))}:
                self.variables[name] = Unknown(
                    f"line {place.line}: {name:.60}: {why}", is_system or self._is_system(name)
                )

    def _is_system(self, name: str) -> bool:
        value = self.variables.get(name)
        return value.is_system if isinstance(value, Unknown) else self._functions.is_system(value)

    def _builds_system(self, tokens: Sequence[Token], surely: bool = False) -> bool:
        """Whether its value may be a system: one goes into it, or all the parts of one do.

        `surely` leaves out what goes through a function of which nothing is known.
        """
        # For each open bracket, whether no system comes out of it.
        calls, passed, name = list[bool](), set[str | None](), ""
        for before, token, after in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
            if token.text in CLOSING:
                is_call = before is not None and before.kind == "name"
                calls.append(is_call and (surely or name in USE_SYSTEMS))
            elif token.text in CLOSING.values():
                del calls[-1:]
            elif token.kind == "name":
                name = f"{name}.{token.text}" if before and before.text == "." else token.text
                if any(calls) or (after and after.text == "."):
                    continue
                is_maker = name in self._makers and name not in self.variables
                is_maker = is_maker and (name in MAKE_SYSTEMS or bool(after and after.text == "("))
                if is_maker or name in self._own_makers or self._is_system(name):
                    return True
                passed |= {keys.meaning(name)} if calls and self._called(tokens[:2]) else set()
        is_followed = bool(tokens) and self._functions.follows(tokens[0].text)
        return not is_followed and any(passed >= {*form} for form in keys.FORMS[::2])

    def _assign(self, target: Sequence[Token], sign: str, source: Sequence[Token]) -> None:
        first, is_system = target[0], self._builds_system(source)
        if _RUNS_TEXT & {*names_in(source)}:
            self._forget(self.variables, first, "eval may change it, and nothing is executed")
        if (self._approximate | REPLACE_A_DELAY) & {*names_in(source)}:
            self._approximate |= {*names_in(target)}
        if first.kind != "name":
            self._assign_several(target, source, is_system)
            return
        left = Evaluation(target[1:], self.variables, self._functions)
        name = left.dotted(first.text)
        if (owner := name.rpartition(".")[0]) in self.variables and self._is_system(owner):
            field = name.rpartition(".")[2].lower()
            if field in DELAYS and sign == "=" and not left.token.text:
                self._set_delays(owner, first, [field, source])
            elif field not in LABELS:
                self._forget([owner], first, f"setting {name:.60} is not read")
            return
        try:
            self._require_certain()
            value = self._value(name, left, sign, source, target)
            if is_system and isinstance(value, list):
                raise FormatError("systems in a cell array are not read")
            self._set(name, first, value)
        except (OracleError, ArithmeticError, RecursionError) as error:
            self._fail([name], first, error, is_system)
        self._mark_findings([name] if len(target) == 1 and sign == "=" else [], source)

    def _assign_several(
        self, target: Sequence[Token], source: Sequence[Token], is_system: bool
    ) -> None:
        first, names = target[0], names_in(target)
        places = [x for x in target[1:-1] if x.text != ","]
        try:
            self._require_certain()
            if first.text != "[" or any(x.kind != "name" and x.text != "~" for x in places):
                raise FormatError("several results are read only into plain names")
            found = Evaluation(source, self.variables, self._functions).results(len(places))
            for place, value in zip(places, found, strict=True):
                if place.text != "~" and isinstance(value, str):
                    self._forget([place.text], first, value)
                elif place.text != "~":
                    self._set(place.text, first, value)
            if other := sorted(self._called(source) & MAKE_OTHER_SYSTEMS):
                why = f"{other[0]} gives the parts of a system: build it with ss or tf"
                self.results[self._new_name(first.line)] = Unknown(
                    f"line {first.line}: {why}", True
                )
        except (OracleError, ArithmeticError, RecursionError) as error:
            self._fail(names, first, error, is_system)
        self._mark_findings(names, source)

    def _set(self, name: str, place: Token, value: Value) -> None:
        value = self._functions.assigned(name, value)
        self._forget([name], place, "the structure is replaced")
        self.variables[name] = value
        self.findings.discard(name)

    def _fail(self, names: list[str], place: Token, error: Exception, is_system: bool) -> None:
        reasons = {ZeroDivisionError: "division by zero", RecursionError: "it is nested too deeply"}
        why = next((x for kind, x in reasons.items() if isinstance(error, kind)), str(error))
        self._forget(names, place, why, is_system)
        if isinstance(error, Inherited):
            self.variables |= {x: Unknown(why, self._is_system(x)) for x in names}

    def _mark_findings(self, names: list[str], source: Sequence[Token]) -> None:
        """What lqr or eig gives is no descriptor matrix, and ss2tf gives no further system."""
        if source and source[0].text in self._called(source) & USE_SYSTEMS:
            self.findings |= {x for x in names if keys.meaning(x) not in ("dt", "delay")}

    def _value(
        self,
        name: str,
        left: Evaluation,
        sign: str,
        source: Sequence[Token],
        target: Sequence[Token],
    ) -> Value:
        value = self._worked_out(source)
        if sign != "=":
            value = self._functions.apply(sign[0], self._worked_out(target), value)
        if not left.token.text:
            return value
        if isinstance(old := self.variables.get(name, Matrix.zeros(0, 0)), Unknown):
            raise Inherited(old.why)
        if not left.take("("):
            left.fail("=")
        rows, columns = left.places(self._functions.shape_of(old))
        if left.token.text:
            left.fail("=")
        return self._functions.placed(old, rows, columns, value)


def _is_cleared(value: Value | Unknown) -> bool:
    return isinstance(value, Unknown) and value.why.endswith("it is cleared")
