"""Where a script's inputs are on a board."""

from dataclasses import dataclass
from typing import Any

from kinekit.errors import DataError
from kinekit.glove.settings import JOINTS
from kinekit.project import Project
from kinekit.rules.model import RulesModel
from kinekit_codegen.gdl.compiler import CompiledRules

SENSED = [f"{part}.{axis}" for part in ("gravity", "rate") for axis in "xyz"]


@dataclass(frozen=True)
class BoardRules:
    program: CompiledRules
    settings: dict[str, Any]


def for_board(model: RulesModel, project: Project) -> BoardRules:
    settings, wanted = project.settings, model.script.inputs
    prefixes = [f"{name}." if name else "" for name in settings.sensor_places]
    sensors = [number for number, prefix in enumerate(prefixes) if any(prefix + name in wanted for name in SENSED)]
    is_glove = settings.app == "glove"
    fingers = settings.glove.tracking(settings.sensor, list(settings.sensor_places))["fingers"] if is_glove else []
    pose = {f"{finger}.{joint}": 5 + 4 * n + at for n, finger in enumerate(fingers) for at, joint in enumerate(JOINTS)}
    joints = [name for name in pose if name in wanted]
    names = [prefixes[number] + name for number in sensors for name in SENSED] + joints
    for name in wanted:
        if name not in names:
            remedy = "Skeletons are for `kinekit replay`." if model.reads_skeleton else "Use an input that it has."
            raise DataError(f"The rules read {name}, which this {settings.app} project's board cannot see. {remedy}")
    return BoardRules(
        CompiledRules(model.script, {name: place for place, name in enumerate(names)}),
        {
            "sensors": sensors,
            "joints": [pose[name] for name in joints],
            "span_samples": settings.sensor.samples(model.script.span_s),
            "rest_samples": settings.sensor.samples(settings.reps.rest_s),
            "target": settings.reps.target,
        },
    )
