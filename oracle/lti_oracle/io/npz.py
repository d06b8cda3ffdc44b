"""NumPy's .npz archives. Each array's header is checked first, and nothing is ever unpickled."""

import io
import warnings
from importlib import import_module
from math import prod
from typing import IO, Any

from lti_oracle.errors import FormatError
from lti_oracle.io import keys, limits
from lti_oracle.io.unknown import or_unknown

_MOST_MEMBERS = 10_000


def read(content: bytes) -> dict[str, object]:
    import zipfile

    if content.count(b"PK\x01\x02") > _MOST_MEMBERS:
        raise FormatError(f"it has more than the limit of {_MOST_MEMBERS:,} arrays")
    found, budget, unpacked = dict[str, object](), limits.Budget(), 0
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            for member in (x for x in archive.infolist() if keys.is_wanted(x.filename[:-4])):
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise FormatError("it is compressed in a way that NumPy does not use")
                with archive.open(member) as stream:
                    name, (shape, by_columns, kind) = member.filename[:-4], _header(stream)
                    if not keys.is_wanted(name, shape):
                        continue
                    with or_unknown(found, name, shape):
                        limits.require_bytes(unpacked + member.file_size, "unpacked, it")
                        unpacked += member.file_size
                        array = _array(stream, shape, by_columns, kind, budget)
                        found[name] = array.tolist() if array.size or array.ndim != 2 else array
    except FormatError:
        raise
    except Exception:
        # The readers of the archive and of a header raise errors of a dozen kinds.
        raise FormatError("the .npz archive is damaged or cut short") from None
    if not found:
        raise FormatError("it has no A, B and C: use numpy.savez(file, A=A, B=B, C=C, D=D)")
    return found


def _header(stream: IO[bytes]) -> Any:
    layout = import_module("numpy.lib.format")
    is_first = layout.read_magic(stream) == (1, 0)
    with warnings.catch_warnings(action="ignore"):
        return (layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0)(stream)


def _array(
    stream: IO[bytes], shape: tuple[int, ...], by_columns: bool, kind: Any, budget: limits.Budget
) -> Any:
    np = import_module("numpy")
    if kind.hasobject:
        raise FormatError("it holds pickled objects, which are never loaded: save numbers")
    if kind.kind not in "biufcU":
        raise FormatError(f"expected numbers, not {kind}")
    limits.require_shape(*shape[:2] if len(shape) > 1 else ())
    limits.require_degree(shape[0] - 1 if shape else 0)
    budget.count(prod(size or 1 for size in shape))
    limits.require_bytes(size := prod(shape) * kind.itemsize, "unpacked, it")
    array = np.frombuffer(stream.read(size), kind).reshape(shape, order="F" if by_columns else "C")
    return array.real if kind.kind == "c" and not array.imag.any() else array
