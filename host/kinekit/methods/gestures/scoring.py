"""A model's score: its takes, spotted in their recordings by the firmware."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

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
from kinekit.recordings.labels import NONE
from kinekit_codegen.gestures import Gestures
from kinekit_codegen.network import Network

_Stream: TypeAlias = list[tuple[int, str, Place]]  # each take's number, label and place


class Truth(NamedTuple):
    """A gesture from one sample to another. One that is kept up, as a long spell of nodding is, may be told again."""

    start: int
    end: int
    label: str
    is_kept_up: bool = False


def score(model: DrawnModel, takes: Sequence[Take], labels: list[str], project: Project) -> Evaluation:
    """The papers' HMMs are asked to name each take whole, as in the papers. Their events are still the stream's."""
    if takes[0].place:
        events, answers = _spot(model, takes, project)
        answers = answers if model.kind == "gesture" else _named(model, takes, project)
    else:  # no board sees a skeleton, so there is no stream
        answers = _named(model, takes, project)
        wrong = [answer for answer, take in zip(answers, takes, strict=True) if answer != take.label]
        events = Tally(len(takes), len(wrong), len(wrong) - wrong.count(NONE))
    confusions = Confusions(labels, model.labels)
    for take, answer in zip(takes, answers, strict=True):
        confusions.add(take.person, take.label, [-1 if answer == NONE else model.labels.index(answer)], take.where)
    name = model.kind + f" on {model.input}" * (model.kind == "gesture")
    named = Evaluation(labels, [name], confusions.people, unit="repetitions", mistakes=confusions.mistakes)
    return replace(named, events=events, is_cut_out=bool(takes[0].place) and model.kind != "gesture")


def _named(model: DrawnModel, takes: Sequence[Take], project: Project) -> list[str]:
    program = model.program
    assert not isinstance(program, Network)
    if isinstance(program, Gestures):
        numbers = program.name([take.place.counts for take in takes if take.place], project.settings.sensor.rate_hz)[0]
    else:  # a skeleton's HMM must answer, as in the paper
        numbers = hmms.answers(program, takes, hmms.least_confidence(model) if takes[0].place else 0)
    return [[*model.labels, NONE][number] for number in numbers]


def _spot(model: DrawnModel, takes: Sequence[Take], project: Project) -> tuple[Tally, list[str]]:
    """Also what was heard of each take."""
    events, answers = Tally(), [NONE] * len(takes)
    with player(project) as board:
        board.load([recogniser(model, project, Layout.of_signals(model.signals))], model.signals)
        for stream in _streams(takes):
            first, end = stream[0][2].around.start, stream[-1][2].around.stop
            found = board.play(stream[0][2].session[first:end])
            truths, owners = zip(*_performed(stream, first, model.held_labels), strict=True)
            for answer, numbers in zip(heard(found, truths)[0], owners, strict=True):
                for number in numbers:
                    answers[number] = answer
            events += tally(found, truths, (end - first) / project.settings.sensor.rate_hz)
    return events, answers


def _performed(stream: _Stream, first: int, poses: set[str]) -> Iterator[tuple[Truth, list[int]]]:
    """With the numbers of its takes: the pieces of one long hold or one unbroken movement are one gesture."""

    def gesture(take: tuple[int, str, Place]) -> tuple[str, slice | None]:
        _, label, place = take
        return label, None if label in poses else place.rows if label == NONE else place.run

    for (label, _), group in itertools.groupby(stream, gesture):
        numbers, _, places = zip(*group, strict=True)
        is_kept_up = label not in poses and places[0].rows != places[0].run
        yield Truth(places[0].share.start - first, places[-1].share.stop - first, label, is_kept_up), list(numbers)


def _streams(takes: Sequence[Take]) -> Iterator[_Stream]:
    """Takes that follow one another in a session."""
    stream: _Stream = []
    placed = [(number, take.label, take.place) for number, take in enumerate(takes) if take.place]
    for number, label, place in sorted(placed, key=lambda each: (id(each[2].session), each[2].rows.start)):
        if stream and not (stream[-1][2].session is place.session and stream[-1][2].around.stop == place.around.start):
            yield stream
            stream = []
        stream.append((number, label, place))
    yield stream


def heard(found: Sequence[Event], truths: Sequence[Truth]) -> tuple[list[str], list[Event]]:
    """Each truth's answer, and the false events.

    A gesture is caught by an event of its label that overlaps it, and each event catches one at most. The answer to
    one that is missed is the first false event of another label that overlaps it, or "none".
    """
    spare, answers = list(found), {}
    for number, truth in enumerate(truths):
        hits = [each for each in spare if each.label == truth.label and _overlaps(each, truth)]
        for hit in hits if truth.is_kept_up else hits[:1]:
            spare.remove(hit)
            answers[number] = truth.label
    wrong = (next((each.label for each in spare if _overlaps(each, truth)), NONE) for truth in truths)
    return [answers.get(number, label) for number, label in enumerate(wrong)], spare


def _overlaps(event: Event, truth: Truth) -> bool:
    return event.start <= truth.end and event.end >= truth.start


def tally(found: Sequence[Event], truths: Sequence[tuple[int, int, str] | Truth], seconds: float) -> Tally:
    meant = [Truth(*each) for each in truths if each[2] != NONE]
    answers, false = heard(found, meant)
    missed = sum(answer != truth.label for answer, truth in zip(answers, meant, strict=True))
    return Tally(len(meant), missed, len(false), seconds)
