"""What the names of files and folders say of labels and people."""

import logging
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

_log = logging.getLogger(__name__)


def label_in_name(path: Path) -> str:
    """Up to its first dot, as Edge Impulse has it, and without a take's number or date at its end."""
    return _tidy(re.sub(r"[\W_\d]*\d[\W_]*$", "", path.name.partition(".")[0]))


def label_in_folder(path: Path) -> str:
    return _tidy(path.resolve().parent.name)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


def guess_source(paths: Sequence[Path], is_said: bool = True) -> str:
    """For files with no column of labels: their names, unless those are one label or nearly one to a file."""
    names, folders = (set(map(read, paths)) for read in (label_in_name, label_in_folder))
    are_unique = len(names) == len(paths) > len(folders)
    source = "folder" if len(folders) > 1 and ("" in names or len(names) == 1 or are_unique) else "name"
    shown = ", ".join(sorted(names if source == "name" else folders)[:8])
    if is_said:
        _log.info("There is no column of labels, so each file's %s is its label: %s. See --label-from.", source, shown)
    return source
