"""Runs a researcher's file, and collects the conjectures that it states."""

import sys
import traceback
from functools import cache
from pathlib import Path
from types import ModuleType

from lti_certify.errors import CannotRun
from lti_certify.lab.claims import Claim, stated

_MODULE = "_lti_conjectures"


@cache
def load_claims(path: Path) -> dict[str, Claim]:
    """By name, in the file's order. A name that is used again gets a number."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise CannotRun(f"cannot read {path}: {error.strerror}") from None
    module = sys.modules[_MODULE] = ModuleType(_MODULE)
    module.__file__, known = str(path.absolute()), len(stated)
    sys.path.insert(0, str(path.absolute().parent))
    try:
        exec(compile(source, module.__file__, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [f", line {x.lineno}" for x in frames if x.filename == module.__file__]
        raise CannotRun(f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}") from None
    claims: dict[str, Claim] = {}
    for claim in stated[known:]:
        name = getattr(claim.function, "__name__", "").strip("<>") or "conjecture"
        options = (f"{name}-{k}" if k > 1 else name for k in range(1, len(claims) + 2))
        claims[next(option for option in options if option not in claims)] = claim
    if not claims:
        raise CannotRun(f"{path} has no function marked with @conjecture")
    return claims
