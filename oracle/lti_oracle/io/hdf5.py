"""MAT-files of version 7.3, and Octave's `save -hdf5`, through h5py.

A damaged file can crash or hang the HDF5 library, so it runs in a process of its own.
"""

import io
import json
import subprocess
import sys
from importlib import import_module
from math import prod
from typing import Any

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.entries import place
from lti_oracle.io.unknown import NO_MATRIX, UNRELATED, Unknown, or_unknown

MAGIC = b"MATLAB 7.3", b"\x89HDF"
_DAMAGED = "the HDF5 file is damaged or cut short"
# No name in such a file has a slash.
_UNKNOWN, _COMPLEX = "/unknown", "/complex"
_SECONDS, _DEEPEST, _NESTED = 60, 12, 3
# Deflate, shuffle and the checksum. Any other filter would be loaded as a plugin.
_FILTERS = {1, 2, 3}


def read(content: bytes) -> dict[str, object]:
    command = [sys.executable, "-P", "-c", f"import {__name__} as reader; reader._serve()"]
    try:
        ended = subprocess.run(command, input=content, capture_output=True, timeout=_SECONDS)
        found: dict[str, object] | str = json.loads(ended.stdout, object_hook=_revived)
    except (subprocess.TimeoutExpired, ValueError):
        found = _DAMAGED
    if isinstance(found, str):
        raise FormatError(found)
    return found


def _revived(fields: dict[str, Any]) -> object:
    if _UNKNOWN not in fields:
        return complex(*fields[_COMPLEX]) if _COMPLEX in fields else fields
    why, height, width = fields[_UNKNOWN]
    return Unknown(why, shape=(height, width))


def _flattened(value: Any) -> object:
    if isinstance(value, complex):
        return {_COMPLEX: [value.real, value.imag]}
    return {_UNKNOWN: [value.why, *value.shape]}


def _serve() -> None:
    """Prints the variables, or the text of an error."""
    try:
        with import_module("h5py").File(io.BytesIO(sys.stdin.buffer.read())) as file:
            found = _Reader(file).fields(file, 0)
        print(json.dumps(found, default=_flattened))
    except (FormatError, ImportError) as error:
        print(json.dumps(str(error)))


def _class_of(node: Any) -> str:
    return bytes(node.attrs.get("MATLAB_class", b"")).decode()


class _Reader:
    def __init__(self, file: Any) -> None:
        self.file, self.budget, self.h5py = file, limits.Budget(), import_module("h5py")

    def child(self, group: Any, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), self.h5py.HardLink):
            raise FormatError("a link to another place is not followed")
        self.budget.count(20)
        return group[name]

    def fields(self, group: Any, level: int) -> dict[str, object]:
        # MATLAB's own groups have a # in their names.
        found: dict[str, object] = {name: UNRELATED for name in group if "#" not in name}
        for name in found:
            if kind := self.octave_class(group, name):
                # It is not read, but must not be passed over in silence.
                found[name] = {keys.CLASS: kind}
            elif keys.is_wanted(name) or (level < _NESTED and self.is_structure(group, name)):
                with place(name):
                    shape = self.shape(node := self.child(group, name))
                if shape == NO_MATRIX or keys.is_wanted(name, shape):
                    with or_unknown(found, name, shape):
                        found[name] = self.value(node, level + 1)
        return found

    def shape(self, node: Any) -> tuple[int, ...]:
        if "OCTAVE_NEW_FORMAT" in node.attrs:
            if "sparse" in (kind := self.octave_type(node)):
                inner = self.child(node, "value")
                return tuple(int(self.array(self.child(inner, x))) for x in ("nr", "nc"))
            is_array = kind.endswith(("scalar", "matrix"))
            return self.shape(self.child(node, "value")) if is_array else NO_MATRIX
        if "MATLAB_sparse" in node.attrs:
            return int(node.attrs["MATLAB_sparse"]), self.child(node, "jc").size - 1
        is_array = isinstance(node, self.h5py.Dataset) and "MATLAB_object_decode" not in node.attrs
        return node.shape[::-1] if is_array else NO_MATRIX

    def is_structure(self, group: Any, name: str) -> bool:
        if not isinstance(group.get(name, getlink=True), self.h5py.HardLink):
            return False
        return (
            _class_of(node := group[name]) == "struct" or self.octave_type(node) == "scalar struct"
        )

    def octave_class(self, group: Any, name: str) -> str:
        is_linked = isinstance(group.get(name, getlink=True), self.h5py.HardLink)
        if not is_linked or self.octave_type(group[name]) != "class":
            return ""
        stored = self.child(self.child(group[name], "value"), "classname")
        return bytes(self.array(stored)).rstrip(b"\0").decode()

    def octave_type(self, node: Any) -> str:
        is_octave = "OCTAVE_NEW_FORMAT" in node.attrs
        return (
            bytes(self.array(self.child(node, "type"))).rstrip(b"\0").decode() if is_octave else ""
        )

    def array(self, dataset: Any) -> Any:
        plan = dataset.id.get_create_plist()
        filters = {plan.get_filter(k)[0] for k in range(plan.get_nfilters())}
        if dataset.external or dataset.is_virtual or filters - _FILTERS:
            raise FormatError("its numbers are stored in another file, or need a plugin")
        self.budget.count(dataset.size)
        limits.require_bytes(
            max(dataset.size, prod(dataset.chunks or ())) * dataset.dtype.itemsize, "unpacked, it"
        )
        return dataset[()]

    def value(self, node: Any, level: int) -> object:
        if level > _DEEPEST:
            raise FormatError(f"structures or cells are nested more than {_DEEPEST} deep")
        if kind := self.octave_type(node):
            if "OCTAVE_EMPTY_MATRIX" in (inner := self.child(node, "value")).attrs:
                return []
            if kind not in ("scalar", "matrix", "complex matrix", "scalar struct"):
                raise FormatError(
                    f"a value of the type {kind!r:.40} is not read: save it again with -v7"
                )
            return self.value(inner, level)
        if "MATLAB_sparse" in node.attrs:
            return self.sparse(node)
        if isinstance(node, self.h5py.Group):
            return self.fields(node, level)
        if "MATLAB_object_decode" in node.attrs:
            raise FormatError(f"expected numbers; {keys.SAVE_PARTS}")
        if node.attrs.get("MATLAB_empty"):
            return []
        if level == 1 and not (node.attrs.keys() or node.parent.attrs.keys()):
            raise FormatError("in a plain HDF5 file, rows cannot be told from columns")
        # MATLAB stores columns first, so the axes are in reverse.
        shape = arrays.require_matrix((*node.shape[::-1], 1, 1)[: max(node.ndim, 2)])
        table = self.array(node).T.reshape(shape)
        if _class_of(node) == "cell":
            self.budget.count(20 * table.size)
            return [[self.value(self.file[x], level + 1) for x in row] for row in table]
        if _class_of(node) == "char":
            return "".join(map(chr, table.ravel()))
        if table.dtype.names == ("real", "imag") and table["imag"].any():
            return arrays.as_written((table["real"] + 1j * table["imag"]).tolist())
        return arrays.as_written(_real(table).tolist())

    def sparse(self, group: Any) -> object:
        starts = self.array(self.child(group, "jc")).tolist()
        height, width = arrays.require_matrix((int(group.attrs["MATLAB_sparse"]), len(starts) - 1))
        self.budget.count(height * width)
        stored = {x: _real(self.array(self.child(group, x))) for x in ("ir", "data") if x in group}
        triples = (
            (int(stored["ir"][k]), j, float(stored["data"][k]))
            for j in range(width)
            for k in range(starts[j], starts[j + 1])
        )
        return arrays.as_written(arrays.from_triples(triples, height, width))


def _real(table: Any) -> Any:
    if table.dtype.names == ("real", "imag") and not table["imag"].any():
        return table["real"]
    if table.dtype.kind not in "biuf":
        raise FormatError("a number must be real")
    return table
