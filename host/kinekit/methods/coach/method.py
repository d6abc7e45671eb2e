"""The coach, as a method."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import Recogniser
from kinekit.apps.signals import with_rates
from kinekit.methods.coach import evaluation
from kinekit.methods.coach.board import Patterns, plan
from kinekit.methods.coach.lesson import load_lesson
from kinekit.methods.coach.model import CoachModel
from kinekit.methods.coach.running import runner
from kinekit.methods.coach.runs import Run, as_sessions, make_runs
from kinekit.methods.coach.training import train_coach
from kinekit.methods.method import Method, labels_in, people_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Cycle, Training
from kinekit.methods.scores import Evaluation
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE
from kinekit.recordings.recording import Recording
from kinekit.tables import lines_of
from kinekit.toolchain.bundle import part


class Coach(Method[CoachModel, Run]):
    schema = CoachModel

    def examples(self, sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[Run]:
        runs = make_runs(sessions, recipe)
        is_style = NONE in _named_by_lesson(project) or labels_in(runs) == [NONE]
        return [run for run in runs if run.label != NONE or is_style]

    def labels_in_use(self, project: Project) -> set[str]:
        return super().labels_in_use(project) | _named_by_lesson(project)

    def train(
        self, examples: Sequence[Run], recipe: Recipe, project: Project, workers: Workers
    ) -> Training[CoachModel]:
        with runner(project) as board:
            model = train_coach([each.recording for each in as_sessions(examples)], project, board)
        return Training(model, None, sum(style.cycles for style in model.styles), len(people_in(examples)))

    def score(
        self, model: CoachModel, examples: Sequence[Run], labels: list[str], recipe: Recipe, project: Project
    ) -> Evaluation:
        return evaluation.score(model, as_sessions(examples), labels, project)

    def signals(self, model: CoachModel) -> list[str]:
        return model.sensor_signals

    def recogniser(self, model: CoachModel, project: Project, layout: Layout) -> Recogniser:
        stage, feedback = part("coaching.coach.Coach"), part("outputs.feedback.give_cues")
        settings = plan(model, project, layout)
        return Recogniser(model.labels, Patterns(model), stage, settings, feedback=feedback, is_last=True)

    def describe(self, training: Training[CoachModel], project: Project) -> list[str]:
        model = training.model
        rows = [
            [label, str(style.cycles), f"{style.tempo:.2f}", f"{style.range:.2f}", f"{style.quality:.2f}"]
            for label, style in zip(model.labels, model.styles, strict=True)
        ]
        table = lines_of(["class", "cycles", "tempo", "range", "distance (0 is steady)"], rows)
        return [f"a period of {model.period_s:.2f} s, watching {', '.join(model.signals)}", *table]

    def adapted(self, model: CoachModel, recording: Recording) -> Recording:
        return with_rates(recording)

    def replay(
        self, model: CoachModel, recordings: Iterable[Recording], project: Project, port: str
    ) -> Iterator[Cycle]:
        with runner(project, port) as board:
            for recording in recordings:
                seen = board.practise(model, board.feed(recording, model.sensors))
                for start, end in seen.cycles(model):
                    measures = [*seen.times_s[[start, end]], seen.tempos[end], seen.ranges[end], seen.confidences[end]]
                    start_s, end_s, tempo, size, confidence = np.round(measures, 3).tolist()
                    label = model.labels[seen.labels[end]]
                    yield Cycle(recording.name, start_s, end_s, label, tempo, size, confidence=confidence)


def _named_by_lesson(project: Project) -> set[str]:
    lesson = load_lesson(project.folder)
    return {lesson.teacher, *lesson.classes}


METHOD = Coach()
