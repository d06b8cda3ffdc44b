"""Prints the tables of docs/performance.md, and draws its plot."""

import argparse
from collections.abc import Iterable
from pathlib import Path

import certified
import commands
import compare
import dead_time
import firmware
import large_plants
import overhead
import proofs
import release
import sizes

PARTS = (
    "sizes",
    "M",
    "L",
    "certified",
    "delay",
    "proofs",
    "firmware",
    "overhead",
    "release",
    "edits",
    "commands",
    "large",
)


def show(title: str, lines: Iterable[str]) -> None:
    print(f"\n## {title}\n")
    for line in lines:
        print(line, flush=True)


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
parser.add_argument("--plants", nargs="+", type=Path, default=[], help="system files to analyze")
parser.add_argument("--against", nargs="+", default=[], help="commits to time `certify` against")
options = parser.parse_args()
if "sizes" in options.only:
    times = sizes.measure()
    show("By size", sizes.table(times))
    sizes.plot(times, Path(__file__).parents[2] / "docs" / "performance.svg")
for size in ("M", "L"):
    if size in options.only:
        show(f"Size {size}", compare.table(size))
if "certified" in options.only:
    show("Certified answers", certified.table())
if "delay" in options.only:
    show("Dead time", dead_time.table())
if "proofs" in options.only:
    show("Proofs", proofs.table())
if "firmware" in options.only:
    show("Running code", firmware.table())
if "overhead" in options.only:
    show("Overhead", overhead.table())
if "release" in options.only:
    show("A whole run", release.table(options.against))
if "large" in options.only:
    show("Large plants", large_plants.table())
if "edits" in options.only:
    show("After an edit", release.edits())
if "commands" in options.only:
    show("Commands", commands.table(options.plants))
