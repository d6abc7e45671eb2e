"""Classifiers, as a method."""

from collections.abc import Sequence
from dataclasses import replace

from kinekit.apps.budget import describe_cost
from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import Holding, Recogniser
from kinekit.errors import DataError
from kinekit.methods.classifier import scoring, selection
from kinekit.methods.classifier.corpus import Span, make_spans
from kinekit.methods.classifier.inputs import parse_input
from kinekit.methods.classifier.model import BoundedProgram, Model
from kinekit.methods.folds import make_folds
from kinekit.methods.method import Method
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Training
from kinekit.methods.scores import Evaluation, Score
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.recordings import signals
from kinekit.recordings.dataset import Session
from kinekit.toolchain.bundle import part
from kinekit_codegen import generate


class Classifiers(Method[Model, Span]):
    schema = Model
    options = ("input", "vote_s", "neutral", "allow_disagreement")

    def check(self, recipe: Recipe) -> None:
        try:
            if recipe.input != "auto":
                parse_input(recipe.input)
        except ValueError as error:
            raise DataError(f"Cannot train: {error}.".replace("?.", "?")) from None

    def examples(self, sessions: Sequence[Session], recipe: Recipe, project: Project) -> list[Span]:
        spans = make_spans(sessions, recipe, project)
        selection.prepare(spans, [selection.first_input(spans, recipe, project)])
        return spans

    def train(self, examples: Sequence[Span], recipe: Recipe, project: Project, workers: Workers) -> Training[Model]:
        choose = selection.choose_kind if recipe.kind == "auto" else selection.choose_input
        choice = choose(examples, recipe, project, workers)
        score = choice.score
        is_nested = recipe.kind == "auto" and score and score.held_out == "people" and not score.also_chose
        return replace(
            choice.training,
            accuracy=score.accuracy if score and is_nested else None,
            held_out=score,
            choices=(choice.reason,) if choice.reason else (),
        )

    def cross_validate(
        self, examples: Sequence[Span], recipe: Recipe, project: Project, workers: Workers
    ) -> Score | None:
        if recipe.kind != "auto" or len(make_folds(examples).groups) < 3:
            return None
        return selection.choose_kind(examples, recipe, project, workers).score

    def score(
        self, model: Model, examples: Sequence[Span], labels: list[str], recipe: Recipe, project: Project
    ) -> Evaluation:
        return scoring.score(model, examples, labels, project)

    def smaller_recipes(self, recipe: Recipe) -> dict[str, Recipe]:
        kinds = [kind for kind in ("svm", "tree-5", "svm-linear") if recipe.kind not in (kind, "auto")]
        return {f"--model {kind}": replace(recipe, kind=kind) for kind in kinds}

    def signals(self, model: Model) -> list[str]:
        return model.signals

    def recogniser(self, model: Model, project: Project, layout: Layout) -> Recogniser:
        sensor, found = project.settings.sensor, layout.find(model.signals)
        source = model.source.board_settings(sensor)
        if model.source.widths:
            source["motion_samples"] = sensor.samples(model.window_s)
        if model.columns:
            source |= {"input": part("recognition.inputs.Chosen"), "chosen": [source["input"], model.columns]}
        program = model.program_for(project.profile)
        return Recogniser(
            model.labels,
            program,
            part("recognition.classifier.Classifier"),
            found | source | {"vote_samples": sensor.samples(model.vote_s)},
            Holding(model.held, model.axes, model.bounds is not None),
            busiest_us=model.source.busiest_us(sensor, project.profile.runs_thumb) + program.cost.time_us,
            smaller=BoundedProgram(generate(model.classifier, 0, project.profile.architecture), model.bounds),
            portable=BoundedProgram(model.program, model.bounds),
            buffer_bytes=model.source.buffer_bytes(sensor),
        )

    def describe(self, training: Training[Model], project: Project) -> list[str]:
        model = training.model
        lines = [
            f"{model.kind} with {model.program.size}, on {model.input} input of {signals.describe(model.signals)}",
            f"labels: {', '.join(model.labels)}",
            f"people: {training.people_count}, samples: {training.sample_count:,}",
            describe_cost(model.program_for(project.profile).cost, project),
        ]
        reads_gravity = model.input not in ("motion", "rhythm") and not all(map(signals.is_joint, model.signals))
        return lines + ["This model reads gravity, so wear the sensor as it was recorded."] * reads_gravity


METHOD = Classifiers()
