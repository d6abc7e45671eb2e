"""Gestures, as a method."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kinekit.apps.budget import describe_cost
from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import Recogniser
from kinekit.apps.signals import with_rates
from kinekit.errors import DataError
from kinekit.methods.gestures import board, choosing, false_events, fitting, hmms, scoring, spotting
from kinekit.methods.gestures.model import DrawnModel
from kinekit.methods.gestures.takes import Take, make_takes
from kinekit.methods.method import Method, labels_in, people_in
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Training
from kinekit.methods.scores import Evaluation, Score
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.recordings.labels import NONE
from kinekit.recordings.recording import Recording
from kinekit_codegen.gestures import Gestures
from kinekit_codegen.network import Network

_INPUTS = ("signals", "strokes", "orientation")

_log = logging.getLogger(__name__)


class GestureMethod(Method[DrawnModel, Take]):
    schema = DrawnModel
    options = ("input", "states", "levels", "codebook")

    def examples(self, sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[Take]:
        if recipe.input not in ("auto", *_INPUTS):
            _log.warning("--input %s does nothing for gestures, which have %s.", recipe.input, ", ".join(_INPUTS))
        return make_takes(sessions, recipe, project)

    def train(
        self, examples: Sequence[Take], recipe: Recipe, project: Project, workers: Workers
    ) -> Training[DrawnModel]:
        takes = [take for take in examples if take.label != NONE]
        if not takes:
            raise DataError(f"Every take is labelled {NONE!r}. Record some gestures too.")
        counts = len(takes), len(people_in(takes))
        is_free = recipe.kind == "gesture" and recipe.input not in _INPUTS and takes[0].place
        inputs = choosing.inputs_to_try(takes, project) if is_free else [recipe.input]
        if len(inputs) == 1:
            return Training(_fitted(examples, replace(recipe, input=inputs[0]), project), None, *counts)
        model, held_out, choices = choosing.chosen_by_score(examples, inputs, recipe, project, workers)
        assert isinstance(model, DrawnModel)
        return Training(model, None, *counts, held_out=held_out, choices=choices)

    def score(
        self, model: DrawnModel, examples: Sequence[Take], labels: list[str], recipe: Recipe, project: Project
    ) -> Evaluation:
        return scoring.score(model, examples, labels, project)

    def review(self, model: DrawnModel, examples: Sequence[Take], project: Project) -> None:
        if not examples[0].place:
            raise DataError(
                "No board sees a skeleton, so there is no model to deploy. "
                f"Score it with `kinekit evaluate DATA --model {model.kind}`."
            )
        if not isinstance(model.program, Gestures | Network):
            hmms.review(model.program, [take for take in examples if take.label != NONE])
        if model.kind == "gesture":
            false_events.advise(model, project)

    def needs_board(self, model: DrawnModel) -> bool:
        return "signals" in model.model_fields_set  # a skeleton's has none

    def smaller_recipes(self, recipe: Recipe) -> dict[str, Recipe]:
        may_be_network = recipe.kind == "gesture" and recipe.input != "strokes"
        return {"--input strokes": replace(recipe, input="strokes")} if may_be_network else {}

    def false_per_hour(self, model: DrawnModel) -> dict[str, float]:
        return false_events.predicted(model)

    def signals(self, model: DrawnModel) -> list[str]:
        return model.signals

    def recogniser(self, model: DrawnModel, project: Project, layout: Layout) -> Recogniser:
        return board.recogniser(model, project, layout)

    def describe(self, training: Training[DrawnModel], project: Project) -> list[str]:
        model = training.model
        lines = [
            f"{model.kind} with {model.program.size}, on {model.input} input of {signals.describe(model.signals)}",
            f"labels: {', '.join(model.labels)}",
            f"people: {training.people_count}, repetitions: {training.sample_count:,}",
            describe_cost(model.program_for(project.profile).cost, project),
        ]
        if isinstance(model.program, Network):
            lines.append(false_events.describe(self.false_per_hour(model)))
        return lines

    def report(
        self, sessions: Sequence[Session], score: Score, recipe: Recipe, project: Project, workers: Workers
    ) -> str:
        if recipe.kind != "hmm-codebook":
            return super().report(sessions, score, recipe, project, workers)
        from kinekit.methods.gestures.report import report_of  # slow to import

        return report_of(make_takes(sessions, recipe, project), recipe, score, workers)

    def adapted(self, model: DrawnModel, recording: Recording) -> Recording:
        return with_rates(recording) if model.kind == "hmm-codebook" else recording


def _fitted(examples: Sequence[Take], recipe: Recipe, project: Project) -> DrawnModel:
    takes = [take for take in examples if take.label != NONE]
    first, labels = takes[0], labels_in(takes)
    document: dict[str, Any] = {"version": 2, "kind": recipe.kind, "labels": labels}
    if not first.place:  # a skeleton's model is only ever scored, and its features are not the firmware's
        return DrawnModel.model_construct(None, **document, recogniser=hmms.fit(takes, recipe))
    document["signals"] = first.place.signals
    if first.path is not None and (recipe.kind != "gesture" or recipe.input == "orientation"):
        return DrawnModel.model_validate(document | {"recogniser": hmms.fit(takes, recipe)})
    namer = fitting.fit(
        [take.place.counts for take in takes if take.place],
        [labels.index(take.label) for take in takes],
        [take.person for take in takes],
        first.place.signals,
        project.settings.sensor.rate_hz,
        project.profile.budget.ram_bytes,
        "templates" if recipe.kind == "gesture" else "hmm",
        [take.place.session[take.place.share] for take in examples if take.place and take.label == NONE],
        architecture=project.profile.architecture,
        names=labels,
    )
    if recipe.kind != "gesture" or recipe.input == "strokes" or not namer.movements:
        return DrawnModel.model_validate(document | {"recogniser": namer})
    network = spotting.learn_network(examples, labels, namer, project)
    return DrawnModel.model_validate(document | {"version": 3, "recogniser": network, "namer": namer})


METHOD = GestureMethod()
