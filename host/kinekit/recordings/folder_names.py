"""Names of people and labels as names of folders, which a project must be able to take to any computer."""

import re
import unicodedata
from pathlib import Path

from kinekit.errors import DataError

_NAME = re.compile(r'(?!\.)[^\x00-\x1f/\\:*?"<>|\ud800-\udfff]{1,64}')
_LONGEST_NAME_BYTES = 255
_WINDOWS_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def folder_for(parent: Path, name: str) -> Path:
    """One that is there already stays in use, though Windows could not hold it."""
    if not _NAME.fullmatch(name) or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise DataError(f"The name {name!r} cannot be a folder's. Use up to 64 letters, digits and spaces.")
    if name in (each.name for each in parent.glob("*")):
        return parent / name
    if name.endswith((".", " ")):
        raise DataError(f"The name {name!r} cannot be a folder's on Windows. End it with a letter or a digit.")
    if _WINDOWS_DEVICE.fullmatch(name):
        raise DataError(
            f"The name {name!r} cannot be a folder's on Windows, where it is a device. Put a letter in front."
        )
    return parent / unicodedata.normalize("NFC", name)
