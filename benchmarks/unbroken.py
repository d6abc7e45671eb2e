"""Gestures taught by the first third of one unbroken real recording, and spotted in the rest of it."""

import numpy as np

import kinekit
from benchmarks.common import data_set, fitted, heard, table
from kinekit import Recipe, Recording
from kinekit.methods.gestures.scoring import tally
from kinekit.methods.outcomes import Tally
from kinekit.project import nearest_project
from kinekit.project.sensor import AXES
from kinekit.recordings.labels import runs
from kinekit.recordings.resampling import resample


def _f1(events: Tally) -> float:
    caught = events.performed - events.missed
    return 2 * caught / (2 * caught + events.missed + events.false)


def hand_stream() -> str:
    project, recording = nearest_project(), kinekit.read_recording(data_set("hand_stream") / "p1" / "session.csv.gz")
    labels, rate_hz = recording.texts["label"], project.settings.sensor.rate_hz
    pauses = np.flatnonzero(labels == "")
    second, last = pauses[np.searchsorted(pauses, len(labels) * np.array([1, 2]) / 3)]
    numbers = {name: recording.numbers[name][:second] for name in AXES[:3]}
    taught = Recording(recording.name, recording.times_s[:second], numbers, {"label": labels[:second]})
    model = fitted([("p1", taught)], Recipe("gesture"), project).model
    motion = resample(recording, recording.columns(model.signals), rate_hz)
    thirds = []
    for is_scored in (second <= motion.rows) & (motion.rows < last), last <= motion.rows:
        marks = labels[motion.rows[is_scored]]
        truths = [(run.start, run.stop, marks[run.start]) for run in runs(marks) if marks[run.start]]
        thirds.append(tally(heard(model, [motion.values[is_scored]], project)[0], truths, 0))
    scored = {"The second third": thirds[0], "The last third, blind": thirds[1], "Both": sum(thirds, Tally())}
    rows = [[title, each.performed, each.missed, each.false, f"{_f1(each):.3f}"] for title, each in scored.items()]
    return table(["`hand_stream`", "Performed", "Missed", "False", "F1"], rows)
