"""For `watch`: reads how python-control's functions are asked to wire blocks together."""

import re
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from lti_certify.targets.questions import kind, not_modelled


class Wiring(NamedTuple):
    """With the blocks' inputs u and outputs y: u = links·y + entries·w, and z = exits·[y; u]."""

    links: Any
    entries: Any
    exits: Any

    def gain(self) -> Any:
        """From [w; y] to [z; u]."""
        to_inputs = np.hstack([self.entries, self.links])
        to_outputs = np.eye(len(self.links.T), len(to_inputs.T), len(self.entries.T))
        return np.vstack([self.exits @ np.vstack([to_outputs, to_inputs]), to_inputs])


def side_by_side(outputs: int, inputs: int) -> Wiring:
    return Wiring(np.zeros((inputs, outputs)), np.eye(inputs), np.eye(outputs, outputs + inputs))


def by_numbers(outputs: int, inputs: int, table: Any, entries: Any, exits: Any) -> Wiring:
    """Of `connect`, which counts from 1."""
    links, entries, exits = np.zeros((inputs, outputs)), np.ravel(entries), np.ravel(exits)
    if min(*entries, *exits, *np.atleast_2d(table)[:, 0]) < 1:
        raise IndexError
    for into, *sources in np.atleast_2d(table).astype(int):
        for source in filter(None, sources):
            links[into - 1, abs(source) - 1] = np.sign(source)
    return Wiring(
        links,
        np.eye(inputs)[:, entries.astype(int) - 1],
        np.eye(outputs, outputs + inputs)[exits.astype(int) - 1],
    )


def weighted(outputs: int, inputs: int, weights: list[tuple[int, int]]) -> Wiring:
    """Of `augw`: the plant, then blocks on the error (0), the input (1) or the output (2).

    Each weight is that number and its count of outputs.
    """
    extra = sum(size for _, size in weights)
    every = np.eye(2 * outputs + inputs + extra)
    w, u, y, z = np.split(every, list(accumulate([outputs, inputs, outputs])))
    feeds = np.vstack([u, *((w - y, u, y)[k] for k, _ in weights)])
    # The error needs w, which no block has. So the last block is a unit gain on it.
    feeds = np.pad(np.vstack([feeds, w - y]), ((0, 0), (0, outputs)))
    exits = np.eye(len(z) + outputs, 2 * outputs + extra + len(feeds), outputs)
    return Wiring(feeds[:, outputs + inputs :], feeds[:, : outputs + inputs], exits)


def _matching(name: str, labels: dict[str, int]) -> list[int]:
    """A name may be that of a vector, or of a slice of one."""
    if name in labels:
        return [labels[name]]
    if not (asked := re.fullmatch(r"([\w$]+)(?:\[(\d*):(\d*)\])?", name)):
        return []
    first, end = int(asked[2] or 0), float(asked[3] or "inf")
    found = ((re.fullmatch(rf"{re.escape(asked[1])}\[(\d+)\]", x), k) for x, k in labels.items())
    return [k for match, k in found if match and first <= int(match[1]) < end]


class _Signals:
    """The inputs or the outputs of all blocks. A signal is a row, with its gain in its place."""

    def __init__(self, blocks: list[Any], side: str, first: int, width: int) -> None:
        self.names, self.labels = [x.name for x in blocks], [getattr(x, side) for x in blocks]
        self.starts = list(accumulate(map(len, self.labels), initial=first))
        self.rows = np.eye(width)

    def of(self, block: int, indices: Any) -> Any:
        return self.rows[self.starts[block] : self.starts[block + 1]][list(indices)]

    def named(self, name: str) -> Any:
        """All the signals of that block, or else the sum of those of that name."""
        sign, name = -1 if name.startswith("-") else 1, name.removeprefix("-")
        if name in self.names:
            return sign * self.specified(name)
        found = (self.of(k, _matching(name, x)) for k, x in enumerate(self.labels))
        return sign * np.sum([x for x in found if len(x)], axis=0)

    def specified(self, spec: Any) -> Any:
        parts = spec.items if kind(spec) else spec.split(".") if isinstance(spec, str) else [spec]
        padded: list[Any] = [*parts, None, None]
        block, signal, gain = padded[:3]
        gain = 1 if gain is None else gain
        if isinstance(block, str):
            gain *= -1 if block.startswith("-") else 1
            block = self.names.index(block.removeprefix("-"))
        if isinstance(signal, str):
            gain *= -1 if signal.startswith("-") else 1
            signal = signal.removeprefix("-")
        labels, given = self.labels[block], getattr(signal, "items", signal)
        indices = list(labels.values()) if given is None else []
        for one in [] if given is None else given if isinstance(given, list) else [given]:
            if not (own := _matching(one, labels) if isinstance(one, str) else [one]):
                raise KeyError(one)
            indices += own
        return gain * self.of(block, indices)


def _is_bare(spec: Any) -> bool:
    return isinstance(spec, str) and "." not in spec


def by_names(blocks: list[Any], connections: Any, inplist: Any, outlist: Any) -> Wiring:
    """Of `interconnect`. A list sums its signals, and a tuple is one specification."""
    if len({x.name for x in blocks}) < len(blocks):
        raise not_modelled("blocks that share a name")
    outputs = sum(len(x.output_index) for x in blocks)
    width = outputs + sum(len(x.input_index) for x in blocks)
    y = _Signals(blocks, "output_index", 0, width)
    u = _Signals(blocks, "input_index", outputs, width)

    def either(spec: Any) -> Any:
        try:
            return y.specified(spec)
        except KeyError:
            return u.specified(spec)

    def channels(given: Any, signals: _Signals, read: Any) -> Any:
        rows = [np.zeros((0, width))]
        for x in given if isinstance(given, list) else [given]:
            if isinstance(x, list):
                rows.append(np.vstack(list(map(read, x))).sum(axis=0))
            else:
                rows.append(signals.named(x) if _is_bare(x) else read(x))
        return np.vstack(rows)

    links = np.zeros((width, width))
    if connections is None:
        into, out = ([x for labels in side.labels for x in labels] for side in (u, y))
        links[outputs:, :outputs] = np.equal.outer(np.array(into, object), np.array(out, object))
    elif connections:
        is_one = not any(isinstance(x, list) for x in connections)
        for target, *sources in [connections] if is_one else connections:
            links += sum(u.specified(target).T @ y.specified(x) for x in sources)
    entries = channels(inplist, u, u.specified).T[outputs:]
    return Wiring(links[outputs:, :outputs], entries, channels(outlist, y, either))
