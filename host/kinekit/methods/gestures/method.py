"""Gestures, as a method."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kinekit.apps.budget import describe_cost, require_fit
from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import Recogniser
from kinekit.apps.signals import with_rates
from kinekit.errors import DataError
from kinekit.methods.folds import each_alone, make_folds, run_trials, total
from kinekit.methods.gestures import board, fitting, hmms, scoring
from kinekit.methods.gestures.model import DrawnModel, Program
from kinekit.methods.gestures.stillness import learn_sensing
from kinekit.methods.gestures.takes import Take, make_takes
from kinekit.methods.method import Method, labels_in, people_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Training
from kinekit.methods.scores import Evaluation, Score
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.project.sensor import AXES
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE
from kinekit.recordings.recording import Recording
from kinekit_codegen.gestures import Gestures

_INPUTS = ("signals", "orientation")
_CHOOSING_FOLDS = 3

_log = logging.getLogger(__name__)


class GestureMethod(Method[DrawnModel, Take]):
    schema = DrawnModel
    options = ("input", "states", "levels", "codebook")

    def examples(self, sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[Take]:
        if recipe.input not in ("auto", *_INPUTS):
            _log.warning("--input %s does nothing for gestures, which have `signals` and `orientation`.", recipe.input)
        return make_takes(sessions, recipe, project)

    def train(
        self, examples: Sequence[Take], recipe: Recipe, project: Project, workers: Workers
    ) -> Training[DrawnModel]:
        takes = [take for take in examples if take.label != NONE]
        if not takes:
            raise DataError(f"Every take is labelled {NONE!r}. Record some gestures too.")
        source, held_out, choices = _choose_input(examples, recipe, project, workers)
        program: Program
        if source == "orientation":
            program = hmms.fit(takes, recipe)
        else:
            program, choice = _fit_signals(takes, [take for take in examples if take.label == NONE], recipe, project)
            choices += choice
        names = takes[0].place.signals if takes[0].place else AXES
        document = {
            "version": 2,
            "kind": recipe.kind,
            "labels": labels_in(takes),
            "signals": names,
            "recogniser": program,
        }
        # A skeleton's model is only ever scored, and its features are not the firmware's.
        model = DrawnModel.model_validate(document) if takes[0].place else DrawnModel.model_construct(None, **document)
        return Training(model, None, len(takes), len(people_in(takes)), held_out=held_out, choices=choices)

    def score(
        self, model: DrawnModel, examples: Sequence[Take], labels: list[str], recipe: Recipe, project: Project
    ) -> Evaluation:
        return scoring.score(model, examples, labels, project)

    def review(self, model: DrawnModel, examples: Sequence[Take], project: Project) -> None:
        if not examples[0].place:
            raise DataError(
                "No board sees a skeleton, so there is no model to deploy. Score it with `kinekit evaluate`."
            )
        if not isinstance(model.program, Gestures):
            hmms.review(model.program, [take for take in examples if take.label != NONE])
        require_fit(model.program_for(project.profile), project.profile, project.settings.board)

    def signals(self, model: DrawnModel) -> list[str]:
        return model.signals

    def recogniser(self, model: DrawnModel, project: Project, layout: Layout) -> Recogniser:
        return board.recogniser(model, project, layout)

    def describe(self, training: Training[DrawnModel], project: Project) -> list[str]:
        model = training.model
        return [
            f"{model.kind} with {model.program.size}, on {model.input} input of {signals.describe(model.signals)}",
            f"labels: {', '.join(model.labels)}",
            f"people: {training.people_count}, repetitions: {training.sample_count:,}",
            describe_cost(model.program_for(project.profile).cost, project),
        ]

    def report(
        self, sessions: Sequence[Session], score: Score, recipe: Recipe, project: Project, workers: Workers
    ) -> str:
        if recipe.kind != "hmm-codebook":
            return super().report(sessions, score, recipe, project, workers)
        from kinekit.methods.gestures.report import report_of  # slow to import

        return report_of(make_takes(sessions, recipe, project), recipe, score, workers)

    def adapted(self, model: DrawnModel, recording: Recording) -> Recording:
        return with_rates(recording) if model.kind == "hmm-codebook" else recording


def _choose_input(
    takes: Sequence[Take], recipe: Recipe, project: Project, workers: Workers
) -> tuple[str, Score | None, tuple[str, ...]]:
    """Kind "gesture" tries both where it can. Takes named rightly count, and so do events missed and false."""
    if takes[0].path is None:
        return "signals", None, ()
    if recipe.kind != "gesture" or recipe.input == "orientation" or not takes[0].place:
        return "orientation", None, ()
    if recipe.input == "signals" or min(sum(take.label == label for take in takes) for label in labels_in(takes)) < 3:
        return "signals", None, ()
    if _has_poses([take for take in takes if take.label != NONE], project):  # which have no path
        return "signals", None, ()
    folds = make_folds(takes, _CHOOSING_FOLDS)
    recipes = [replace(recipe, input=name) for name in _INPUTS]
    scores = list(map(total, run_trials(folds, recipes, each_alone(folds), project, workers)))
    merits = [each.accuracy - (each.events.missed + each.events.false) / each.events.performed for each in scores]
    best = merits.index(max(merits))
    both = [
        f"{name} ({each.accuracy:.1%}; {each.events.missed} missed, {each.events.false} false)"
        for name, each in zip(_INPUTS, scores, strict=True)
    ]
    return _INPUTS[best], replace(scores[best], also_chose=True), (f"input: {both[best]}, against {both[1 - best]}",)


def _has_poses(takes: list[Take], project: Project) -> bool:
    places = [take.place for take in takes if take.place]
    classes = np.unique([each.label for each in takes], return_inverse=True)[1]
    counts = [place.counts for place in places]
    return bool(learn_sensing(counts, classes, places[0].signals, project.settings.sensor.rate_hz)[1].any())


def _fit_signals(
    takes: list[Take], others: list[Take], recipe: Recipe, project: Project
) -> tuple[Gestures, tuple[str, ...]]:
    places, labels = [take.place for take in takes if take.place], labels_in(takes)
    program, trials = fitting.fit(
        [place.counts for place in places],
        [labels.index(take.label) for take in takes],
        [take.person for take in takes],
        places[0].signals,
        project.settings.sensor.rate_hz,
        project.profile.budget.ram_bytes,
        ("hmm",) if recipe.kind == "hmm" else ("templates", "hmm"),
        [take.place.counts for take in others if take.place],
        architecture=project.profile.architecture,
    )
    shares = {each: each.right_count / each.take_count for each in trials if each.take_count}
    chosen = [f"{each.name} ({share:.1%})" for each, share in shares.items() if each.is_chosen]
    rivals = [share for each, share in shares.items() if not each.is_chosen]
    against = f", against {len(rivals)} other ways at {min(rivals):.1%} to {max(rivals):.1%}" if rivals else ""
    return program, (f"matching: {' and '.join(chosen)}{against}",) if chosen else ()


METHOD = GestureMethod()
