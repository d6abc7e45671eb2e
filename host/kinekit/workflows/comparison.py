"""Every classifier on every input."""

import dataclasses
import itertools
from collections.abc import Iterable, Sequence

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.methods.classifier.comparison import Comparison, compare_recipes
from kinekit.methods.classifier.corpus import make_spans
from kinekit.methods.classifier.learners import LEARNERS
from kinekit.methods.recipe import Recipe
from kinekit.methods.workers import Workers
from kinekit.project import Project, nearest_project
from kinekit.recordings.signals import is_one_whole_sensor

INPUTS = ("motion", "posture", "raw", "window:0.1", "window:1")
_INPUTS_OF_ANY_SIGNALS = ("summary:1", "summary:3", "raw", "window:1")


def compare(
    data: Iterable[PathLike],
    recipe: Recipe | None = None,
    project: Project | None = None,
    kinds: Sequence[str] = tuple(LEARNERS),
    inputs: Sequence[str] = INPUTS,
    shuffled: bool = True,
    workers: Workers | None = None,
) -> Comparison:
    """The recipe gives all but the kind and the input. The default inputs are for one sensor with a gyroscope, and
    other signals get others in their place."""
    recipe, project = dataclasses.replace(recipe or Recipe(), kind="svm"), project or nearest_project()
    if "auto" in kinds or not (kinds and inputs):
        raise DataError("Name at least one kind and one input to compare. `auto` is a choice among kinds, not one.")

    def recipes() -> list[Recipe]:
        pairs = dict.fromkeys(itertools.product(kinds, inputs))
        return [dataclasses.replace(recipe, kind=kind, input=name) for kind, name in pairs]

    for kind in (each.kind for each in recipes() if each.kind not in LEARNERS):
        raise DataError(f"`compare` is for models that label every sample. Use `kinekit evaluate DATA --model {kind}`.")
    spans = make_spans(recipe.read(data, project), recipe, project)
    if tuple(inputs) == INPUTS and not is_one_whole_sensor(spans[0].corpus.signals):
        inputs = _INPUTS_OF_ANY_SIGNALS
    try:
        return compare_recipes(spans, recipes(), shuffled, project, workers or Workers())
    except DataError as error:  # its remedy is worded for `train`
        raise DataError(str(error).replace("`--input ", "`--inputs ")) from None
