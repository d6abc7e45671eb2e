"""Made-up movements of a head: the gestures that the manual promises, and what looks like them and is not meant."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.splices import RATE_HZ
from kinekit.apps.swing_labels import PITCH, ROLL, YAW
from kinekit.project.sensor import Floats
from kinekit.wearers.head_movements import EVERYDAY, GESTURES, Random, Style, natural_turns, wander


@dataclass(frozen=True)
class Movement:
    turns_deg: Floats  # [sample, axis]
    axis: int | None = None  # if it is a gesture
    side: int = 0  # to which a tilt goes; 0 is either
    is_burst: bool = False  # and so needs no rest before it
    heights_m: Floats | None = None  # of the body, until the turns end. They may begin earlier


def between(random: Random, least: float, most: float) -> float:
    """Each octave is as likely as any other."""
    return float(least * (most / least) ** random.random())


def _sign(random: Random) -> int:
    return int(random.choice([-1, 1]))


def _strokes(
    random: Random, axis: int, ends_deg: Sequence[float], stroke_s: float, pause_s: float = 0, askew: float = 0.15
) -> Floats:
    """From one angle to the next, with the unevenness of a real neck."""
    parts, begin_deg, lingering = [], 0.0, random.uniform(0, 1) ** 2
    unevenness = random.uniform(0, 0.25)
    for end_deg in ends_deg:
        count = max(round(RATE_HZ * stroke_s * random.lognormal(0, unevenness)), 4)
        at = np.linspace(0, 1, count + 1)[1:] ** random.lognormal(0, unevenness)
        shape = lingering * at**3 * (10 - 15 * at + 6 * at**2) + (1 - lingering) * np.sin(np.pi / 2 * at) ** 2
        parts += [begin_deg + (end_deg - begin_deg) * shape, np.full(round(RATE_HZ * pause_s), end_deg)]
        begin_deg = end_deg
    angles_deg = np.concatenate(parts[:-1])
    others = np.arange(3) != axis
    askew *= random.uniform(0, 1.5)
    sway = wander(random, np.arange(len(angles_deg)) / RATE_HZ, stroke_s, 3)
    sway_deg = (sway - sway[0]) * np.ptp(angles_deg) * random.uniform(0, 0.06)
    return np.outer(angles_deg, ~others + others * random.normal(0, askew, 3)) + sway_deg


def _to_and_fro(random: Random, size_deg: float, count: int, is_centred: bool) -> Floats:
    sizes = np.cumprod(random.lognormal(0, random.uniform(0, 0.2), count))
    ends = (-1) ** np.arange(count) * sizes / 2 + (0 if is_centred else 0.5)
    return size_deg * _sign(random) * np.append(ends[:-1], 0)


def fitted_rest(random: Random, count: int) -> Floats:
    """A trembling head as a fit leaves it: a trace of the tremor, an enlarged sway and an earlier fidget."""
    times_s = np.arange(count) / RATE_HZ
    waves = np.sin(2 * np.pi * random.uniform(3.5, 7) * times_s)[:, None]
    turns_deg = between(random, 0.3, 1.4) * wander(random, times_s, 1.2, 3)
    turns_deg += waves * wander(random, times_s, 1, 1) * random.normal(0, between(random, 0.05, 0.25), 3)
    turns_deg += random.uniform(0, 8) * wander(random, times_s, 0.5, 3) * np.clip(3 - times_s, 0, 1)[:, None]
    force_g = (1 + random.uniform(0, 0.16) * waves) * [0, 0, 1]
    return np.hstack([force_g, np.gradient(turns_deg, axis=0) * RATE_HZ])


def aim(random: Random) -> Floats:
    """A turn to point at something, and the moment's rest before a click."""
    direction = random.uniform(0, 2 * np.pi)
    angles_deg = _strokes(random, ROLL, [between(random, 4, 25)], between(random, 0.35, 0.9))[:, ROLL]
    angles_deg = np.pad(angles_deg, (0, round(RATE_HZ * between(random, 0.3, 1.5))), "edge")
    return np.outer(angles_deg, [0, 0.6 * np.sin(direction), np.cos(direction)])


def burst(random: Random, axis: int | None = None, seconds: float | None = None) -> Movement:
    axis = axis or int(random.choice([PITCH, YAW]))
    pace_hz, peak_dps = between(random, 1.6, 5.5), between(random, 24, 170 if axis == PITCH else 280)
    count = round(2 * pace_hz * seconds) + 1 if seconds else int(random.integers(4, 8)) + 4 * (peak_dps < 45)
    ends_deg = _to_and_fro(random, peak_dps / (np.pi * pace_hz), count, random.random() < 0.6)
    turns_deg = _strokes(random, axis, ends_deg.tolist(), 0.5 / pace_hz, askew=0.22)
    if random.random() < 0.15 and peak_dps > 60:  # while the head turns
        turn_deg = random.normal(0, 25 if axis == PITCH else 10) * len(turns_deg) / RATE_HZ
        turns_deg[:, PITCH + YAW - axis] += turn_deg * np.sin(np.linspace(0, np.pi / 2, len(turns_deg))) ** 2
    return Movement(turns_deg, axis, is_burst=peak_dps > 50)


def steady(random: Random, axis: int | None = None) -> Movement:
    axis = int(random.integers(3)) if axis is None else axis
    stroke_s = between(random, 0.3, 1.2)
    size_deg = between(random, 16, 110 if axis == YAW else 70) * stroke_s**0.5
    ends_deg = _to_and_fro(random, size_deg, int(random.integers(4, 7)), random.random() < 0.6)
    return Movement(_strokes(random, axis, ends_deg.tolist(), stroke_s), axis)


def slow(random: Random, axis: int | None = None) -> Movement:
    axis, stroke_s = axis or int(random.choice([PITCH, YAW])), between(random, 1.1, 3.2)
    size_deg = (between(random, 22, 60) if axis == PITCH else between(random, 45, 110)) * stroke_s**0.3
    ends_deg = _to_and_fro(random, size_deg, 3, random.random() < 0.5)
    return Movement(
        _strokes(random, axis, ends_deg.tolist(), stroke_s, random.uniform(0, 0.5) ** 2 * stroke_s, 0.1), axis
    )


def single_nod(random: Random) -> Movement:
    size_deg = between(random, 7.5, 30)
    stroke_s = between(random, 0.18, min(0.6, size_deg / 20))
    return Movement(_strokes(random, PITCH, [size_deg, size_deg * random.normal(0, 0.1)], stroke_s), PITCH)


def single_shake(random: Random) -> Movement:
    size_deg = between(random, 16, 32) * _sign(random)
    ends_deg = [size_deg, size_deg * random.normal(0, 0.1)]
    return Movement(_strokes(random, YAW, ends_deg, between(random, 0.2, 0.45), askew=0.1), YAW)


def tilt(random: Random) -> Movement:
    side, size_deg = _sign(random), between(random, 11.5, 45)
    ends_deg = [side * size_deg, size_deg * random.normal(0, 0.1)]
    stroke_s, hold_s = between(random, 0.28, min(1.5, size_deg / 14)), max(random.uniform(-0.7, 1), 0)
    turns_deg = _strokes(random, ROLL, ends_deg, stroke_s, hold_s)
    turns_deg[:, YAW] += turns_deg[:, ROLL] * random.normal(0, 0.15 if size_deg < 24 else 0.35)
    return Movement(turns_deg, ROLL, side)


def _acted(random: Random, name: str, seconds: float) -> tuple[Floats, Style]:
    styles: tuple[Style, ...] = ("brisk", "single", "slow")
    style, times_s = styles[random.integers(3)], np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    turns_deg = np.add(*natural_turns([(name, seconds)], times_s, style, int(random.integers(10**6, 10**9))))
    return turns_deg[: np.flatnonzero(np.diff(turns_deg, axis=0).any(axis=1))[-1] + 2], style


def wearers_gesture(random: Random) -> Movement:
    """As kinekit's simulated wearers make it."""
    name = str(random.choice(list(GESTURES)))
    (axis, side), (turns_deg, style) = GESTURES[name], _acted(random, name, random.uniform(2.5, 3.2))
    return Movement(turns_deg, axis, side * (axis == ROLL), style == "brisk" and axis != ROLL)


def wearers_habit(random: Random) -> Movement:
    return Movement(_acted(random, str(random.choice(EVERYDAY)), 4)[0] * between(random, 0.7, 1.5))


def glance(random: Random) -> Movement:
    axis = int(random.choice([PITCH, YAW]))
    size_deg = between(random, 6, 35 if axis == PITCH else 80) * _sign(random)
    ends_deg = [size_deg, size_deg * random.normal(0, 0.15)] * int(random.choice([1, 1, 2]))
    return Movement(_strokes(random, axis, ends_deg, between(random, 0.3, 0.75), between(random, 0.14, 1.3)))


def too_small(random: Random) -> Movement:
    axis = int(random.choice([PITCH, PITCH, ROLL]))
    size_deg = between(random, 3.5, 5.8) if axis == PITCH else between(random, 5, 9) * _sign(random)
    return Movement(_strokes(random, axis, [size_deg, 0], between(random, 0.25, 0.6), askew=0.06))


def near_miss(random: Random) -> Movement:
    """A single gesture with one thing wrong."""
    axis, size_deg, back, stroke_s = [
        (PITCH, between(random, 1.5, 5.5), 0, between(random, 0.22, 0.7)),
        (YAW, between(random, 2, 11) * _sign(random), 0, between(random, 0.22, 0.7)),
        (ROLL, between(random, 2, 8.5) * _sign(random), 0, between(random, 0.2, 1)),
        (PITCH, -between(random, 6, 30), 0, between(random, 0.28, 0.7)),
        (YAW, between(random, 45, 90) * _sign(random), 0, between(random, 0.35, 0.7)),
        (PITCH, between(random, 8, 30), random.uniform(0.55, 0.9), between(random, 0.2, 0.6)),
        (ROLL, between(random, 11, 30) * _sign(random), random.uniform(0.8, 0.95), between(random, 0.3, 0.8)),
    ][random.integers(7)]
    return Movement(_strokes(random, axis, [size_deg, back * size_deg], stroke_s, askew=0.1))


def diagonal(random: Random) -> Movement:
    turns_deg = single_nod(random).turns_deg
    turns_deg[:, YAW] = turns_deg[:, PITCH] * between(random, 0.62, 1.5) * _sign(random)
    return Movement(turns_deg)


def carried(random: Random) -> Movement:
    """What would be a nod, but that the body rises, sits, stoops or steps meanwhile."""
    is_slow = random.random() < 0.4
    turns_deg = (slow(random, PITCH) if is_slow else single_nod(random)).turns_deg
    if is_slow:  # to a little after its first turn-round
        turns_deg = turns_deg[: 3 * len(turns_deg) // 5]
    times_s = np.arange(-3 * RATE_HZ, len(turns_deg)) / RATE_HZ
    if random.random() < 0.3:
        pace_hz = random.uniform(1.5, 2.8)
        heights_m = between(random, 1.8, 6) / (2 * np.pi * pace_hz) ** 2 * np.sin(2 * np.pi * pace_hz * times_s)
    else:
        middle_s, scale_s = random.uniform(0, 0.45) * times_s[-1], between(random, 0.3, 0.55)
        heights_m = random.uniform(0.17, 0.3) * _sign(random) * np.tanh((times_s - middle_s) / scale_s)
    return Movement(turns_deg, heights_m=heights_m)


def coming_upright(random: Random) -> Movement:
    """From a lean that has lasted, and then leaning again."""
    size_deg, stroke_s = between(random, 11, 30) * _sign(random), between(random, 0.3, 0.8)
    lean = _strokes(random, ROLL, [size_deg], stroke_s)
    again = lean[-1] + _strokes(random, ROLL, [-size_deg, 0], stroke_s, random.uniform(0, 0.8))
    return Movement(np.vstack([lean, np.tile(lean[-1], (round(RATE_HZ * random.uniform(3, 6)), 1)), again]))


def tremor(random: Random) -> Movement:
    times_s = np.arange(8 * RATE_HZ) / RATE_HZ
    pace_hz, direction = random.uniform(3.5, 8), random.normal(size=3) ** 3
    pace, size = wander(random, times_s, 1.5, 2).T
    waves = np.sin(2 * np.pi * pace_hz * np.cumsum(1 + 0.04 * pace) / RATE_HZ) * np.exp(0.25 * size)
    sizes_deg = between(random, 8, 24) / (2 * np.pi * pace_hz) * np.minimum(times_s / 3, 1)
    return Movement(np.outer(sizes_deg * waves, direction / np.linalg.norm(direction)))


Maker = Callable[[Random], Movement]
# With how many of each the judge is shown.
MEANT: dict[Maker, int] = {
    **{burst: 1500, steady: 900, slow: 900, single_nod: 1200},
    **{single_shake: 300, tilt: 1200, wearers_gesture: 900},
}
UNMEANT: dict[Maker, int] = {
    **{wearers_habit: 700, glance: 1500, near_miss: 1800},
    **{too_small: 900, carried: 600, diagonal: 450, coming_upright: 120, tremor: 120},
}
