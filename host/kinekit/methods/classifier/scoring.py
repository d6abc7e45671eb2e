"""A classifier's score, through the twins of the board's features, model and vote."""

from collections.abc import Sequence

import numpy as np

from kinekit.methods.classifier.corpus import UNLABELLED, Span
from kinekit.methods.classifier.fitting import fit
from kinekit.methods.classifier.model import Model
from kinekit.methods.method import labels_in
from kinekit.methods.outcomes import Tally
from kinekit.methods.recipe import Recipe
from kinekit.methods.scores import Confusions, Evaluation
from kinekit.project import Project
from kinekit.project.sensor import Integers
from kinekit.recordings.labels import NONE
from kinekit.recordings.signals import is_joint

SHUFFLED_FOLDS = 10
_SHUFFLED_ROWS = 3000  # scored in each fold


def name_of(model: Model) -> str:
    return f"{model.kind} on {model.input}" + " of joints" * all(map(is_joint, model.signals))


def score(model: Model, spans: Sequence[Span], labels: list[str], project: Project) -> Evaluation:
    """A span is missed if its label is never held in it. Any other label that takes over in it is a false event."""
    corpus, sensor = spans[0].corpus, project.settings.sensor
    table = corpus.table(model.source)
    confusions, events = Confusions(labels, model.labels), Tally()
    names = np.array([*model.labels, NONE])
    for take in dict.fromkeys(span.take for span in spans):
        features = table.features[table.starts[take] : table.starts[take + 1]]
        answers = model.decide_from(features, corpus.starts[take + 1] - corpus.starts[take], sensor)
        takes_over = np.diff(answers, prepend=-1) != 0
        for span in (span for span in spans if span.take == take):
            own = answers[span.start : span.stop]
            confusions.add(span.person, span.label, own, span.where)
            is_meant = span.label != NONE
            is_missed = is_meant and span.label not in names[np.unique(own)]
            false = sum(name not in (span.label, NONE) for name in names[own[takes_over[span.start : span.stop]]])
            events += Tally(is_meant, is_missed, false, len(own) / sensor.rate_hz)
    return Evaluation(labels, [name_of(model)], confusions.people, events=events, mistakes=confusions.mistakes)


def shuffled_accuracy(spans: Sequence[Span], recipe: Recipe, fold: int, project: Project) -> float:
    """The paper's measure, with no vote. It is optimistic: each scored row has near copies in the training set."""

    def folds(length: int) -> Integers:
        return np.random.default_rng(0).permutation(length) % SHUFFLED_FOLDS

    model = fit(spans, recipe, project, lambda length: folds(length) != fold).model
    table = spans[0].corpus.table(model.source)
    classes = table.classes(spans, labels_in(spans))
    rows = np.flatnonzero((folds(len(classes)) == fold) & (classes != UNLABELLED))
    rows = rows[:: len(rows) // _SHUFFLED_ROWS + 1]
    answers = model.program.predict(model.read(table.features[rows]).astype(np.int64))
    return float(np.mean(answers == classes[rows]))
