"""Feeding recordings to the firmware on a simulated board."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from kinekit.apps.layout import Layout
from kinekit.apps.player import player
from kinekit.apps.signals import feed_of
from kinekit.board.events import Event
from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.methods.loading import method_of
from kinekit.methods.results import Stretch
from kinekit.methods.stored_model import StoredModel
from kinekit.project import Project, nearest_project
from kinekit.project.calibration import stored_fit
from kinekit.recordings.hints import Hints
from kinekit.recordings.labels import NONE
from kinekit.recordings.reading import read_recording


def replay(
    model: StoredModel,
    files: Iterable[PathLike],
    project: Project | None = None,
    port: str = "sim",
    whole: bool = False,
    commands: bool = False,
    hints: Hints | None = None,
) -> Iterator[Stretch]:
    """What the firmware recognises in each file. With `whole`, one label a file, which may be "none".

    With `commands`, the controller's commands instead, each at the instant of its sample.
    """
    project, method = project or nearest_project(), method_of(model)
    recordings = (method.adapted(model, read_recording(path, hints=hints)) for path in files)
    if not (whole or commands) and (own := method.replay(model, recordings, project, port)) is not None:
        yield from own
        return
    signals, rate_hz = method.signals(model), project.settings.sensor.rate_hz
    recogniser = method.recogniser(model, project, Layout.of_signals(signals))
    if whole and not (recogniser.whole or recogniser.holding):
        raise DataError(f"A model of kind {model.kind} tells of each repetition, and names no file. Leave out --whole.")
    naming = recogniser.whole if whole and not commands else None
    feeds = [feed_of(recording, signals, project) for recording in recordings]
    for feed in feeds if naming else ():
        if naming and len(feed.counts) > naming[1] * rate_hz:
            raise DataError(f"{feed.name} is longer than {naming[1]} s, so it is not one gesture. Leave out --whole.")
    with player(project, port) as board:
        if naming:
            board.load_whole(recogniser, signals)
        else:
            board.load(recogniser, signals, commands)
        if commands:
            board.use_fit(stored_fit(project))
        for feed in feeds:
            events, count = board.play(feed.counts), len(feed.counts)
            if commands:
                spans = [(each.start, each.start + 1, each) for each in events if each.kind == "command"]
            elif naming:
                spans = [(0, count - 1, each) for each in events]
            else:
                spans = [(each.start, each.end, each) for each in events if each.kind in ("gesture", "repetition")]
                spans += _held_spans([each for each in events if each.kind == "held"], count, whole, model)
            # The last sample lasts a period, like the others.
            times_s = np.append(feed.times_s, feed.times_s[-1] + 1 / rate_hz).round(6)
            for start, end, event in spans:
                start_s, end_s = times_s.take([start, end], mode="clip").tolist()
                yield Stretch(feed.name, start_s, end_s, event.label, confidence=event.confidence)


def _held_spans(held: list[Event], count: int, whole: bool, model: StoredModel) -> list[tuple[int, int, Event]]:
    """Where the answer is "none" there is no stretch, as between gestures."""
    spans = [
        (start, end, each)
        for each, (start, end) in zip(held, itertools.pairwise([*(each.start for each in held), count]), strict=True)
    ]
    if not (whole and spans):
        return [span for span in spans if span[2].label in model.labels]
    lengths = {
        label: sum(end - start for start, end, each in spans if each.label == label) for label in (*model.labels, NONE)
    }
    label = max(lengths, key=lengths.__getitem__)
    confidence = sum((end - start) * (each.confidence or 0) for start, end, each in spans if each.label == label)
    return [(0, count, Event("held", label, 0, count, round(confidence / sum(lengths.values()), 2)))]
