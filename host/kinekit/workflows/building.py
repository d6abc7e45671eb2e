"""A project as the files that go on a board, and onto the board."""

import functools
import logging
from collections.abc import Callable
from typing import Any

from kinekit.apps.assembly import bundle_app
from kinekit.apps.budget import cost_on
from kinekit.apps.controller import controller_settings
from kinekit.apps.idle_settings import refuse_idle_settings
from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import Recogniser
from kinekit.apps.wireless import has_bluetooth_link
from kinekit.board.deployment import install_and_start
from kinekit.board.port import Port
from kinekit.board.wifi_login import WifiLogin, cannot_ask, keep_login, login_from_environment
from kinekit.errors import DataError
from kinekit.methods.loading import load_model, method_of
from kinekit.methods.stored_model import StoredModel
from kinekit.project import Project
from kinekit.simulation.board import SimulatedBoard
from kinekit.toolchain.bundle import Bundle
from kinekit_codegen import Cost

_log = logging.getLogger(__name__)


def recogniser_of(model: StoredModel, project: Project) -> Recogniser:
    return method_of(model).recogniser(model, project, Layout.of_project(project))


def project_recogniser(project: Project) -> Recogniser | None:
    """A glove has its shapes, and needs no model. Nor does a tracker, or a board that is to record by radio."""
    if project.model_path.exists():
        return recogniser_of(load_model(project.model_path), project)
    if not (project.settings.tracks_hand or project.settings.uses_wifi or has_bluetooth_link(project)):
        raise DataError(f"There is no model at {project.model_path}. Make one with `kinekit train`.")
    return None


def checked_controller(project: Project, recogniser: Recogniser | None) -> dict[str, Any] | None:
    control = controller_settings(project, recogniser, project.settings.tracks_hand)
    refuse_idle_settings(project, recogniser, control)
    return control


def build(project: Project, architecture: str | None = None, stock: bool = False) -> Bundle:
    """The project's app with its model, for its board or for the given architecture.

    With `stock`, each module is as mpy-cross compiles it: slower and larger, but with nothing of kinekit's toolchain.
    """
    recogniser = project_recogniser(project)
    checked_controller(project, recogniser)
    spare_us = Layout.of_project(project).spare_us
    if (
        recogniser
        and spare_us is not None
        and cost_on(project.profile, Cost(recogniser.busiest_us, 0)).time_us > spare_us
    ):
        _log.warning("The sensors and the model need more time than a sample has. Lower `rate_hz` under [sensor].")
    return bundle_app(project, recogniser, architecture, stock)


def deploy(
    project: Project,
    port: Port,
    on_file: Callable[[int, int], None] = lambda done, total: None,
    wifi: WifiLogin | None = None,
    ask_wifi: Callable[[], WifiLogin] = cannot_ask,
    stock: bool = False,
) -> Bundle:
    """Install the project's app and model, and see it start. If it does not, the last good version runs again.

    An app that uses Wi-Fi gets `wifi`, or else the environment's. With neither it keeps its own, or gets `ask_wifi`'s.
    """
    bundle = build(project, port.architecture, stock)
    if not project.settings.uses_wifi:
        install_and_start(bundle, port, on_file)
        return bundle
    wifi = wifi or login_from_environment()
    if isinstance(port, SimulatedBoard):
        ask_wifi = functools.partial(WifiLogin, "virtual", "")
    install_and_start(bundle, port, on_file, lambda repl: keep_login(repl, wifi, ask_wifi))
    return bundle
