"""A large and spotless CSV, read by Arrow at ten times Python's speed."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from kinekit.recordings.csv_format import unguard

LEAST_BYTES = 4_000_000  # a smaller file is read sooner than Arrow is imported
_LONGEST_TEXT = 1000


def read_columns(path: Path, are_texts: Sequence[bool], skipped_lines: int) -> list[np.ndarray] | None:
    """A row for each line. None if anything is amiss, for then the careful reader must mend it or name it."""
    import pyarrow as arrow
    from pyarrow import csv

    kinds = {str(at): arrow.string() if is_text else arrow.float64() for at, is_text in enumerate(are_texts)}
    try:
        table = csv.read_csv(
            path,
            csv.ReadOptions(skip_rows=skipped_lines, column_names=list(kinds)),
            csv.ParseOptions(ignore_empty_lines=False),
            csv.ConvertOptions(column_types=kinds, null_values=[""]),
        )
    except (arrow.ArrowException, OSError):
        return None
    columns = []
    for column, is_text in zip(table.columns, are_texts, strict=True):
        if is_text:
            coded = column.combine_chunks().dictionary_encode()
            texts = coded.dictionary.to_pylist()
            if not all(len(text) <= _LONGEST_TEXT and text.isprintable() and '"' not in text for text in texts):
                return None
            columns.append(np.array([*map(unguard, texts)], object)[coded.indices.to_numpy()])
        else:
            columns.append(np.require(column.to_numpy(), requirements="W"))
    # A blank line has no first number, and is no sample.
    return None if are_texts[0] or np.isnan(columns[0]).any() else columns
