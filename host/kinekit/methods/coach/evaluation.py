"""The share of cycles that the firmware calls rightly."""

from collections.abc import Sequence

from kinekit.methods.coach.model import CoachModel
from kinekit.methods.coach.patterns import find_period
from kinekit.methods.coach.running import runner
from kinekit.methods.outcomes import Tally, Where
from kinekit.methods.scores import Confusions, Evaluation
from kinekit.project import Project
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import runs
from kinekit.recordings.resampling import span_of
from kinekit_fw.protocol import FRAME_HZ


def score(model: CoachModel, unseen: Sequence[Session], labels: list[str], project: Project) -> Evaluation:
    """A cycle's truth is the label at its middle. Those missed, going by the stretch's length, are undecided."""
    confusions, events = Confusions(labels, model.labels), Tally()
    with runner(project) as board:
        for person, recording in unseen:
            decisions = board.practise(model, board.feed(recording, model.sensors))
            truths = recording.texts["label"][decisions.rows]
            cycles = list(decisions.cycles(model))
            for run in (run for run in runs(truths) if truths[run.start]):
                label, frames = truths[run.start], run.stop - run.start
                answers = [decisions.labels[end] for start, end in cycles if run.start <= (start + end) // 2 < run.stop]
                period = find_period(decisions.signals[run, : len(model.weights)].T) or model.period_s * FRAME_HZ
                unfound = max(int(frames / period) - len(answers), 0)
                where = Where(recording.name, *span_of(decisions.times_s[run]))
                confusions.add(person, label, answers + [-1] * unfound, where)
                wrong = sum(model.labels[answer] != label for answer in answers)
                events += Tally(len(answers) + unfound, wrong + unfound, wrong, frames / FRAME_HZ)
    return Evaluation(labels, ["coach"], confusions.people, unit="cycles", events=events, mistakes=confusions.mistakes)
