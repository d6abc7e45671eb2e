"""What a file is, going by what is in it."""

import codecs
import re
import zlib
from contextlib import suppress
from enum import Enum
from pathlib import Path

_HEAD_BYTES = 1 << 16
_LARGEST_MODEL_BYTES = 1 << 25
_GZIP_MAGIC = b"\x1f\x8b"
_NUMBER = re.compile(r"(?<![\w.])\d+(?:\.\d+)?(?![\w.])")
_SETTINGS_NAMES = ("kinekit.toml", "lesson.toml")
_SESSION_NAME = re.compile(r"(session-|(.*\.)?mark-)\d+\.csv(\.gz)?", re.IGNORECASE)
# `record` ends each row with a label, and begins at 0 with a countdown, which has none.
_SESSION_START = re.compile(r"t(,([^,\n]*\.)?[ag][xyz])+,label\r?\n0,.*,\r?\n")
_REPORT_START = re.compile(r'<!doctype html>\s*<html lang="en"><head>.*\s*body { max-width: 64rem;')
_REFERENCE_START = re.compile(r"(import math\s+)?def (score\(input\)|add_vectors\(v1, v2\)|sigmoid\(x\)|softmax\(x\)):")


class Kind(Enum):
    """Each value is what a message calls it."""

    SESSION = "a recording"  # as `record` or a mark leaves it
    RECORDING = "a recording of sensors"
    POSES = "a recording of poses"
    LOG = "a recording or another tool's log"
    SETTINGS = "a project's settings"
    CALIBRATION = "a calibration"
    MODEL = "a model"
    RULES = "a script of rules"
    REPORT = "a report"
    REFERENCE = "a model's reference code"
    LAUNCHER = "kinekit's main.py"
    OTHER = "a file that kinekit did not write"


def is_named_as_settings(path: Path) -> bool:
    """As Windows and macOS would take the name."""
    return path.name.casefold().rstrip(". ") in _SETTINGS_NAMES


def kind_of(path: Path) -> Kind:
    """Of the file that the path leads to. A name counts only where the content cannot tell."""
    path = path.resolve()
    head = _text(path, _HEAD_BYTES).lstrip()
    if head.startswith("# Written by kinekit"):
        return Kind.LAUNCHER
    if _REPORT_START.match(head):
        return Kind.REPORT
    if _REFERENCE_START.match(head):
        return Kind.REFERENCE
    if head.startswith("{") and (kind := _kind_of_json(_text(path, _LARGEST_MODEL_BYTES))):
        return kind
    if is_named_as_settings(path) or _has_all(head, r"(?m)^[ \t]*version\s*=\s*\d", r"(?m)^[ \t]*app\s*=\s*[\"']"):
        return Kind.SETTINGS
    if path.suffix.lower() == ".gdl" or _has_all(head, r"(?m)^[ \t]*RULE\b", r"\bTHEN\b"):
        return Kind.RULES
    if _SESSION_NAME.fullmatch(path.name) or _SESSION_START.match(head):
        return Kind.SESSION
    if head.startswith("t,"):
        has_sensors = re.search(r"[,.][ag][xyz]\b", header := head.partition("\n")[0])
        return Kind.POSES if "qw" in header and not has_sensors else Kind.RECORDING
    return Kind.LOG if _is_mostly_numbers(head) else Kind.OTHER


def _kind_of_json(text: str) -> Kind | None:
    """By its keys, so that one that is damaged or cut short is still known."""
    if _has_all(text, r'"version"\s*:', r'"kind"\s*:', r'"labels"\s*:'):
        return Kind.MODEL
    if _has_all(text, r'"version"\s*:', r'"app"\s*:', r'"sensors"\s*:', r'"planes"\s*:'):
        return Kind.CALIBRATION
    return Kind.LOG if _has_all(text, r'"payload"\s*:') else None


def _has_all(text: str, *patterns: str) -> bool:
    return all(re.search(pattern, text) for pattern in patterns)


def _is_mostly_numbers(text: str) -> bool:
    numbers = len(_NUMBER.findall(text))
    return numbers >= 6 and 2 * numbers >= len(re.findall(r"[^\W\d]{2,}", text))


def _text(path: Path, limit_bytes: int) -> str:
    with path.open("rb") as file:
        content = file.read(limit_bytes)
    if content.startswith(_GZIP_MAGIC):
        with suppress(zlib.error):
            content = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS).decompress(content, limit_bytes)
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
