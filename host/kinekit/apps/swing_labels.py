"""Which of a model's labels are the nods, shakes and tilts that the firmware's `control/head/swings.py` finds."""

from kinekit.apps.recogniser import Holding

ROLL, PITCH, YAW = range(3)

# A gesture's axis, and the directions in which it may begin.
_NAMES = {
    "nod": (PITCH, (-1, 1)),
    "shake": (YAW, (-1, 1)),
    "tilt": (ROLL, (-1, 1)),
    "tilt_left": (ROLL, (-1,)),
    "tilt_right": (ROLL, (1,)),
}


def swung_labels(holding: Holding) -> list[str]:
    """Those of a model's labels that are what their names say, and so can be found without the model."""
    return [
        label for label, (axis, _) in _NAMES.items() if holding.axes.get(label) == axis and label not in holding.poses
    ]


def swing_labels(holding: Holding) -> list[str | None]:
    """The label for each axis, begun in the negative and in the positive direction."""
    axes = list(holding.axes.values())
    found = {(axis, side): label for label, axis in holding.axes.items() if axes.count(axis) == 1 for side in (-1, 1)}
    found |= {(_NAMES[label][0], side): label for label in swung_labels(holding) for side in _NAMES[label][1]}
    return [found.get((axis, side)) for axis in (ROLL, PITCH, YAW) for side in (-1, 1)]
