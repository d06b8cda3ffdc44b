"""Runs a researcher's file, and collects the conjectures that it states."""

import sys
from functools import cache
from pathlib import Path

from lti_certify.errors import CannotRun
from lti_certify.lab.claims import Claim, stated
from lti_certify.userfiles import read_source, run_source

_MODULE = "_lti_conjectures"


@cache
def load_claims(path: Path) -> dict[str, Claim]:
    """By name, in the file's order. A name that is used again gets a number."""
    source, known = read_source(path), len(stated)
    sys.path.insert(0, str(path.absolute().parent))
    run_source(source, path, _MODULE)
    claims: dict[str, Claim] = {}
    for claim in stated[known:]:
        name = getattr(claim.function, "__name__", "").strip("<>") or "conjecture"
        options = (f"{name}-{k}" if k > 1 else name for k in range(1, len(claims) + 2))
        claims[next(option for option in options if option not in claims)] = claim
    if not claims:
        raise CannotRun(f"{path} has no function marked with @conjecture")
    return claims
