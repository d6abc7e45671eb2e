"""The model that a new head project starts with. It has seen simulated wearers alone."""

from kinekit.methods.classifier.corpus import make_spans
from kinekit.methods.classifier.fitting import fit
from kinekit.methods.classifier.model import Model
from kinekit.methods.recipe import Recipe
from kinekit.project import Project
from kinekit.recordings.dataset import Session
from kinekit.wearers.head import Wearer

_WEARERS = 60
# After a gesture its features linger, so the next second has no label.
_SCRIPT = [
    ("still", 9),
    *(("tilt_left", 1.2), ("", 1.2), ("tilt_right", 2.4), ("", 1.2)),
    *(("nod", 8), ("", 1.2), ("shake", 8), ("", 1.2)),
    *(("tilt_right", 1.2), ("", 1.2), ("tilt_left", 2.4), ("", 1.2)),
]


def starter_model(project: Project) -> Model:
    """It never answers "none": real people move in ways that these wearers do not, and must still be heard."""
    sessions = [Session(str(seed), Wearer(seed).perform(_SCRIPT)) for seed in range(_WEARERS)]
    recipe = Recipe(input="motion")
    return fit(make_spans(sessions, recipe, project), recipe, project).model.model_copy(update={"bounds": None})
