"""The calibration that `kinekit calibrate` leaves on the board. It lies outside the bundle, so deployments keep it."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def load_calibration(app: str, path: str) -> dict[str, Any]:
    """Empty if there is none that this app can use: the board must start regardless."""
    try:
        with open(path) as file:
            calibration: dict[str, Any] = json.load(file)
        whole = all(len(values) == 15 for values in calibration["sensors"].values())
        whole = whole and all(len(values) == 9 for values in calibration["planes"].values())
        if whole and calibration["version"] == 1 and calibration["app"] == app:
            return calibration
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return {}
