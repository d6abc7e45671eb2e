"""A signer's made-up gestures as recordings, and what a model hears in them."""

from pathlib import Path

import numpy as np

import kinekit
from gesture_takes import HOME
from kinekit.methods.registry import method_for
from kinekit.project import nearest_project

STORED_NETWORK = Path(__file__).parent / "stored" / "version-3" / "wrist" / "model.json"
FIST = 101
PATHS = {"loop": (HOME, 1, 2, 3, HOME), "zigzag": (HOME, 11, 12, 13, HOME), "grab": (HOME, 21, 22, FIST)}
_COUNTS_PER_UNIT = {"a": 16384, "g": 131.072}
_COUNTS_PER_DEGREE = 64


def made(signer, label):
    return signer.move(*PATHS[label])


def rested(signer, label):
    """Parts of a recording: the gesture with its label, between rests that have none."""
    return [("", signer.hold(HOME, 1)), (label, made(signer, label)), ("", signer.hold(PATHS[label][-1], 1))]


def written(path, signer, parts):
    """Each part is a label and its counts."""
    counts = np.vstack([each for _, each in parts])
    labels = np.repeat(np.array([label for label, _ in parts], object), [len(each) for _, each in parts])
    columns = {
        name: column / _COUNTS_PER_UNIT.get(name[0], _COUNTS_PER_DEGREE) + (name == "az")
        for name, column in zip(signer.signals, counts.T, strict=True)
    }
    times_s = np.arange(len(counts)) / signer.rate_hz
    kinekit.write_recording(path, kinekit.Recording("", times_s, columns, {"label": labels}))
    return path


def lesson(folder, signer, labels=("loop", "zigzag"), takes=5):
    """A file for each take. The label "fist" is a held pose."""
    for label in labels:
        for number in range(takes):
            parts = [(label, signer.hold(FIST, 2))] if label == "fist" else rested(signer, label)
            written(folder / "me" / f"{label}_{number}.csv", signer, parts)
    return folder


def learned(folder, input_name="signals"):
    """As `train` does it, without the second training that gives the score."""
    recipe, project = kinekit.Recipe("gesture", input_name), nearest_project()
    method, examples = method_for("gesture"), recipe.load([folder], project)
    model = method.train(examples, recipe, project, kinekit.Workers()).model
    method.review(model, examples, project)
    return model


def heard(model, folder, signer, *parts, project=None):
    path = written(folder / "exam.csv", signer, [("", signer.hold(HOME, 1)), *(("", each) for each in parts)])
    return [each.label for each in kinekit.replay(model, [path], project)]
