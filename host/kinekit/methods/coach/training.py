"""From a teacher's uncut recordings to class, shape and time patterns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.methods.coach.distance import window
from kinekit.methods.coach.lesson import FILE_NAME, Lesson, load_lesson
from kinekit.methods.coach.model import MAX_SENSORS, CoachModel, path_signals, signal_names
from kinekit.methods.coach.patterns import PERIOD_BOUNDS_S, average, find_cycles, find_period, seed_pattern
from kinekit.methods.coach.running import Runner
from kinekit.project import Project
from kinekit.project.sensor import Floats
from kinekit.recordings.labels import runs
from kinekit.recordings.recording import Recording
from kinekit.recordings.signals import measured, sensors_in
from kinekit.schema import check
from kinekit.words import as_argument
from kinekit_fw.protocol import FRAME_HZ

_LEAST_CYCLES = 3
_SHORTEST_STRETCH_S = 2
_LEAST_TILT = 20  # RMS, of 1,024: about a degree


@dataclass(frozen=True)
class Stretch:
    label: str
    motion: Floats
    signals: Floats  # all of them, but with no velocity or position


def sensors_of(recording: Recording) -> list[str]:
    sensors = sensors_in(measured(recording))
    if len(sensors) > MAX_SENSORS:
        some = as_argument(",".join(sensors[:MAX_SENSORS]))
        raise DataError(f"{recording.name} has more than {MAX_SENSORS} sensors. Choose some, as in `--signals {some}`.")
    return sensors


def train_coach(recordings: Sequence[Recording], project: Project, runner: Runner) -> CoachModel:
    """The styles are in each recording's `label` column."""
    lesson, sensors = load_lesson(project.folder), sensors_of(recordings[0])
    labels = sorted({label for recording in recordings for label in recording.texts["label"]} - {""})
    teacher = labels[0] if len(labels) == 1 else lesson.teacher
    if teacher not in labels:
        raise DataError(
            f"No movement has the teacher's label {teacher!r}. Record it, set `teacher` in a coach project's "
            f"{FILE_NAME}, or teach one movement alone, as in `--labels {as_argument(labels[0])}`."
        )
    stretches = []
    for recording in recordings:
        feed = runner.feed(recording, sensors)
        marks = recording.texts["label"][feed.rows]
        for run in runs(marks):
            if marks[run.start] in labels and run.stop - run.start > project.settings.sensor.samples(
                _SHORTEST_STRETCH_S
            ):
                stretches.append(Stretch(marks[run.start], feed.values[run], runner.trace(feed.values[run], 0)))

    every = signal_names(sensors)
    timed, watched = _choose_signals(lesson, every, [each for each in stretches if each.label == teacher])
    rows, count = [every.index(name) for name in watched], len(timed)
    periodic = [(each, period) for each in stretches if (period := find_period(each.signals[_beating(every, timed)]))]
    integrates = any(name.split(".")[-2] in ("velocity", "position") for name in watched)
    traces = [(s.label, (runner.trace(s.motion, round(p)) if integrates else s.signals)[rows], p) for s, p in periodic]
    taught = [(signals[:count], period) for label, signals, period in traces if label == teacher]
    if not taught:
        raise _too_few(teacher)
    weights = _weights(timed, [signals for signals, _ in taught])
    beat = seed_pattern(*max(taught, key=lambda each: each[0].shape[1]))

    def cycles_of(wanted: str) -> tuple[Floats, Floats]:
        pairs = [
            (window(signals, cycle.end, cycle.period), cycle.period)
            for label, signals, period in traces
            if label == wanted
            for cycle in find_cycles(signals[:count], beat, weights, period)
        ]
        if len(pairs) < _LEAST_CYCLES:
            raise _too_few(wanted)
        return np.array([cycle for cycle, _ in pairs]), np.array([period for _, period in pairs])

    beat = average(cycles_of(teacher)[0][:, :count], weights)[0]
    styles, means, sizes, periods = {}, {}, {}, {}
    for label in labels:
        cycles, lengths = cycles_of(label)
        patterns, kept, quality = average(cycles, np.pad(weights, (0, len(rows) - count)))
        styles[label] = {"patterns": patterns.round(3).tolist(), "quality": round(quality, 3), "cycles": len(kept)}
        means[label], periods[label] = cycles[kept].mean(axis=0), np.median(lengths[kept])
        sizes[label] = np.exp(np.log(cycles[kept, :count].std(axis=2).sum(axis=1) + 1).mean())
    path_sensor = lesson.signals.path
    document = {
        **{"version": 1, "kind": "coach", "labels": labels, "teacher": teacher, "sensors": sensors, "signals": watched},
        **{"weights": weights.round(4).tolist(), "period_s": periods[teacher] / FRAME_HZ, "size": sizes[teacher]},
        "styles": [
            styles[label] | {"tempo": periods[teacher] / periods[label], "range": sizes[label] / sizes[teacher]}
            for label in labels
        ],
        "path": [means[teacher][watched.index(name)].round(1).tolist() for name in path_signals(path_sensor)],
        **{"path_sensor": path_sensor, "timing": lesson.signals.timing},
    }
    return check(document, CoachModel, "These movements make no lesson", "Check their labels.")


def _too_few(label: str) -> DataError:
    return DataError(
        f"Fewer than {_LEAST_CYCLES} cycles of {label!r} were found. Record a steady run of it, with a period of "
        f"{PERIOD_BOUNDS_S[0]} to {PERIOD_BOUNDS_S[1]} s, or check `time` in {FILE_NAME}."
    )


def _choose_signals(lesson: Lesson, every: list[str], taught: list[Stretch]) -> tuple[list[str], list[str]]:
    """Those that set the beat, and all that are watched. By default: the first sensor's tilt, if it tilts."""
    tilts = max((each.signals[12:15].std(axis=1).max() for each in taught), default=0) > _LEAST_TILT
    timed = list(dict.fromkeys(lesson.signals.time)) or (every[12:15] if tilts else every[:3])
    others = [*path_signals(lesson.signals.path), *filter(None, [lesson.signals.timing])]
    for name in (*timed, *others):
        if name not in every:
            raise DataError(
                f"{FILE_NAME} needs the signal {name!r}, which the recordings lack. {suggestion(name, every)}"
            )
    return timed, list(dict.fromkeys([*timed, *others]))


def _beating(every: list[str], timed: list[str]) -> list[int]:
    """Velocity and position are not known until the period is, so their acceleration stands in."""
    return [
        every.index(name.replace("velocity.", "acceleration.").replace("position.", "acceleration.")) for name in timed
    ]


def _weights(timed: list[str], taught: list[Floats]) -> Floats:
    """Signals of one sensor and kind share a weight by their variance, so that an idle axis counts for little."""
    variances = np.mean([signals.var(axis=1) / (signals.var(axis=1).sum() + 1e-9) for signals in taught], axis=0) + 1e-9
    kinds = np.unique([name[:-2] for name in timed], return_inverse=True)[1]
    shares: Floats = variances / np.bincount(kinds, variances)[kinds] / (kinds.max() + 1)
    return shares
