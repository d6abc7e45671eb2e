"""Writes a file so that a power cut leaves either the old one or the new."""

import json
import os


def replace_json(path: str, content: object) -> bool:
    """False if it could not, as when the flash is full."""
    try:
        with open(path + ".new", "w") as file:
            file.write(json.dumps(content))
        os.rename(path + ".new", path)
    except OSError:
        return False
    return True
