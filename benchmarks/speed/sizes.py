"""The oracle alone at every size: a table, and a plot of time against degree."""

import resource
from collections.abc import Iterator
from pathlib import Path

from compare import milliseconds
from inputs import KINDS, SIZES, Inputs
from jobs import JOBS, ours
from matplotlib import rc_context
from matplotlib.figure import Figure

Times = dict[tuple[str, str, str], float]


def measure() -> Times:
    """The best of five passes, since a slow spell of the machine outlasts any one job."""
    passes = [_one_pass() for _ in range(5)]
    return {key: min(times[key] for times in passes) for key in passes[0]}


def _one_pass() -> Times:
    return {
        (name, kind, label): ours(job, job.make(Inputs(size, kind)))[0]
        for name, job in JOBS.items()
        for kind in KINDS
        for label, size in SIZES.items()
    }


def table(times: Times) -> Iterator[str]:
    yield f"| Job | {' | '.join(SIZES)} |"
    yield "| --- " + "| --: " * len(SIZES) + "|"
    for name in JOBS:
        cells = (" / ".join(milliseconds(times[name, x, size]) for x in KINDS) for size in SIZES)
        yield f"| {name} | {' | '.join(cells)} |"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield f"\nThe process that ran them all peaked at {peak:.0f} MB."


def plot(times: Times, path: Path) -> None:
    sizes = {label: size.degree for label, size in SIZES.items() if not size.is_binary64}
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fixed"}):
        figure = Figure((7, 3.8), layout="constrained")
        axes = figure.subplots()
        for name, marker in zip(JOBS, "osv^Dx+", strict=True):
            values = [1000 * times[name, "generic", label] for label in sizes]
            axes.loglog(list(sizes.values()), values, marker=marker, label=name)
        axes.minorticks_off()
        axes.set_xticks(list(sizes.values()), [f"{n} ({label})" for label, n in sizes.items()])
        axes.set(xlabel="Degree", ylabel="Milliseconds, on generic input")
        axes.grid(alpha=0.3)
        figure.legend(loc="outside right center", frameon=False)
        figure.savefig(path, metadata={"Date": None, "Creator": None})
