"""Saving a trained model, so that it is the one that the project deploys. The command line and the studio both do."""

import itertools
import logging
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kinekit.apps.budget import budget_left
from kinekit.apps.lost_bindings import lost_bindings
from kinekit.errors import DataError
from kinekit.files import outputs
from kinekit.files.locks import locked
from kinekit.methods.loading import load_model, method_by_suffix, method_of
from kinekit.methods.method import Method
from kinekit.methods.registry import method_for
from kinekit.methods.stored_model import StoredModel
from kinekit.project import FILE_NAME, Project, load_project
from kinekit.project.editing import change_settings
from kinekit.project.profiles import Budget
from kinekit.schema import listed
from kinekit.workflows.board_fit import require_buildable
from kinekit.workflows.project_models import recogniser_of
from kinekit_fw.protocol import MAX_MODELS

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Slot:
    """Where a model is to be saved, and its `place` under `model` in kinekit.toml, if the project is to run it.

    A place after the last is for one more model. If its name `is_chosen` by kinekit, another will do as well.
    """

    path: Path
    place: int | None = None
    is_added: bool = False
    is_chosen: bool = False

    def files(self, method: Method[Any, Any]) -> dict[Path, outputs.Output]:
        """All that saving a model of this method writes."""
        if not method.suffix:
            return {_as_json(self.path): outputs.MODEL}
        return {self.path: outputs.MODEL, self.path.with_suffix(method.suffix): outputs.RULES}

    def file_of(self, model: StoredModel) -> Path:
        """The file that counts: for rules, the script that is saved beside the JSON."""
        if suffix := method_of(model).suffix:
            return self.path.with_suffix(suffix)
        return _as_json(self.path)


def slot_at(project: Project, path: Path, add: bool = False) -> Slot:
    """A model that is saved over one of the project's takes its place. Any other joins them only with `add`."""
    wanted = _as_json(path).resolve()
    places = [place for place, own in enumerate(project.model_paths) if _as_json(own).resolve() == wanted]
    if not (project.folder / FILE_NAME).exists():
        if add:
            raise DataError(f"There is no {FILE_NAME} here to add the model to. Train in the project's folder.")
        return Slot(path)
    if places or not add:
        return Slot(path, next(iter(places), None))
    if not any(map(Path.exists, project.model_paths)):  # there is nothing to stand beside
        return Slot(path, 0, is_added=True)
    if len(project.model_paths) == MAX_MODELS:
        raise DataError(f"A project has at most {MAX_MODELS} models. Take one out of `model` in {FILE_NAME}.")
    if path.stem.casefold() in (own.stem.casefold() for own in project.model_paths):
        raise DataError(f"The project has a model called {path.stem!r} already. Give this one another name.")
    return Slot(path, len(project.model_paths), is_added=True)


def slot_of(project: Project, place: int) -> Slot:
    if place >= len(project.model_paths):
        raise DataError(f"That model is no longer in {FILE_NAME}. Choose again.")
    return slot_at(project, _as_json(project.model_paths[place]))


def usual_slot(project: Project, kind: str, add: bool = False) -> Slot:
    """With `add`, a new file named after the kind. Else the place of the only model, or of the only one of its sort."""
    paths = project.model_paths
    if add:
        return replace(slot_at(project, _free_path(project, kind), add), is_chosen=True)
    if len(paths) > 1:
        paths = [path for path in paths if not path.exists()][:1] or [
            path for path in paths if method_of(load_model(path)) is method_for(kind)
        ]
    if len(paths) != 1:
        names_text = ", ".join(listed(project.settings.model))
        raise DataError(
            f"Which of {names_text} is this model to replace? Name it with -o, or keep them all with --add."
        )
    return slot_of(project, project.model_paths.index(paths[0]))


def check_slot(slot: Slot, kind: str, data: Sequence[Path]) -> None:
    """Refuse before the training what could not be saved after it."""
    if slot.path.is_dir():  # such as ".", which has no name to give a suffix
        outputs.check_output(slot.path, outputs.MODEL)
    for path, output in slot.files(method_for(kind)).items():
        outputs.check_output(path, output, data)


def with_share_of_budget(project: Project, slot: Slot) -> Project:
    """To train for: what its other models leave of the board's budget, but no less than an equal share."""
    others = _other_models(project, slot)
    if not others:
        return project
    whole, profile = project.profile.budget, project.profile
    left = budget_left([recogniser_of(model, project).compact() for model in others.values()], profile)
    share = Budget(
        ram_bytes=max(left.ram_bytes, whole.ram_bytes // (1 + len(others))),
        time_us=max(left.time_us, whole.time_us // (1 + len(others)), 1),
    )
    return replace(project, profile=profile.model_copy(update={"budget": share}))


def keep_model(model: StoredModel, project: Project, add: bool = False) -> Project:
    """Save it as the project's model, or with `add` beside its others. One that it replaces is kept as a copy.

    Returns the project as it is now, for its kinekit.toml may have changed.
    """
    slot = usual_slot(project, model.kind, add)
    project.own(slot.path)
    with locked(project.folder):
        return project if keep(model, project, slot).place is None else _with_present_models(project)


def keep(model: StoredModel, project: Project, slot: Slot) -> Slot:
    """Returns the slot that it got, which is another if a second command has added a model meanwhile."""
    with locked(project.folder):
        if slot.place is not None:
            project, slot = _brought_up_to_date(project, slot, model.kind)
        file, others = slot.file_of(model), _other_models(project, slot)
        if slot.place is not None:
            _warn_of_lost_bindings(project, slot.place, model, others)
        model.save(slot.path if method_of(model).suffix else file)
        if slot.place is not None:
            _name_in_settings(project, slot.place, file)
        elif (project.folder / FILE_NAME).exists():
            _log.info("The project does not run %s. To have it do so, name it under `model` in %s.", file, FILE_NAME)
    if others:
        try:
            require_buildable(others | {file.stem: model}, project)
        except DataError as error:
            _log.warning("This project cannot be built yet. %s", error)
    return slot


def _with_present_models(project: Project) -> Project:
    return project.with_settings(model=load_project(project.folder).settings.model)


def _brought_up_to_date(project: Project, slot: Slot, kind: str) -> tuple[Project, Slot]:
    """Whatever has happened to kinekit.toml during the training, the model is still saved."""
    try:
        project = _with_present_models(project)
        if slot.is_added:
            slot = usual_slot(project, kind, add=True) if slot.is_chosen else slot_at(project, slot.path, add=True)
        elif (place := slot_at(project, slot.path).place) is not None:
            slot = replace(slot, place=place)
    except DataError as error:
        _log.warning("%s", error)
        slot = Slot(_free_path(project, kind) if slot.is_chosen else slot.path)
    return project, slot


def _free_path(project: Project, kind: str) -> Path:
    names = itertools.chain([kind], (f"{kind}-{number}" for number in itertools.count(2)))
    taken = {path.stem.casefold() for path in (*project.model_paths, *project.folder.iterdir())}
    return project.folder / f"{next(name for name in names if name not in taken)}.json"


def _name_in_settings(project: Project, place: int, file: Path) -> None:
    if not any(path.resolve() == file.resolve() for path in project.model_paths):
        names = [*listed(project.settings.model)]
        names[place : place + 1] = [Path(os.path.relpath(file, project.folder)).as_posix()]
        change_settings(project, {("model",): names if len(names) > 1 else names[0]})
        _log.info("The project now runs %s.", " and ".join(names))


def _as_json(path: Path) -> Path:
    """A method's own file and the JSON beside it are one model."""
    return path.with_suffix(".json") if method_by_suffix(path) else path


def _other_models(project: Project, slot: Slot) -> dict[str, StoredModel]:
    """Those that will run beside it, as far as they can be read: a damaged one must not cost a training."""
    models = {}
    for place, path in enumerate(project.model_paths):
        if slot.place not in (None, place):
            with suppress(DataError):
                models[path.stem] = load_model(path)
    return models


def _warn_of_lost_bindings(project: Project, place: int, model: StoredModel, others: dict[str, StoredModel]) -> None:
    staying = [label for other in others.values() for label in other.labels]
    for path in project.model_paths[place : place + 1]:
        with suppress(DataError):  # then it had no bindings to lose
            for sentence in lost_bindings(project.settings, staying + load_model(path).labels, staying + model.labels):
                _log.warning(sentence)
