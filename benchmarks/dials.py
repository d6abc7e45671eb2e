"""What a dial sends on real wrists, by mistake and on purpose. Run it with `python -m benchmarks.dials [PERSON…]`."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly

from benchmarks.common import data_set, table
from benchmarks.wearing import RATE_HZ, WRIST, counts_in
from kinekit import Project
from kinekit.apps.player import player
from kinekit.apps.recogniser import MODULE, Recogniser
from kinekit.board.events import Event
from kinekit.project.controller import Dial
from kinekit.project.sensor import AXES, COUNTS_PER_UNIT, Integers
from kinekit.toolchain.bundle import Part
from kinekit_codegen import Cost

_APART_S = 7
_SLOWED = 5
_POSE = np.repeat([1, 0], 3)
_STAGE = """
from kinekit_fw.events import GESTURE
from kinekit_fw.loop import Stage

class Prompter(Stage):
    def __init__(self, rig, model):
        self.events, self.period, self.others = rig.events, model["period"], model["others"]

    def step(self, sample):
        if sample[0] % self.period == 0:
            self.events.tell(GESTURE, 0, sample[0], sample[0], 100)
        for start, end in self.others:
            if sample[0] == end:
                self.events.tell(GESTURE, 1, start, end, 100)
        return True
"""


@dataclass(frozen=True)
class _Prompter:
    """In place of a model: it tells of gestures by the clock."""

    cost = Cost(0, 0)
    size = "a clock"

    def source(self) -> str:
        return _STAGE


def dialled(
    streams: Iterable[Integers],
    dial: Dial,
    apart_s: int = 3600,
    others: Sequence[tuple[int, int]] = (),
    project: Project = WRIST,
) -> Iterator[list[Event]]:
    """The commands for each stream, in which the dial is started at once, and then again and again.

    `others` are the first and last samples of gestures that are bound to `space`.
    """
    project = project.with_settings(dials={"knob": dial}, commands={"start": "dial:knob", "other": "space"})
    settings = {"period": apart_s * project.settings.sensor.rate_hz, "others": others}
    with player(project) as board:
        board.load([Recogniser(["start", "other"], _Prompter(), Part(f"{MODULE}.Prompter"), settings)], AXES, True)
        for counts in streams:
            yield [event for event in board.play(counts) if event.kind == "command"]


def _steps(commands: Sequence[Event]) -> list[list[Event]]:
    """For each time that the dial was started."""
    steps: list[list[Event]] = []
    for command in commands:
        if command.label == "dial:knob":
            steps.append([])
        elif command.label != "let_go":
            steps[-1].append(command)
    return steps


def by_mistake(people: Sequence[str]) -> str:
    streams = [counts_in(path) for person in people for path in sorted((data_set("wrist_everyday") / person).iterdir())]
    rows = []
    for dial in Dial(up="up", down="down"), Dial(up="up", down="down", movement="tilt"):
        counts = np.array([len(each) for own in dialled(streams, dial, _APART_S) for each in _steps(own)])
        shares = [f"{np.mean(counts >= least):.1%}" for least in (1, 3)]
        rows.append([dial.movement, f"{len(counts):,}", f"{counts.mean():.3f}", *shares, counts.max()])
    return table(["Dial", "Starts", "Steps a start", "With any step", "With three or more", "Most"], rows)


def _after_a_rest(take: Integers) -> Integers:
    return np.vstack([np.tile(take[0] * _POSE, (RATE_HZ // 2, 1)), take, np.tile(take[-1] * _POSE, (RATE_HZ, 1))])


def _slowed(take: Integers, axis: int) -> tuple[Integers, float]:
    """Its way out, as far as it turns about that axis, at a pace for turning a knob; and the degrees of that."""
    turned_deg = np.cumsum(take[:, 3 + axis]) / COUNTS_PER_UNIT[3] / RATE_HZ
    end = int(turned_deg.argmax()) + 1
    start = max(int(np.argmax(turned_deg > turned_deg[end - 1] / 5)) - RATE_HZ // 5, 0)
    slow = (
        resample_poly(take[start:end].astype(float), _SLOWED, 1, padtype="edge") if end - start > 1 else take[:1] * 1.0
    )
    slow[:, :3] *= COUNTS_PER_UNIT[0] / np.linalg.norm(slow[:, :3], axis=1, keepdims=True)
    slow[:, 3:] /= _SLOWED
    return _after_a_rest(np.rint(slow).astype(np.int64)), turned_deg[end - 1] - turned_deg[start]


def on_purpose(people: Sequence[str]) -> str:
    """No recording is of a dial, so a gesture that is slowed stands for turning one, and others for letting go."""
    rows = []
    for movement, axis, gesture in ("twist", 1, "twist_right"), ("tilt", 0, "swipe_up"):
        dial = Dial.model_validate({"up": "up", "down": "down", "movement": movement})
        paths = [path for person in people for path in sorted((data_set("wrist_commands") / person).iterdir())]
        turns = [_slowed(counts_in(path), axis) for path in paths if path.name.startswith(gesture)]
        streams, turns_deg = zip(*(each for each in turns if each[1] > 3 * dial.step_deg), strict=True)
        sent = np.array([sum(each.label == "up" for each in own) for own in dialled(streams, dial)])
        due = (np.array(turns_deg) / dial.step_deg - 0.5).astype(int)
        drops = [_after_a_rest(counts_in(path)) for path in paths if path.name.startswith("swipe_down")]
        stray = [len(_steps(own)[0]) for own in dialled(drops, dial)]
        dropped = f"{np.count_nonzero(stray)} of {len(stray)}"
        rows.append([movement, len(sent), f"{sent.sum() / due.sum():.0%}", f"{np.mean(sent > 0):.0%}", dropped])
    return table(["Dial", "Slowed turns", "Of their steps sent", "With any step", "Drops of the arm with a step"], rows)


if __name__ == "__main__":
    # The dial's constants were chosen on the other half of each set.
    for measure, name in (by_mistake, "wrist_everyday"), (on_purpose, "wrist_commands"):
        everyone = sorted(path.name for path in data_set(name).iterdir())
        print(measure([each for each in everyone if each in sys.argv[1:]] or everyone[1::2]), flush=True)
