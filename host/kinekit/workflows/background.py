"""Counting a model's events in recordings where nobody meant any."""

import logging
from collections.abc import Iterable

from kinekit.apps.layout import Layout
from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.methods.background import Background
from kinekit.methods.recipe import Recipe
from kinekit.methods.registry import method_for
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.recordings.copies import find_copies, leave_out
from kinekit.recordings.dataset import Session, read_sessions
from kinekit.recordings.plausibility import warn_of_implausible
from kinekit.recordings.recording import Recording
from kinekit.recordings.resampling import resample
from kinekit.workflows.replay import replay_recordings

_log = logging.getLogger(__name__)


def false_events(
    sessions: list[Session], background: Iterable[PathLike], recipe: Recipe, project: Project, workers: Workers
) -> Background:
    """Of a model that is trained on all the sessions, through the firmware."""
    recordings = [each.recording for each in _unseen(read_sessions(background, hints=recipe.log_hints), sessions)]
    warn_of_implausible(recordings, recipe.log_hints)
    method = method_for(recipe.kind)
    examples = method.examples(sessions, recipe, project)
    model = method.train(examples, recipe, project, workers).model
    method.review(model, examples, project)
    if method.recogniser(model, project, Layout.of_signals(method.signals(model))).holding:
        raise DataError(
            f"A model of kind {model.kind} holds a label at all times, so it has no false events to count. "
            "Use `--model gesture`, or leave out --background."
        )
    events = [(each.file, each.label) for each in replay_recordings({"model": model}, recordings, project)]
    seconds = {each.name: _played_s(each, project.settings.sensor.rate_hz) for each in recordings}
    return Background(model.labels, seconds, events, method.false_per_hour(model))


def _unseen(background: list[Session], taught: list[Session]) -> list[Session]:
    copies = find_copies([each.recording for each in taught + background], None, range(len(taught)))[len(taught) :]
    if all(copies):
        _log.warning("%s. It is both trained on and background, so its false events tell little.", copies[0])
        return background
    return leave_out(background, copies, None, " of the background")


def _played_s(recording: Recording, rate_hz: int) -> float:
    return len(resample(recording, recording.times_s[:, None], rate_hz).times_s) / rate_hz
