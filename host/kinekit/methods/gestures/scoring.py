"""A model's score: each take named whole, and the same takes spotted in their recordings by the firmware."""

import itertools
from collections.abc import Iterator, Sequence

from kinekit.apps.layout import Layout
from kinekit.apps.player import player
from kinekit.board.events import Event
from kinekit.methods.gestures import hmms
from kinekit.methods.gestures.board import recogniser
from kinekit.methods.gestures.model import DrawnModel
from kinekit.methods.gestures.takes import Place, Take
from kinekit.methods.outcomes import Tally
from kinekit.methods.scores import Confusions, Evaluation
from kinekit.project import Project
from kinekit.project.sensor import Integers
from kinekit.recordings.labels import NONE
from kinekit_codegen.gestures import Gestures


def answers(model: DrawnModel, takes: Sequence[Take], project: Project) -> Integers:
    """Each one's label, or -1 for none."""
    if not isinstance(model.program, Gestures):
        least = hmms.least_confidence(model) if takes[0].place else 0  # a skeleton's HMM must answer, as in the paper
        return hmms.answers(model.program, takes, least)
    counts = [take.place.counts for take in takes if take.place]
    return model.program.name(counts, project.settings.sensor.rate_hz)[0]


def score(model: DrawnModel, takes: Sequence[Take], labels: list[str], project: Project) -> Evaluation:
    confusions = Confusions(labels, model.labels)
    named = answers(model, takes, project)
    for take, answer in zip(takes, named, strict=True):
        confusions.add(take.person, take.label, [answer], take.where)
    if takes[0].place:
        events = _spot(model, takes, project)
    else:  # no board sees a skeleton, so there is no stream
        names = [[*model.labels, NONE][answer] for answer in named]
        wrong = [name for name, take in zip(names, takes, strict=True) if name != take.label]
        events = Tally(len(takes), len(wrong), len(wrong) - wrong.count(NONE))
    name = model.kind + f" on {model.input}" * (model.kind == "gesture")
    return Evaluation(
        labels, [name], confusions.people, unit="repetitions", events=events, mistakes=confusions.mistakes
    )


def _spot(model: DrawnModel, takes: Sequence[Take], project: Project) -> Tally:
    held = model.program.poses if isinstance(model.program, Gestures) else None
    events, poses = Tally(), {model.labels[number] for number in held.labels} if held else set()
    with player(project) as board:
        board.load([recogniser(model, project, Layout.of_signals(model.signals))], model.signals)
        for stream in _streams(takes):
            first, end = stream[0][0].around.start, stream[-1][0].around.stop
            truths = [(start - first, stop - first, label) for start, stop, label in _performed(stream, poses)]
            seconds = (end - first) / project.settings.sensor.rate_hz
            events += tally(board.play(stream[0][0].session[first:end]), truths, seconds)
    return events


def _performed(stream: list[tuple[Place, str]], poses: set[str]) -> Iterator[tuple[int, int, str]]:
    """The pieces of one long hold are one event."""
    for label, group in itertools.groupby(stream, lambda each: each[1]):
        spans = [place.rows for place, _ in group]
        if label in poses:
            yield spans[0].start, spans[-1].stop, label
        elif label != NONE:
            yield from ((rows.start, rows.stop, label) for rows in spans)


def _streams(takes: Sequence[Take]) -> Iterator[list[tuple[Place, str]]]:
    """Takes that follow one another in a session."""
    stream: list[tuple[Place, str]] = []
    places = [(take.place, take.label) for take in takes if take.place]
    for place, label in sorted(places, key=lambda each: (id(each[0].session), each[0].rows.start)):
        if stream and not (stream[-1][0].session is place.session and stream[-1][0].around.stop == place.around.start):
            yield stream
            stream = []
        stream.append((place, label))
    yield stream


def tally(found: Sequence[Event], truths: Sequence[tuple[int, int, str]], seconds: float) -> Tally:
    """A gesture is caught by an event of its label that overlaps it. Each event catches one at most."""
    spare = list(found)
    for start, end, label in truths:
        if hit := next(
            (each for each in spare if each.label == label and each.start <= end and each.end >= start), None
        ):
            spare.remove(hit)
    return Tally(len(truths), len(truths) - len(found) + len(spare), len(spare), seconds)
