"""The model that a new head project starts with. It has seen simulated wearers alone."""

from kinekit.learning.examples import make_examples
from kinekit.learning.model import Model
from kinekit.learning.recipe import Recipe
from kinekit.learning.training import train_on
from kinekit.project import Project
from kinekit.simulation.wearer import Wearer

_WEARERS = 60
# After a gesture its features linger, so the next second has no label.
_SCRIPT = [
    ("still", 9),
    *(("tilt_left", 1.2), ("", 1.2), ("tilt_right", 2.4), ("", 1.2)),
    *(("nod", 8), ("", 1.2), ("shake", 8), ("", 1.2)),
    *(("tilt_right", 1.2), ("", 1.2), ("tilt_left", 2.4), ("", 1.2)),
]


def starter_model(project: Project) -> Model:
    recordings = ((str(seed), Wearer(seed).perform(_SCRIPT)) for seed in range(_WEARERS))
    return train_on(make_examples(recordings, project.settings.sensor), Recipe(), project).model
