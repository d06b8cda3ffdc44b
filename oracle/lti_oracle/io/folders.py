"""A folder with a file for each matrix, as CSV or in the Matrix Market format."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path

from lti_oracle.errors import FormatError
from lti_oracle.io import arrays, keys, limits
from lti_oracle.io.entries import place
from lti_oracle.io.expressions import PLAIN_SIGNS

_SUFFIXES = ".csv", ".tsv", ".txt", ".mtx"
# As A.csv, iss_A.mtx, or rail.A, as benchmark collections have it.
_MATRIX = re.compile(r"(?i)(?:.*[-_. ])?([A-E])(?:\.(?:csv|tsv|txt|mtx))?")
# What starts so is no title, even if it is no number either.
_NUMERIC = re.compile(r"(?i)[-+(]?([.,]?[0-9]|(nan?|inf|infinity)$|#\w)")
_ONE_DECIMAL = re.compile(r"[-+]?[0-9]*(,[0-9]+)?([eE][-+]?[0-9]+)?")
_Rows = list[list[object]]


def members(paths: Iterable[Path]) -> dict[str, Path]:
    """By the key that each would have in a system file."""
    found: dict[str, Path] = {}
    for path in sorted(x for x in paths if not x.name.startswith((".", "~")) and x.is_file()):
        is_other = path.suffix.lower() in _SUFFIXES and keys.is_wanted(path.stem)
        match = _MATRIX.fullmatch(path.name)
        key = match[1].upper() if match else path.stem if is_other else None
        if key and found.setdefault(key, path) != path:
            raise FormatError(f"{found[key].name} and {path.name} both give {key}")
    if missing := [key for key in "ABC" if key not in found]:
        raise FormatError(f"the folder has no {missing[0]}.csv or {missing[0]}.mtx")
    return found


def read(texts: Mapping[Path, str]) -> list[object]:
    """The matrix in each."""
    budget, found = limits.Budget(), dict[Path, _Rows]()
    has_other_mark = any(re.search(r'[0-9]"? *[;\t] *"?[-+0-9]', text) for text in texts.values())
    for path, text in texts.items():
        with place(path.name):
            if text.lstrip().startswith("%%"):
                rows = _market(text.lstrip(), budget)
            else:
                rows = _table(text.translate(PLAIN_SIGNS), has_other_mark, budget)
        found[path] = rows
    named = {x: match[1].upper() for x in found if (match := _MATRIX.fullmatch(x.name))}
    tables = _unnumbered({key: found[x] for x, key in named.items()})
    return [
        arrays.as_written(tables[named[x]] if x in named else rows) for x, rows in found.items()
    ]


def _unnumbered(tables: dict[str, _Rows]) -> dict[str, _Rows]:
    """pandas numbers rows and columns from 0. As data, those would leave A oblong."""

    def counts(cells: list[object]) -> bool:
        return bool(cells) and cells == list(map(str, range(len(cells))))

    if not all(x and all(x) for x in tables.values()):
        return tables
    height, width = len(tables["A"]), len(tables["A"][0])
    if all(x[0][0] == "" and counts(x[0][1:]) for x in tables.values()):
        tables, height = {key: x[1:] for key, x in tables.items()}, height - 1
    if height > width and all(counts(x[0]) for x in tables.values()):
        return {key: x[1:] for key, x in tables.items()}
    if height < width and all(counts([row[0] for row in x]) for x in tables.values()):
        return {key: [row[1:] for row in x] for key, x in tables.items()}
    return tables


def _market(text: str, budget: limits.Budget) -> _Rows:
    scipy_io, content = import_module("scipy.io"), f"{text.rstrip()}\n".encode()
    try:
        height, width, count, *_ = scipy_io.mminfo(io.BytesIO(content))
        limits.require_shape(height, width)
        limits.require_count(count)
        budget.count(height * width)
        # SciPy would read 0,5 as 0, and 1D3 as 1.
        if odd := re.search(r"(?m)^(?!%).*?([^-+.0-9eE\s]|[0-9.][-+]|\.[0-9]*\.)", text):
            line = text.count("\n", 0, odd.start()) + 1
            raise FormatError(f"line {line}: expected numbers such as 0.5 or 1e-3")
        matrix = scipy_io.mmread(io.BytesIO(content))
    except FormatError:
        raise
    except (ValueError, OverflowError, IndexError, RuntimeError) as error:
        raise FormatError(f"not in the Matrix Market format: {error!s:.100}") from None
    rows: _Rows = (matrix.toarray() if hasattr(matrix, "toarray") else matrix).tolist()
    return rows


def _table(text: str, has_other_mark: bool, budget: limits.Budget) -> _Rows:
    """A column shows no semicolon or tab, so the other files tell what its commas are."""
    budget.count(sum(map(text.count, ",;\t\n")) + text.count(" ") // 4)
    lines = [
        x for x in text.splitlines() if x.strip(' \t,;"') and not re.match(r"#\s|%|sep=|```", x)
    ]
    while lines and not any(map(_NUMERIC.match, re.split(r'"|\s*[;,\t]\s*', lines[0].strip()))):
        del lines[0]
    body = "\n".join(lines)
    is_column = has_other_mark and all(_ONE_DECIMAL.fullmatch(x.strip()) for x in lines)
    mark = ";" if is_column else next((x for x in ";\t," if x in body), " ")
    try:
        reader = csv.reader((x.strip(" ") for x in lines), delimiter=mark, skipinitialspace=True)
        rows = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise FormatError(str(error)) from None
    limits.require_shape(len(rows), *map(len, rows))
    # A spreadsheet pads its rows, and may label them.
    filled = {k for row in rows for k, cell in enumerate(row) if cell}
    rows = [[cell for k, cell in enumerate(row) if k in filled] for row in rows]
    while rows and all(row[1:] and not _NUMERIC.match(row[0]) for row in rows):
        rows = [row[1:] for row in rows]
    if not (cells := [x for row in rows for x in row]):
        raise FormatError("it has no numbers")
    if odd := next((x for x in cells if x.startswith("(")), None):
        raise FormatError(f"{odd!r:.40} may be a negative number: write it with no brackets")
    if any("," in x for x in cells) and (odd := next((x for x in cells if "." in x), None)):
        raise FormatError(
            f"{odd!r:.40} has a point, and a number has a comma: use one decimal mark"
        )
    if mark == "," and (odd_pair := re.search(r"(?<![0-9.])[0-9]+,0[0-9]+", body)):
        raise FormatError(f"{odd_pair[0]:.20} is ambiguous: write a decimal comma as a point")
    return [[x.replace(",", ".") for x in row] for row in rows]
