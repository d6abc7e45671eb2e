"""What makes a head's movement a gesture. The firmware's `control/head/rules.py` applies these rules."""

from dataclasses import dataclass

from kinekit.apps.recogniser import Holding

ROLL, PITCH, YAW = range(3)

_PER_DEGREE, _PER_DPS, _PER_G = 1024, 16.384, 1 << 17
_NO_LIMIT = -999_999
_LEAST_SHARE = 0.45
# A gesture's axis, and the directions in which it may begin.
_NAMES = {
    "nod": (PITCH, (-1, 1)),
    "shake": (YAW, (-1, 1)),
    "tilt": (ROLL, (-1, 1)),
    "tilt_left": (ROLL, (-1,)),
    "tilt_right": (ROLL, (1,)),
}


@dataclass(frozen=True)
class Rule:
    """So many turn-rounds in a row, each within these limits. A stroke's width is its size over its peak speed."""

    axes: tuple[int, ...]
    turn_rounds: int
    size_deg: float  # the least, of both strokes
    speed_dps: float  # the least, of both peaks
    balance: float  # the least, of the smaller stroke to the larger
    jolts_g: float  # the most, of the body's heaving and bouncing
    share: float | None = None  # the least, of the energy of going back and forth that is on the axis
    purity: float | None = None  # the same, of all movement
    pause: float | None = None  # the most at the turn, in widths. A glance stops to look
    widest_ms: float | None = None
    sweep_deg: float | None = None  # the least, of the larger stroke
    largest_deg: float | None = None
    narrowest_ms: float | None = None
    is_outward: bool = False  # a nod begins downwards, and a tilt from upright
    unrest_dps: float | None = None  # the most, of the mean speed beforehand
    waits_for_end: bool = False  # until then, the way back may be the start of a wider look

    def words(self, strictness: float) -> list[int]:
        leasts = (
            self.size_deg * strictness * _PER_DEGREE,
            self.speed_dps * strictness * _PER_DPS,
            self.share and 100 * max(1 - (1 - self.share) / strictness, _LEAST_SHARE),
            100 * self.balance * strictness**0.5,
            self.pause and -100 * self.pause / strictness**2,
            self.widest_ms and -self.widest_ms / strictness,
            self.sweep_deg and self.sweep_deg * strictness * _PER_DEGREE,
            self.narrowest_ms and self.narrowest_ms * strictness**0.5,
            1 if self.is_outward else None,
            self.unrest_dps and -self.unrest_dps / strictness * _PER_DPS,
            -50 if self.waits_for_end else None,
            self.purity and 100 * max(1 - (1 - self.purity) / strictness, _LEAST_SHARE),
            -self.jolts_g * _PER_G,
            self.largest_deg and -self.largest_deg / strictness * _PER_DEGREE,
        )
        limits = (_NO_LIMIT if least is None else round(least) for least in leasts)
        return [sum(1 << axis for axis in self.axes), self.turn_rounds, *limits]


# The fewer the turn-rounds, the cleaner each must be.
RULES = {
    "burst": Rule((PITCH, YAW), 2, 1.5, 35, 0.25, 0.2, share=0.65, pause=0.7, widest_ms=260),
    "quick burst": Rule((PITCH, YAW), 1, 5, 70, 0.5, 0.1, purity=0.8, pause=0.2, widest_ms=130, unrest_dps=10),
    "gentle burst": Rule((PITCH, YAW), 4, 1, 16, 0.4, 0.06, purity=0.7, pause=0.7, widest_ms=220, unrest_dps=14),
    "steady": Rule((ROLL, PITCH, YAW), 3, 8, 20, 0.5, 0.1, purity=0.8, pause=1.2),
    "there and back and there": Rule((PITCH, YAW), 2, 6, 25, 0.35, 0.1, purity=0.85, pause=0.4, unrest_dps=12),
    "single nod": Rule(
        (PITCH,), 1, 7, 22, 0.7, 0.1, purity=0.8, pause=0.35, is_outward=True, unrest_dps=12, waits_for_end=True
    ),
    "single shake": Rule(
        (YAW,), 1, 15, 40, 0.6, 0.1, purity=0.88, pause=0.25, largest_deg=35, unrest_dps=12, waits_for_end=True
    ),
    "tilt": Rule((ROLL,), 1, 6, 12, 0.5, 0.1, purity=0.78, sweep_deg=11, is_outward=True, unrest_dps=20),
    "wide tilt": Rule(
        (ROLL,), 1, 10, 20, 0.4, 0.1, purity=0.5, sweep_deg=24, narrowest_ms=220, is_outward=True, unrest_dps=14
    ),
    "slow nod": Rule(
        (PITCH,), 1, 5, 12, 0.18, 0.04, purity=0.87, pause=1.6, sweep_deg=20, narrowest_ms=500, unrest_dps=16
    ),
    "slow shake": Rule(
        (YAW,), 1, 4, 15, 0.06, 0.04, purity=0.92, pause=1.3, sweep_deg=40, narrowest_ms=560, unrest_dps=16
    ),
}


def rule_words(sensitivity: float) -> list[int]:
    """From 0 to 1. The ends ask for twice and for half as much as the middle."""
    words = [word for rule in RULES.values() for word in rule.words(2 ** (1 - 2 * sensitivity))]
    return [*words, round(100 * sensitivity)]


def swung_labels(holding: Holding) -> list[str]:
    """Those of a model's labels that are what their names say, and so can be found by these rules."""
    return [
        label for label, (axis, _) in _NAMES.items() if holding.axes.get(label) == axis and label not in holding.poses
    ]


def swing_labels(holding: Holding) -> list[str | None]:
    """The label for each axis, begun in the negative and in the positive direction."""
    axes = list(holding.axes.values())
    found = {(axis, side): label for label, axis in holding.axes.items() if axes.count(axis) == 1 for side in (-1, 1)}
    found |= {(_NAMES[label][0], side): label for label in swung_labels(holding) for side in _NAMES[label][1]}
    return [found.get((axis, side)) for axis in (ROLL, PITCH, YAW) for side in (-1, 1)]
