"""The head pointer, through the firmware on the virtual board."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks import controller
from benchmarks.common import DATA, data_set, table
from benchmarks.desktop import Desktop, Trace, desktop, felt, least_jerk
from benchmarks.splices import RATE_HZ, motion_of, rest_for
from kinekit import Wearer
from kinekit.project.pointer import PointerSettings
from kinekit.project.sensor import Floats


@dataclass(frozen=True)
class Group:
    nods: controller.Group
    resting: tuple[str, ...]  # of head_iisc
    days: tuple[str, ...]  # of head_days
    seeds: tuple[int, ...]  # of simulated wearers


CHOSEN_ON = Group(controller.CHOSEN_ON, ("p1", "p2"), ("p13", "p17", "p21", "p25"), (1, 2, 5, 6, 7, 8))
UNSEEN = Group(controller.UNSEEN, ("p4", "p5"), ("p15", "p19", "p23", "p27"), (3, 4, 10, 11))
GROUPS = {"Chosen on": CHOSEN_ON, "Unseen": UNSEEN}

_REST_S = 3  # before each trial of benchmarks.controller
_GAIN = PointerSettings().pixels_per_degree
_DRIFT_DPS, _DRIFT_S, _DRIFT_TRIAL_S = 2, 120, 240
_SLOW_DEG = 3


def _length_px(offset: Floats) -> float:
    return float(np.hypot(*offset))


def _turning(motion: Floats, start_s: float, path_deg: Floats) -> Floats:
    """The motion with this path of the pointer, in degrees across and down, added to its rates."""
    up = motion[:RATE_HZ, :3].mean(axis=0) / np.linalg.norm(motion[:RATE_HZ, :3].mean(axis=0))
    left = np.cross(up, [1, 0, 0]) / np.linalg.norm(np.cross(up, [1, 0, 0]))
    rates_dps = np.diff(path_deg, axis=0, prepend=0) * RATE_HZ @ np.array([-up, left])
    turned, start = motion.copy(), round(start_s * RATE_HZ)
    turned[start : start + len(rates_dps), 3:] += rates_dps
    return turned


def nod_trials(group: Group) -> dict[str, list[Floats]]:
    kinds = {
        "Bursts": controller.burst_trials(group.nods),
        "Single nods": controller.casual_trials(group.nods),
        "Slow nods": controller.slow_trials(group.nods, count=20),
    }
    return {kind: [motion for name, motion in trials if name == "nod"] for kind, trials in kinds.items()}


def _onset_s(motion: Floats) -> float:
    """A single nod's file begins with a rest of its own."""
    speeds_dps = np.linalg.norm(motion[_REST_S * RATE_HZ :, 3:], axis=1)
    return _REST_S + float(np.argmax(speeds_dps > 5)) / RATE_HZ


def after_aiming(motion: Floats, random: np.random.Generator) -> tuple[Floats, float]:
    """With a turn of 5 to 15° in any direction, which ends 0.5 to 1 s before the nod. And when the nod begins."""
    motion = np.vstack([rest_for(DATA, motion[:RATE_HZ], 2, random), motion, rest_for(DATA, motion[-9:], 2, random)])
    onset_s, direction = 2 + _onset_s(motion[2 * RATE_HZ :]), random.uniform(0, 2 * np.pi)
    path_deg = random.uniform(5, 15) * np.outer(least_jerk(0.7), [np.cos(direction), np.sin(direction)])
    return _turning(motion, onset_s - 0.7 - random.uniform(0.5, 1), path_deg), onset_s


def nod_errors(computer: Desktop, motions: Sequence[Floats]) -> Floats:
    """For each nod that clicks: how far from where the pointer was it does so, leaves the pointer, and takes it."""
    random, errors = np.random.default_rng(0), []
    for motion, onset_s in (after_aiming(each, random) for each in motions):
        if (trace := computer.play(motion)).clicks:
            away_px = np.hypot(*(trace.places_px - trace.at(onset_s)).T)
            errors.append([away_px[trace.clicks[0]], away_px[-1], away_px[trace.times_s > onset_s].max()])
    return np.array(errors).reshape(-1, 3)


def nods(groups: dict[str, Group] = GROUPS) -> str:
    rows = []
    with desktop(dwell_s=0, commands={"nod": "click"}) as computer:
        for title, group in groups.items():
            for kind, motions in nod_trials(group).items():
                errors = nod_errors(computer, motions)
                spreads = [f"{np.median(each):.0f}; {np.percentile(each, 90):.0f}" for each in errors.T if len(each)]
                rows.append([kind, title, f"{len(errors)} of {len(motions)}", *(spreads or [""] * 3)])
    return table(["Real nods", "People", "Clicked", "The click, px", "Left afterwards, px", "On the way, px"], rows)


def resting_heads(group: Group) -> dict[str, list[Floats]]:
    """A recording that is too short goes on backwards."""
    real = [motion_of(data_set("head_iisc") / person / "still.csv.gz") for person in group.resting]
    real = [np.pad(each, [(0, _DRIFT_TRIAL_S * RATE_HZ), (0, 0)], "symmetric") for each in real]
    return {
        "Real, resting": [each[: _DRIFT_TRIAL_S * RATE_HZ] for each in real],
        "Simulated, resting": [Wearer(seed).perform([("still", _DRIFT_TRIAL_S)]).motion() for seed in group.seeds],
    }


def drifting(motion: Floats) -> Iterator[Floats]:
    """On each axis in turn."""
    offsets_dps = _DRIFT_DPS * np.minimum(np.arange(len(motion)) / RATE_HZ / _DRIFT_S, 1)
    return (motion + np.outer(offsets_dps, np.eye(6)[3 + axis]) for axis in range(3))


def _added(plain: Trace, drifted: Trace) -> list[float]:
    moved_px = _length_px(drifted.places_px[-1] - plain.places_px[-1])
    return [len(drifted.clicks) - len(plain.clicks), drifted.path_px - plain.path_px, moved_px]


def drift(groups: dict[str, Group] = GROUPS) -> str:
    rows = []
    with desktop() as computer:
        for title, group in groups.items():
            for kind, motions in resting_heads(group).items():
                plain = list(map(computer.play, motions))
                pairs = zip(plain, motions, strict=True)
                added = np.array([[_added(own, computer.play(m)) for m in drifting(each)] for own, each in pairs])
                totals = [[len(each.clicks), each.path_px, _length_px(each.places_px[-1])] for each in plain]
                without = "; ".join(f"{most:.0f}" for most in np.max(totals, axis=0))
                rows.append([kind, title, without, *("; ".join(f"{x:.0f}" for x in each) for each in added.max(0).T)])
    header = ["Heads", "People", "No drift: clicks; path, px; ends at, px", "Clicks added: x; y; z", "Path added, px"]
    return table([*header, "Ends elsewhere by, px"], rows)


def arrived(computer: Desktop, rest: Floats, speed_dps: float, direction: Sequence[int]) -> float:
    """The share of a slow move that arrives, against the same rest without it."""
    seconds = _SLOW_DEG / speed_dps
    rest = rest[: round((8 + seconds) * RATE_HZ)]
    path_deg = np.outer(np.linspace(0, _SLOW_DEG, round(seconds * RATE_HZ) + 1)[1:], direction)
    moved_px = computer.play(_turning(rest, 6, path_deg)).places_px[-1] - computer.play(rest).places_px[-1]
    return float(moved_px @ direction) / (_SLOW_DEG * _GAIN)


def _quick_share(computer: Desktop, size_deg: float, seconds: float) -> float:
    yaw_deg = -size_deg * np.concatenate([np.zeros(3 * RATE_HZ), least_jerk(seconds), np.ones(3 * RATE_HZ)])
    motion = felt(np.outer(yaw_deg, [0, 0, 1]))
    motion += np.random.default_rng(0).normal(0, [0.004] * 3 + [0.08] * 3, motion.shape)
    return float(computer.play(motion).places_px[-1, 0]) / (size_deg * _GAIN)


def moves(groups: dict[str, Group] = GROUPS) -> str:
    columns = []
    with desktop() as computer:
        for group in groups.values():
            rests = [
                each[start_s * RATE_HZ :] for each in resting_heads(group)["Real, resting"] for start_s in (20, 50)
            ]
            ways = [(rest, direction) for rest in rests for direction in ([1, 0], [-1, 0], [0, 1], [0, -1])]
            shares = [[arrived(computer, rest, speed, way) for rest, way in ways] for speed in (0.5, 1, 2)]
            columns.append([f"{np.median(each):.0%}; {min(each):.0%}" for each in shares])
        quick = [
            [f"20° in {s} s, simulated", *[f"{_quick_share(computer, 20, s):.0%}"] * len(groups)] for s in (2, 0.5)
        ]
    titles = [f"3° at {speed} °/s, added to a real rest: median; least" for speed in (0.5, 1, 2)]
    return table(["Arrives, of `pixels_per_degree`", *groups], [*zip(titles, *columns, strict=True), *quick])


def _aims_that_click(computer: Desktop, rests: Sequence[Floats]) -> str:
    """A turn of 7° at 5 s, added to pieces of a rest. It has to click within 3 s of its end."""
    path_deg = np.outer(least_jerk(0.6), [6, 3.6])
    pieces = [each[start_s * RATE_HZ :][: 9 * RATE_HZ] for each in rests for start_s in range(10, 190, 9)]
    traces = [computer.play(_turning(each, 5, path_deg)) for each in pieces]
    return f"{sum(any(5.6 < each.times_s[row] < 8.6 for row in each.clicks) for each in traces)} of {len(traces)}"


def _wakes_that_click(group: Group, **pointer: Any) -> str:
    """Real wake gestures, with 4 s of rest after them."""
    random = np.random.default_rng(0)
    wakes = [
        np.vstack([each, rest_for(DATA, each[-9:], 3, random)]) for each in controller.natural_wakes(group.nods, 50)
    ]
    with desktop(wake=["shake", "nod"], **pointer) as computer:
        return f"{sum(bool(computer.play(each).clicks) for each in wakes)} of {len(wakes)}"


def dwells(groups: dict[str, Group] = GROUPS, **pointer: Any) -> str:
    rows = []
    with desktop(**pointer) as computer:
        for title, group in groups.items():
            cells = []
            for activity in ("reading", "browsing"):
                motions = [motion_of(data_set("head_days") / each / f"{activity}.csv.gz") for each in group.days]
                clicks = sum(len(computer.play(each).clicks) for each in motions)
                minutes = sum(map(len, motions)) / RATE_HZ / 60
                cells.append(f"{clicks / minutes:.1f} ({clicks} in {minutes:.0f} min)")
            cells += [_aims_that_click(computer, rests) for rests in resting_heads(group).values()]
            rows.append([title, *cells, _wakes_that_click(group, **pointer)])
    header = ["People", "Clicks a minute: reading", "browsing", "Aims that click: on a real rest", "on a simulated one"]
    return table([*header, "Real wakes that click"], rows)


def _swaying(size_deg: float, sway_hz: float, seed: int) -> Floats:
    """A minute of it from power-up, about all three axes, with offsets of up to 20 °/s."""
    random, times_s = np.random.default_rng(seed), np.arange(60 * RATE_HZ) / RATE_HZ
    cycles = np.outer(times_s, sway_hz * random.uniform(0.8, 1.2, 3)) + random.uniform(0, 1, 3)
    motion = felt(size_deg * np.sin(2 * np.pi * cycles) * [0.2, 0.5, 1])
    return motion + random.normal([0, 0, 0, *random.uniform(-20, 20, 3)], [0.004] * 3 + [0.1] * 3, motion.shape)


def _start_and_creep(trace: Trace) -> tuple[float, float]:
    """When it first moves, and how fast its mean place changes from 20 s on."""
    places_px = [np.mean([trace.at(each) for each in np.arange(start_s, start_s + 20, 0.1)], 0) for start_s in (20, 40)]
    return trace.times_s[1] if len(trace.times_s) > 1 else np.inf, _length_px(places_px[1] - places_px[0]) / 20


def starts(seeds: Sequence[int] = range(10, 20)) -> str:
    rows = []
    with desktop() as computer:
        for size_deg, sway_hz in ((1, 0.2), (2, 0.4), (5, 0.4), (10, 0.2)):
            found = np.array([_start_and_creep(computer.play(_swaying(size_deg, sway_hz, seed))) for seed in seeds])
            started = found[np.isfinite(found[:, 0])]
            spreads = [f"{np.median(each):.0f}; {each.max():.0f}" if len(each) else "" for each in started.T]
            rows.append([f"±{size_deg}° at {sway_hz} Hz", f"{len(started)} of {len(found)}", *spreads])
    return table(["Simulated sway", "Starts in a minute", "After, s: median; most", "Then creeps, px/s"], rows)
