"""The starter model and the wake gesture, on real recordings that the model has never seen."""

from collections.abc import Iterable

import numpy as np

from benchmarks.common import DATA, data_set, heard, table
from benchmarks.splices import PEOPLE, RATE_HZ, motion_of, splices
from kinekit import Model
from kinekit.project import nearest_project
from kinekit.project.sensor import Floats, SensorSettings
from kinekit.workflows.starter import starter_model

# The wake detector's thresholds were chosen on the first of each pair.
EVERYDAY = {"chosen on": ("p1", "p2"), "unseen": ("p3", "p4", "p5")}
SPLICED = {"chosen on": PEOPLE[:2], "unseen": PEOPLE[2:]}
_FILES = {"nod": "nod", "shake": "shake", "still": "still", "stationary": "still"}
_SPLICES = 50


def _answers(model: Model, motion: Floats) -> np.ndarray:
    return np.array([*model.labels, ""])[model.decide(SensorSettings().counts(motion), SensorSettings())]


def accuracy(model: Model, name: str) -> float:
    paths = [(path, label) for stem, label in _FILES.items() for path in data_set(name).glob(f"*/{stem}.csv.gz")]
    return float(np.concatenate([_answers(model, motion_of(path)) == label for path, label in paths]).mean())


def delays_ms(model: Model, people: Iterable[str]) -> list[float]:
    """From the first sample of a gesture that follows a rest to the first with its label. Never is infinite."""
    delays = []
    for person in people:
        for gesture in ("nod", "shake"):
            for motion in splices(DATA, person, [("still", 3), (gesture, 3)], _SPLICES):
                right = _answers(model, motion)[3 * RATE_HZ :] == gesture
                delays.append(1000 * (int(right.argmax()) + 1) / RATE_HZ if right.any() else np.inf)
    return delays


def starter() -> str:
    model = starter_model(nearest_project())
    rows = []
    for name in ("head_iisc", "head_st"):
        share = accuracy(model, name)
        delays = delays_ms(model, [person for person in PEOPLE if person.startswith(name)])
        rows.append([f"`{name}`", f"{share:.1%}", f"{np.median(delays):.0f} ms", f"{np.percentile(delays, 90):.0f} ms"])
    return table(["Real recordings", "Samples right", "Median delay", "90th percentile"], rows)


def wakes(model: Model, motions: Iterable[Floats]) -> list[int]:
    """How often the firmware wakes in each. It falls asleep again at once, so that no wake hides another."""
    project = nearest_project()
    controller = project.settings.controller.model_copy(update={"sleep_after_s": 0.1})
    project = project.with_settings(controller=controller)
    return [[event.label for event in events].count("wake") for events in heard(model, motions, project, commands=True)]


def caught(model: Model, people: Iterable[str], seconds: float, count: int = _SPLICES) -> float:
    script = [("still", 3.0), ("shake", seconds), ("nod", seconds), ("still", 1.0)]
    return float(np.mean(np.array(wakes(model, (m for p in people for m in splices(DATA, p, script, count)))) > 0))


def wake() -> str:
    model = starter_model(nearest_project())
    rows = []
    for group, people in EVERYDAY.items():
        motions = [
            motion_of(path) for person in people for path in sorted((data_set("head_everyday") / person).glob("*.gz"))
        ]
        minutes = sum(map(len, motions)) / RATE_HZ / 60
        shares = (f"{caught(model, SPLICED[group], seconds):.0%}" for seconds in (1, 1.25, 1.5, 2))
        rows.append([group, f"{sum(wakes(model, motions))} in {minutes:.0f} min", *shares])
    return table(["People", "False wakes", "Caught: 1 s each", "1.25 s", "1.5 s", "2 s"], rows)
