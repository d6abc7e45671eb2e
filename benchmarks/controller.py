"""The head controller, by its commands, on real recordings. Its judge has seen CHOSEN_ON, and its model none."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.common import DATA, ROOT, data_set, heard, table
from benchmarks.splices import PEOPLE, RATE_HZ, bursts, cycle_s, motion_of, rest_for, splices, turned_to
from kinekit import Model, Project
from kinekit.board.events import Event
from kinekit.project import nearest_project
from kinekit.project.controller import ControllerSettings
from kinekit.project.sensor import Floats, SensorSettings
from kinekit.workflows.starter import starter_model


@dataclass(frozen=True)
class Group:
    half: int  # of head_brisk's files; and of head_casual's, the odd or the even ones
    slow: tuple[str, ...]
    everyday: tuple[str, ...]  # of head_everyday, and of head_earbud
    days: tuple[str, ...]


CHOSEN_ON = Group(0, ("head_iisc/p1", "head_iisc/p2", "head_st/p1"), ("p1", "p2"), ("p13", "p17", "p21", "p25"))
UNSEEN = Group(1, ("head_iisc/p3", "head_iisc/p4"), ("p3", "p4", "p5"), ("p15", "p19", "p23", "p27"))
GROUPS = {"Trained on": CHOSEN_ON, "Unseen": UNSEEN}
DESK = ("reading", "writing", "typing", "browsing")
GESTURES = ("nod", "shake", "tilt_left", "tilt_right")
ABOUT = ("standing", "chair", "walking", "stairs", "running", "standing_up", "bending", "picking_up")
_FILES = {"nod": "nod", "shake": "shake", "still": "still", "stationary": "still"}
_SPLICES = 50
_REST_S = 3


@functools.cache
def _starter() -> Model:
    return starter_model(nearest_project())


def _answers(model: Model, motion: Floats) -> np.ndarray:
    return np.array([*model.labels, ""])[model.decide(SensorSettings().counts(motion), SensorSettings())]


def accuracy(model: Model, name: str) -> float:
    paths = [(path, label) for stem, label in _FILES.items() for path in data_set(name).glob(f"*/{stem}.csv.gz")]
    return float(np.concatenate([_answers(model, motion_of(path)) == label for path, label in paths]).mean())


def starter() -> str:
    model = _starter()
    desk = [_answers(model, motion) for motion in everyday((*CHOSEN_ON.everyday, *UNSEEN.everyday), DESK)]
    rows = [[f"`{name}`: nod, shake and still", f"{accuracy(model, name):.1%}"] for name in ("head_iisc", "head_st")]
    rows.append(["`head_everyday` at a desk, as still", f"{np.mean(np.concatenate(desk) == 'still'):.1%}"])
    return table(["Real recordings", "Samples right"], rows)


def everyday(people: Iterable[str], activities: Sequence[str]) -> list[Floats]:
    return [motion_of(data_set("head_everyday") / each / f"{name}.csv.gz") for each in people for name in activities]


def days_of(group: Group, activities: Sequence[str] = (*DESK, *ABOUT)) -> list[Path]:
    """The group's recordings in head_everyday and head_days. Not everyone did everything."""
    folders = [data_set("head_everyday") / each for each in group.everyday]
    folders += [data_set("head_days") / each for each in group.days]
    return [path for folder in folders for name in activities if (path := folder / f"{name}.csv.gz").exists()]


def always_awake(**changes: float) -> Project:
    """Each gesture types its name."""
    controller = ControllerSettings.model_validate({"preset": "none", "wake": [], **changes})
    return nearest_project().with_settings(controller=controller, commands={name: f"type:{name}" for name in GESTURES})


def commands_in(events: Iterable[Event]) -> list[tuple[int, str]]:
    return [(event.start, event.label.removeprefix("type:")) for event in events if event.kind == "command"]


@dataclass(frozen=True)
class Outcome:
    """Of gestures after a rest. One is right if its command is sent once, and no other."""

    count: int
    right: int
    wrong: int
    delays_ms: list[float]

    def __str__(self) -> str:
        return f"{self.right / self.count:.1%} of {self.count}, {self.wrong / self.count:.1%} wrong"


def outcome(model: Model, trials: Sequence[tuple[str, Floats]], **changes: float) -> Outcome:
    """A trial's gesture begins after _REST_S."""
    sent = map(commands_in, heard(model, (motion for _, motion in trials), always_awake(**changes), commands=True))
    pairs = [(gesture, commands) for (gesture, _), commands in zip(trials, sent, strict=True)]
    right = [commands[0][0] for gesture, commands in pairs if [name for _, name in commands] == [gesture]]
    wrong = sum(any(name != gesture for _, name in commands) for gesture, commands in pairs)
    return Outcome(len(trials), len(right), wrong, [1000 * ((index + 1) / RATE_HZ - _REST_S) for index in right])


def _between_rests(random: np.random.Generator, *parts: Floats) -> Floats:
    return np.vstack([rest_for(DATA, parts[0], _REST_S, random), *parts, rest_for(DATA, parts[-1], 1, random)])


def burst_trials(group: Group) -> list[tuple[str, Floats]]:
    random = np.random.default_rng(0)
    return [
        (name, _between_rests(random, each))
        for name in ("nod", "shake")
        for each in bursts(data_set("head_brisk").parent, name, group.half)
    ]


def slow_trials(group: Group, seconds: float | None = None, count: int = _SPLICES) -> list[tuple[str, Floats]]:
    """From random places. Unless `seconds` is given, each is at least 3 s, and a cycle and a quarter."""
    return [
        (name, motion)
        for person in group.slow
        for name in ("nod", "shake")
        if (path := DATA / person / f"{name}.csv.gz").exists()
        for length_s in [seconds or max(1.25 * cycle_s(motion_of(path), name), 3)]
        for motion in splices(DATA, person, [("still", _REST_S), (name, length_s), ("still", 1)], count)
    ]


def casual_trials(group: Group, name: str = "nod") -> list[tuple[str, Floats]]:
    paths = sorted((data_set("head_casual") / "p1").glob(f"{name}_*"))[group.half :: 2]
    return [(name, _between_rests(np.random.default_rng(0), motion_of(path))) for path in paths]


def false_commands(model: Model, motions: Sequence[Floats], **changes: float) -> tuple[int, float]:
    """And the hours."""
    count = sum(len(commands_in(events)) for events in heard(model, motions, always_awake(**changes), commands=True))
    return count, sum(map(len, motions)) / RATE_HZ / 3600


def commands() -> str:
    model, columns = _starter(), []
    for group in GROUPS.values():
        brisk = outcome(model, burst_trials(group))
        rates = [false_commands(model, list(map(motion_of, days_of(group, names)))) for names in (DESK, ABOUT)]
        columns.append(
            [
                brisk,
                f"{np.median(brisk.delays_ms):.0f} ms; {np.percentile(brisk.delays_ms, 90):.0f} ms",
                outcome(model, slow_trials(group)),
                outcome(model, slow_trials(group, 3)),
                outcome(model, casual_trials(group)),
                *(f"{count / hours:.1f} ({count} in {60 * hours:.0f} min)" for count, hours in rates),
            ]
        )
    titles = [
        *("Bursts, right", "Their delay: median; 90th percentile", "Slow gestures, there and back, right"),
        *("Any 3 s of a slow gesture, right", "Single nods, right", "False commands an hour: at a desk"),
        "moving about",
    ]
    return table(["", *GROUPS], list(zip(titles, *columns, strict=True)))


def sensitivity() -> str:
    model, figure, settings = _starter(), Figure(figsize=(10, 4.2), layout="constrained"), np.arange(11) / 10
    trials = {
        "bursts": burst_trials(UNSEEN),
        "slow gestures": slow_trials(UNSEEN, count=25),
        "single nods": casual_trials(UNSEEN),
    }
    desk = list(map(motion_of, days_of(UNSEEN, DESK)))
    false_per_hour = [np.divide(*false_commands(model, desk, sensitivity=each)) for each in settings]
    trade, over_setting = figure.subplots(1, 2, sharey=True)
    for name, own in trials.items():
        missed = [100 - 100 * outcome(model, own, sensitivity=each).right / len(own) for each in settings]
        trade.plot(false_per_hour, missed, "o-", label=f"{name} missed, of {len(own)}", clip_on=False)
        over_setting.plot(settings, missed, "o-", clip_on=False)
    trade.axvline(false_per_hour[5], color="0.6", linestyle=":", label="the default, 0.5")
    trade.set(xscale="symlog", xlim=0, ylim=0, xlabel="false commands an hour at a desk", ylabel="missed, %")
    trade.set_xticks(ticks := [0, 1, 2, 5, 10, 20, 50, 100, 200], map(str, ticks))
    over_setting.axvline(0.5, color="0.6", linestyle=":")
    over_setting.set(xlabel="sensitivity")
    false_axes = over_setting.twinx()
    false_axes.plot(settings, false_per_hour, "k--", label="false commands an hour at a desk")
    false_axes.set(ylim=0, ylabel="false commands an hour")
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "sensitivity.png", dpi=100)
    return "![Misses against false commands, over sensitivity](images/sensitivity.png)"


def wakes(model: Model, motions: Iterable[Floats]) -> list[int]:
    """How often the firmware wakes in each. It falls asleep again at once, so that no wake hides another."""
    project = nearest_project().with_settings(controller=ControllerSettings(sleep_after_s=0.1))
    return [[event.label for event in events].count("wake") for events in heard(model, motions, project, commands=True)]


def caught(model: Model, people: Iterable[str], seconds: float, count: int = _SPLICES) -> float:
    script = [("still", _REST_S), ("shake", seconds), ("nod", seconds), ("still", 1.0)]
    return float(np.mean(np.array(wakes(model, (m for p in people for m in splices(DATA, p, script, count)))) > 0))


def natural_wakes(group: Group, count: int = 200) -> list[Floats]:
    """A shake burst, up to 0.6 s of rest, and a nod burst, each of a second or more."""
    random, motions = np.random.default_rng(0), []
    shakes, nods = (
        [each for each in bursts(DATA, name, group.half) if len(each) >= RATE_HZ] for name in ("shake", "nod")
    )
    for _ in range(count):
        shake, nod = shakes[random.integers(len(shakes))], nods[random.integers(len(nods))]
        pause = rest_for(DATA, shake, random.uniform(0.02, 0.6), random)
        motions.append(_between_rests(random, shake, pause, turned_to(nod, shake)))
    return motions


def wake() -> str:
    model, columns = _starter(), []
    for group in GROUPS.values():
        earbuds = [motion_of(path) for each in group.everyday for path in data_set("head_earbud").glob(f"{each}/*.gz")]
        days = list(map(motion_of, days_of(group)))
        slow = [person for person in group.slow if person in PEOPLE]
        columns.append(
            [
                f"{np.mean(np.array(wakes(model, natural_wakes(group))) > 0):.1%}",
                "; ".join(f"{caught(model, slow, seconds):.0%}" for seconds in (1, 1.25, 1.5, 2)),
                f"{sum(wakes(model, days))} in {sum(map(len, days)) / RATE_HZ / 60:.0f} min",
                sum(wakes(model, earbuds)),
            ]
        )
    titles = [
        "Bursts caught",
        "Slow ones caught: 1; 1.25; 1.5; 2 s each",
        "False wakes: `head_everyday` and `head_days`",
        "`head_earbud`",
    ]
    return table(["", *GROUPS], list(zip(titles, *columns, strict=True)))
