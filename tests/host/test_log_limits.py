"""Files that are no logs, or that are made to exhaust the reader."""

import gzip
import io
import pickle
import tracemalloc
import zipfile

import numpy as np
import pytest
from scipy.io import savemat

from kinekit import DataError, read_recording

ROWS = b"t,ax,ay,az\n" + b"0,0,0,1\n" * 5_000_000


def zipped(name, content, *others):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
        for other in others:
            archive.writestr(other, "")
    return packed.getvalue()


def matlab():
    savemat(content := io.BytesIO(), {"acc": np.zeros((2_000_000, 3))}, do_compression=True)
    return content.getvalue()


BOMBS = {
    "rows": lambda: gzip.compress(ROWS[:4_000_000]) * 100,
    "blank lines": lambda: gzip.compress(b"\n" * 1_000_000) * 200,
    "a zip": lambda: zipped("Accelerometer.csv", ROWS),
    "a workbook": lambda: zipped("xl/sharedStrings.xml", ROWS, "xl/workbook.xml"),
    "MATLAB": matlab,
}


@pytest.mark.parametrize("kind", BOMBS)
def test_what_expands_too_far_is_refused_before_it_is_kept(tmp_path, kind):
    (tmp_path / "log").write_bytes(BOMBS[kind]())
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match="expands to more than its limit"):
            read_recording(tmp_path / "log")
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pickle.dumps([1.5] * 99), "a Python pickle"),
        (b"MATLAB 7.3 MAT-file" + bytes(500), "-v7"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(32)) * 9, "not text.*Portable Network Graphics"),
        (bytes(range(7, 27)) * 50, "binary file"),
        (b"<!DOCTYPE html><html>", "a web page"),
        (zipped("word/document.xml", ""), "a Word document"),
        (zipped("a.csv", "t,ax")[:-9], "damaged"),
        (b'{"a":' * 30 + b"1" + b"}" * 30, "nested deeper"),
        (b"[" + b"[]," * 1_100_000 + b"[]]", "lists and objects"),
        (b"time,ax,ay,az\n" + b"1,0,0,1\n" * 1300 + b"a\n" * 200_000, "lines that are no samples"),
        (b"[" * 100_000, "not whole JSON"),
        (b"t,ax\n0,1\n" + b"\n" * 200_000, "blank lines"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_is_named_for_what_it_is(tmp_path, caplog, content, cause):
    (tmp_path / "log.csv").write_bytes(content)
    with pytest.raises(DataError, match=cause):
        read_recording(tmp_path / "log.csv")
    assert not caplog.text
