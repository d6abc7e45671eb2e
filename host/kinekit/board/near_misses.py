"""Why a head's movement did not count, in words for its wearer."""

GESTURES = ("tilt", "nod", "shake")  # by axis

_TOO_SMALL = "it was too small"
_OFF_AXIS = "the head turned in other directions too"
_SHORT_RETURN = "the head did not come back to where it began"
# By number: those of the firmware's control/head/near_misses.py, or of earlier firmware, and then the protocol's.
_REASONS = (
    _TOO_SMALL,
    "it was too gentle",
    _OFF_AXIS,
    _SHORT_RETURN,
    "it paused at the turn, as a glance does",
    "it was too slow for a burst; go back and forth once more",
    _TOO_SMALL,
    "it was neither brisk nor slow; go back and forth once more",
    "a single nod begins downwards, and a tilt from upright",
    "the head had been moving; rest first, or go back and forth once more",
    _SHORT_RETURN,
    _OFF_AXIS,
    "the body was bouncing or rising",
    "it went far to one side only, as a glance does",
    "it ended too soon; go back and forth once more",
    "the controller is asleep",
    "the rest of the wake gesture did not follow at once",
    "the wake gesture was too short; keep each part going for a second",
)


def explain(reason: int) -> str:
    return _REASONS[reason] if 0 <= reason < len(_REASONS) else f"reason {reason}, which is newer than this kinekit"
