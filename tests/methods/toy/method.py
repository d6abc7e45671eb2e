from dataclasses import dataclass

import numpy as np

from kinekit.apps.recogniser import Recogniser
from kinekit.apps.signals import feed_of
from kinekit.methods.method import Example, Method, labels_in, people_in
from kinekit.methods.results import Training
from kinekit.methods.scores import Confusions, Evaluation
from kinekit.methods.stored_model import Signals, StoredModel
from kinekit.recordings.labels import labels_of, runs
from kinekit.recordings.signals import choose_signals
from kinekit.toolchain.bundle import Part
from kinekit_codegen import Cost

STAGE = """
from kinekit_fw.events import GESTURE
from kinekit_fw.loop import Stage
from kinekit_fw.signals import Channels

class Nearest(Stage):
    def __init__(self, rig, model):
        self.channels, self.events, self.label = Channels(rig, model), rig.events, -1
        self.first_label = model["first_label"]

    def step(self, sample):
        value = self.channels.read(sample)[0]
        for label in range(len(MEANS)):
            if label != self.label and abs(value - MEANS[label]) < 800:
                self.label = label
                self.events.tell(GESTURE, self.first_label + label, sample[0], sample[0], 100)
        return True
"""


@dataclass(frozen=True)
class Level(Example):
    signals: list[str]
    mean: float


class ToyModel(StoredModel):
    signals: Signals
    means: list[int]
    size: str = "a few means"

    @property
    def cost(self):
        return Cost(50, 500)

    def source(self):
        return f"MEANS = {self.means}\n{STAGE}"


class Toy(Method):
    schema = ToyModel

    def examples(self, sessions, recipe, project):
        signals = choose_signals([recording for _, recording in sessions], recipe.signals)
        levels = []
        for person, recording in sessions:
            feed = feed_of(recording, signals, project)
            labels = labels_of(recording, recipe.label_column)[feed.rows]
            levels += [
                Level(person, feed.name, labels[r.start], signals, feed.counts[r, 0].mean()) for r in runs(labels)
            ]
        return levels

    def train(self, examples, recipe, project, workers):
        labels = labels_in(examples)
        means = [round(np.mean([each.mean for each in examples if each.label == label])) for label in labels]
        model = ToyModel(version=2, kind="toy", labels=labels, signals=examples[0].signals, means=means)
        return Training(model, None, len(examples), len(people_in(examples)))

    def score(self, model, examples, labels, recipe, project):
        confusions = Confusions(labels, model.labels)
        for each in examples:
            confusions.add(each.person, each.label, [np.abs(np.subtract(model.means, each.mean)).argmin()])
        return Evaluation(labels, ["toy"], confusions.people, unit="levels")

    def signals(self, model):
        return model.signals

    def recogniser(self, model, project, layout):
        return Recogniser(model.labels, model, Part("kinekit_model.Nearest"), layout.find(model.signals))

    def describe(self, training, project):
        return [training.model.size]


METHOD = Toy()
