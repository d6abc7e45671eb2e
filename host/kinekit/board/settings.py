"""settings.json: all that the firmware knows of a project."""

from typing import Any

from kinekit.coach.deployment import plan
from kinekit.coach.model import CoachModel
from kinekit.control.compiler import controller_settings
from kinekit.drawn.model import DrawnModel
from kinekit.errors import DataError
from kinekit.learning.inputs import parse_input
from kinekit.learning.model import AnyModel, Model
from kinekit.project import Project
from kinekit.rules.deployment import for_board
from kinekit.rules.model import RulesModel
from kinekit_fw import protocol

_LOOP_PERIOD_MS = 10
# Long enough to empty a full FIFO, or for a glove to read one sensor: a stuck bus costs this much.
_FIFO_TIMEOUT_US = 120_000
_GLOVE_TIMEOUT_US = 5_000


def board_settings(project: Project, model: AnyModel | None, commands: bool) -> dict[str, Any]:
    settings = project.settings
    common = {
        "link_version": protocol.VERSION,
        "app": settings.app,
        "period_ms": _LOOP_PERIOD_MS,
        "uart_baud": project.profile.uart_baud,
        "i2c": _buses(project),
        "sensor": settings.sensor.model_dump(),
        "motors": [
            {
                "name": name,
                "pin": motor.pin,
                "bus": motor.bus,
                "channel": motor.channel_number,
                "lra": motor.lra,
                "full_level": round(255 * motor.strength),
                "max_on_ms": round(1000 * motor.max_on_s),
            }
            for name, motor in settings.motors.items()
        ],
    }
    if isinstance(model, CoachModel) or (model is None and settings.app == "coach"):
        app = _coach(project, model)
    elif isinstance(model, RulesModel):
        app = {"labels": model.labels, "model": for_board(model, project).settings}
    else:
        app = _head(project, model, commands)
    return common | app | (_glove(project) if settings.app == "glove" else {})


def _buses(project: Project) -> list[dict[str, Any]]:
    is_glove = project.settings.app == "glove"
    extra = {
        "timeout_us": _GLOVE_TIMEOUT_US if is_glove else _FIFO_TIMEOUT_US,
        "mux_address": project.settings.glove.mux_address,
        "mux_reset_pin": project.settings.glove.mux_reset_pin if is_glove else None,
    }
    return [bus.model_dump() | extra for bus in project.profile.i2c[: project.settings.bus_count]]


def _head(project: Project, model: Model | DrawnModel | None, commands: bool) -> dict[str, Any]:
    if model is None:
        return {"labels": [], "model": None, "controller": None}
    return {
        "labels": model.labels,
        "model": _classifier(project, model) if isinstance(model, Model) else {"input": model.input},
        "controller": controller_settings(project, model) if commands else None,
    }


def _classifier(project: Project, model: Model) -> dict[str, Any]:
    samples = project.settings.sensor.samples
    source = parse_input(model.input)
    return {
        "input": model.input,
        "window_samples": samples(model.window_s),
        "vote_samples": samples(model.vote_s),
        "window": source.window_s and [samples(source.window_s), source.hop(project.settings.sensor)],
    }


def _coach(project: Project, model: CoachModel | None) -> dict[str, Any]:
    places = project.settings.sensor_places
    names = [name or next(iter(places)) for name in model.sensors] if model else list(places)
    for name in set(names) - set(places):
        raise DataError(f"The model needs the sensor {name!r}. Add it under [coach.sensors], or train again.")
    return {
        "labels": model.labels if model else [],
        "model": plan(model, project) if model else None,
        "sensor_names": names,
        "places": [[places[name].bus, places[name].address] for name in names],
    }


def _glove(project: Project) -> dict[str, Any]:
    glove, sensor = project.settings.glove, project.settings.sensor
    places = project.settings.sensor_places
    wiring = [[place.bus, place.channel_number, place.address] for place in places.values()]
    return {
        "period_ms": 1000 // sensor.rate_hz,
        "sensor_names": list(places),
        "glove": glove.tracking(sensor, list(places)) | {"places": wiring, "opengloves": glove.opengloves},
    }
