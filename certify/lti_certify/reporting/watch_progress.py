"""Says on standard error which call is being judged, once that takes a while."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

from lti_certify.engine.events import Caller
from lti_certify.reporting.output import printable, say
from lti_certify.watching.elsewhere import PROGRESS

# A log gets its first line soon, and later ones ever more seldom.
_FIRST_SECONDS, _LONGEST_SECONDS = 2, 30


@contextmanager
def progress() -> Iterator[Callable[[int, int, Caller], None]]:
    console, is_over, line = (
        Console(stderr=True, markup=False, highlight=False),
        threading.Event(),
        "",
    )

    def tell(number: int, total: int, caller: Caller) -> None:
        nonlocal line
        line = printable(f"{PROGRESS} {number:,} of {total:,}: {caller.site}  {caller.text}")
        status.update(Text(line))

    def log() -> None:
        seconds = _FIRST_SECONDS
        while not (console.is_terminal or is_over.wait(seconds)):
            if line:
                say(console, line)
            seconds = min(2 * seconds, _LONGEST_SECONDS)

    with console.status("Reading the calls", refresh_per_second=4) as status:
        threading.Thread(target=log, daemon=True).start()
        try:
            yield tell
        finally:
            is_over.set()
