"""Telling a file that is not text, and naming it."""

import re

from kinekit.text_files import encoding_of

_EXPORT = "Export it as CSV with the program that made it."
_UNPACK = "Unpack it first."
# What the field's tools write, and general tables of file types do not know, or know with no remedy.
_FORMATS = {
    rb"MATLAB 7\.3": ("a MATLAB file of version 7.3", "Save it again with save(..., '-v7'), or as CSV."),
    rb"\x89HDF": ("an HDF5 file", _EXPORT),
    rb"PAR1": ("a Parquet file", _EXPORT),
    rb"ARROW1|FEA1": ("an Arrow file", _EXPORT),
    rb"\x93NUMPY": ("a NumPy array", "Write it as CSV, with numpy.savetxt."),
    rb"\x80[\x02-\x05]": ("a Python pickle", _EXPORT),
    rb"#ROSBAG": ("a ROS bag", "Write its topic as CSV, with rostopic echo -p."),
    rb"\x89MCAP": ("an MCAP file", _EXPORT),
    rb"ULog\x01": ("a PX4 log", "Write it as CSV, with ulog2csv."),
    rb".{8}\.FIT": ("a FIT file", _EXPORT),
    rb"MD\xfc\x03": ("an Axivity CWA file", _EXPORT),
    rb"[\x01\x02]P": ("a C3D file", _EXPORT),
    rb"U[P-Z].{9}U[P-Z].{9}U[P-Z]": ("a WitMotion binary log", _EXPORT),
    rb"TDSm": ("a TDMS file", _EXPORT),
    rb"SQLite format 3": ("an SQLite database", _EXPORT),
    rb"%PDF-": ("a PDF document", "Give the log itself."),
    rb"BZh[1-9]1AY": ("compressed with bzip2", _UNPACK),
    rb"\xfd7zXZ": ("compressed with xz", _UNPACK),
    rb"\(\xb5/\xfd": ("compressed with Zstandard", _UNPACK),
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb"Rar!\x1a": ("a RAR archive", _UNPACK),
    rb".{257}ustar": ("a tar archive", _UNPACK),
    rb"PK\x03\x04": ("a zip file within a compressed file", _UNPACK),
    rb"\x1f\x8b": ("compressed twice", _UNPACK),
    rb"version https://git-lfs": ("a pointer to a file in Git LFS", "Fetch the file itself, with git lfs pull."),
    rb"(?i:(\xef\xbb\xbf)?\s*<(!doctype html|html))": ("a web page", "Download the log itself."),
    rb"(\xef\xbb\xbf)?\s*<\?xml": ("an XML document", _EXPORT),
}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1a\x1c-\x1f]")
_MOST_CONTROL = 0.02  # a serial line's noise is less


def refusal_of(start: bytes) -> str | None:
    """The rest of a sentence about a file that begins so, unless it may be a log's text."""
    start = start.rstrip(b"\0") or start  # what a card that lost power leaves
    for pattern, (kind, remedy) in _FORMATS.items():
        if re.match(pattern, start, re.DOTALL):
            return f"is {kind}, which kinekit does not read. {remedy}"
    if (encoding := encoding_of(start)) != "utf-8-sig":
        start = start.decode(encoding, "replace").encode("ascii", "replace")
        if start.count(b"?") < len(start) / 2 and not _CONTROL.search(start) and b"\0" not in start:
            return None
    elif len(_CONTROL.findall(start)) <= _MOST_CONTROL * len(start) + 8 and (b"\n" in start or b"\0" not in start):
        return None
    return f"is not text, but {_kind_of(start)}. {_EXPORT}"


def _kind_of(start: bytes) -> str:
    import puremagic

    try:
        return f"by its first bytes: {puremagic.magic_string(start)[0].name}"
    except (puremagic.PureError, IndexError, ValueError):
        return "a binary file of a kind that kinekit does not know"
