"""MATLAB's files as sheets: variables of one length stand side by side."""

import functools
import io
import struct
import zlib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from kinekit.errors import DataError
from kinekit.recordings.logs import limits
from kinekit.recordings.logs.sheets import Row, Sheet

_HEADER_BYTES, _COMPRESSED = 128, 15
_CHUNK_BYTES = 1 << 20
_ROWS_PER_BATCH = 1000
_LEAST_ROWS = 5


def matlab_sheets(path: Path, content: bytes) -> list[Sheet]:
    from scipy.io import loadmat

    try:
        _require_modest(str(path), content)
        variables = loadmat(io.BytesIO(content), simplify_cells=True)
    except DataError:
        raise
    except Exception as error:  # SciPy raises a dozen kinds
        raise DataError(f"{path} is a damaged MATLAB file ({str(error)[:80]}). Save it again.") from None
    titles: list[str] = []
    tables: dict[tuple[str, int], dict[str, np.ndarray]] = defaultdict(dict)
    for scope, name, array in _arrays(str(path), {k: v for k, v in variables.items() if k[:2] != "__"}, "", "", 0):
        if array.ndim == 0:
            titles.append(f"{name} {array}")
        elif max(array.shape) >= _LEAST_ROWS:
            tables[scope, max(array.shape)] |= _columns(str(path), name, array)
            limits.require_few_parts(str(path), len(tables))
    limits.require_few_cells(
        str(path), sum(n * len(each) for (_, n), each in tables.items()), limits.MAX_DOCUMENT_CELLS
    )
    if not tables:
        raise DataError(
            f"{path} is a MATLAB file with no array of samples. A table or a timetable cannot be read outside MATLAB: "
            "write it as CSV, with writetable or writetimetable."
        )
    return [
        Sheet(path, functools.partial(_rows, titles[:100], columns), _part(scope, columns) if len(tables) > 1 else "")
        for (scope, _), columns in tables.items()
    ]


def _require_modest(name: str, content: bytes) -> None:
    """SciPy would expand each variable whole, before anything could be counted."""
    expansion, at = limits.Expansion(name, len(content), limits.MAX_DOCUMENT_BYTES), _HEADER_BYTES
    order = "<" if content[126:128] == b"IM" else ">"
    while at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        packed, at, inflater = content[at + 8 : at + 8 + size], at + 8 + size, zlib.decompressobj()
        for start in range(0, len(packed) if kind == _COMPRESSED else 0, _CHUNK_BYTES // 1000):
            expansion.add(len(inflater.decompress(packed[start : start + _CHUNK_BYTES // 1000])))


def _arrays(file: str, node: Any, scope: str, name: str, depth: int) -> Iterator[tuple[str, str, np.ndarray]]:
    """Each cell of a cell array is a scope of its own."""
    limits.require_shallow(file, depth)
    if isinstance(node, dict):
        for key, each in node.items():
            yield from _arrays(file, each, scope, f"{name} {key}".strip(), depth + 1)
        return
    if not isinstance(node, list | np.ndarray | int | float):
        return
    if isinstance(node, list) or np.ndim(node) > 2 or np.asarray(node).dtype == object:
        cells = node if isinstance(node, list) else np.atleast_1d(node)
        if all(isinstance(each, str) for each in cells):
            yield scope, name, np.array(cells, object)
            return
        for number, each in enumerate(cells, 1):
            yield from _arrays(file, each, f"{scope or name}.{number}", name, depth + 1)
    elif np.asarray(node).dtype.kind in "biufU":
        yield scope, name, np.asarray(node)


def _columns(file: str, name: str, array: np.ndarray) -> dict[str, np.ndarray]:
    if array.ndim == 1:
        return {name: array}
    columns = array.T if len(array) > array.shape[1] else array
    limits.require_few_columns(file, len(columns))
    axes = "xyz" if len(columns) == 3 else [f"#{number:02}" for number in range(1, len(columns) + 1)]
    return {f"{name} {axis}": column for axis, column in zip(axes, columns, strict=True)}


def _part(scope: str, columns: dict[str, np.ndarray]) -> str:
    widest = next((name for name in columns if name.endswith((" x", " #01"))), next(iter(columns)))
    return scope or widest.removesuffix(" x").removesuffix(" #01")


def _rows(titles: list[str], columns: dict[str, np.ndarray]) -> Iterator[Row]:
    yield from ((0, [title]) for title in titles)
    yield 0, list(columns)
    for start in range(0, len(next(iter(columns.values()))), _ROWS_PER_BATCH):
        batch = (map(str, column[start : start + _ROWS_PER_BATCH].tolist()) for column in columns.values())
        yield from enumerate(map(list, zip(*batch, strict=True)), start + 1)
