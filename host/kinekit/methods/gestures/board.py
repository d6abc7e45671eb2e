"""A model of gestures as a stage."""

import logging
import math

from kinekit.apps.budget import cost_on
from kinekit.apps.layout import Layout, sensor_at
from kinekit.apps.recogniser import Recogniser
from kinekit.methods.gestures.hmms import least_confidence
from kinekit.methods.gestures.model import DrawnModel
from kinekit.methods.gestures.tracing import LONGEST_TAKE_S
from kinekit.project import Project
from kinekit.toolchain.bundle import part
from kinekit_codegen import Cost
from kinekit_codegen.gestures import Gestures

_TAIL_S = 0.5
_LONGEST_WAIT_S = 2  # for a pose to be held, or for a gesture that may go on
_AT_ONCE_US = 1_000_000
_SHARE_OF_SPARE = 0.7  # the rest is for the controller, the link, and a prediction that is off
_LEAST_SLICE_US = 600
_SLOW_MS = 250

_log = logging.getLogger(__name__)


def recogniser(model: DrawnModel, project: Project, layout: Layout) -> Recogniser:
    program, settings = model.program_for(project.profile), layout.find(model.signals)
    if not isinstance(program, Gestures):
        stage, whole = part("recognition.spotter.Spotter"), part("recognition.trail_files.WholeFile")
        settings |= {"sensor": sensor_at(settings["places"][0]), "least_confidence": least_confidence(model)}
        return Recogniser(
            model.labels,
            program,
            stage,
            settings,
            whole=(whole, LONGEST_TAKE_S),
            tail_s=_TAIL_S,
            portable=model.program,
        )
    stage, whole = part("recognition.gesture_stage.GestureStage"), part("recognition.whole_gesture.WholeGesture")
    settings |= {"slice_us": _slice_us(program, project, layout)}
    return Recogniser(
        model.labels,
        program,
        stage,
        settings,
        whole=(whole, LONGEST_TAKE_S),
        tail_s=_LONGEST_WAIT_S,
        busiest_us=program.frame_us,
        portable=model.program,
    )


def _slice_us(program: Gestures, project: Project, layout: Layout) -> int:
    """The matching that fits between two samples, in a Pico's time."""
    if layout.spare_us is None:
        return _AT_ONCE_US
    speed = _AT_ONCE_US / cost_on(project.profile, Cost(_AT_ONCE_US, 0)).time_us
    slice_us = max(round(_SHARE_OF_SPARE * (layout.spare_us * speed - program.frame_us)), _LEAST_SLICE_US)
    judging_ms = math.ceil(program.judging_us / slice_us) * 1000 // project.settings.sensor.rate_hz
    if judging_ms > _SLOW_MS:
        _log.warning(
            "Reading the sensors leaves little time for matching, so a gesture is answered %.1f s late. Lower "
            "`rate_hz` under [sensor]; the model needs no new training.",
            judging_ms / 1000,
        )
    return slice_us
