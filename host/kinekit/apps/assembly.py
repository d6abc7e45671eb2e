"""An app: a source, stages and outputs, as the settings.json that the firmware assembles it from."""

import dataclasses
from typing import Any

from kinekit.apps.budget import require_fit
from kinekit.apps.controller import controller_settings
from kinekit.apps.footprint import footprint_of, shortage
from kinekit.apps.layout import Layout
from kinekit.apps.recogniser import Recogniser
from kinekit.apps.script import script_settings, script_source
from kinekit.apps.sources import source_settings
from kinekit.apps.swing_rules import rule_words
from kinekit.apps.wireless import wireless_outputs, wireless_settings
from kinekit.errors import DataError
from kinekit.project import FILE_NAME, Project, Settings
from kinekit.project.pins import pin_problems, safe_mode_pin
from kinekit.toolchain.bundle import Bundle, Part, make_bundle, part
from kinekit_fw import protocol

_LEVEL_WINDOW_S = 0.8


def bundle_app(
    project: Project,
    recogniser: Recogniser | None,
    architecture: str | None = None,
    stock: bool = False,
    **changes: Any,
) -> Bundle:
    """For the project's board, or for the given architecture. `changes` overrides parts of its settings.json."""
    for problem in pin_problems(project.settings, project.profile):
        raise DataError(f"{FILE_NAME}: {problem}")
    own = _bundle(project, recogniser, project.profile.architecture, stock, changes)
    footprint = footprint_of(own, project, recogniser)
    if lack := shortage(footprint, project):
        if recogniser and recogniser.smaller:
            compact = dataclasses.replace(recogniser, program=recogniser.smaller, smaller=None)
            return bundle_app(project, compact, architecture, stock, **changes)
        raise DataError(
            f"The app does not fit {project.settings.board}: it needs {lack}. Use a smaller model, fewer sensors or "
            "fewer commands, or raise [memory] in a profile of your own."
        )
    bundle = (
        own
        if architecture in (None, own.architecture)
        else _bundle(project, recogniser, str(architecture), stock, changes)
    )
    return dataclasses.replace(bundle, footprint=footprint)


def _bundle(
    project: Project, recogniser: Recogniser | None, architecture: str, stock: bool, changes: dict[str, Any]
) -> Bundle:
    sources = model_sources(project, recogniser, architecture, stock)
    if project.settings.script:
        sources["kinekit_script.py"] = script_source(project)
    settings = app_settings(project, recogniser) | changes
    return make_bundle(settings, sources, architecture, safe_mode_pin(project.settings, project.profile), stock=stock)


def without_commands(project: Project) -> Project:
    """For an app that only measures."""
    plain = Settings(version=1, app="wrist")
    unused = dict.fromkeys(("script", "slimevr", "opentrack"))
    return project.with_settings(controller=plain.controller, commands={}, pointer=plain.pointer, **unused)


def model_sources(
    project: Project, recogniser: Recogniser | None, architecture: str, stock: bool = False
) -> dict[str, str]:
    if not recogniser:
        return {}
    require_fit(recogniser.program, project.profile, project.settings.board, recogniser.ram_allowance)
    return {"kinekit_model.py": recogniser.source_for(architecture, stock)}


def app_settings(project: Project, recogniser: Recogniser | None) -> dict[str, Any]:
    settings, layout = project.settings, Layout.of_project(project)
    control = controller_settings(project, recogniser, settings.tracks_hand)
    app = recognition(project, recogniser, control) | source_settings(project, layout)
    app |= wireless_settings(project, app)
    app["stages"] = [*_signal_stages(project), *[part("power.rest.Rest")] * ("rest" in app), *app["stages"]]
    app["outputs"] = _outputs(project, recogniser, control)
    if settings.tracks_hand:
        app["glove"] = settings.glove.tracking(settings.sensor, layout.sensors)
        app["filter"] = [part(f"motion.filters.{settings.glove.filter}.{name}") for name in ("step", "STATE_SIZE")]
        # Among a model's own gestures, shapes that nothing is bound to would only be in the way.
        is_bound = control and any(told != protocol.UNUSED for told in control["told"][len(app["labels"]) + 1 :])
        app["hides_shapes"] = bool(recogniser and not recogniser.feedback and not is_bound)
        app["stages"] += [part("outputs.opengloves.OpenGloves")] * settings.glove.opengloves
    if settings.script:
        app["script"] = script_settings(project, app["labels"], control)
    return app


def recognition(project: Project, recogniser: Recogniser | None, control: dict[str, Any] | None) -> dict[str, Any]:
    """The part of the settings that does not depend on where the samples come from, or where the commands go."""
    settings = project.settings
    stages = [recogniser.stage] if recogniser else []
    motion = recogniser and recogniser.motion
    if control and control["needs_activity"]:
        stages += [] if motion else [part("recognition.motion_features.Motion")]
        names = ["head.fit.stored", "activity.Activity", "head.swings.Swings"]
        stages += [part(f"control.{name}") for name in (names if "swing_labels" in control else names[1:2])]
    return {
        "link_version": protocol.VERSION,
        "app": settings.app,
        "sensor": settings.sensor.model_dump(),
        "labels": recogniser.labels if recogniser else [],
        "model": recogniser and recogniser.settings,
        "motion": motion or (settings.sensor.samples(_LEVEL_WINDOW_S), 1),
        "controller": control,
        "swing_rules": rule_words(settings.controller.sensitivity) if control and "swing_labels" in control else [],
        "stages": stages + [part("control.controller.Controller")] * bool(control),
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


def _signal_stages(project: Project) -> list[Part]:
    settings = project.settings
    is_lone = "" in settings.sensor_places
    raw, calibrated = "streams.raw_samples", "streams.Samples"
    if project.profile.uart_baud and not is_lone:
        raw, calibrated = "coarse_streams.raw_samples", "coarse_streams.CoarseSamples"
    if settings.tracks_hand:
        return list(map(part, [raw, "motion.tracking.Tracking", calibrated, "recognition.hand_shape.HandShape"]))
    names = [raw]
    if is_lone and settings.app == "head":
        names.append("motion.calibration.stored")
    elif settings.sensor.calibrate_gyro and settings.app != "coach":  # the coach follows the offsets itself
        names.append("motion.calibration.Calibration" if is_lone else "motion.calibration.GroupCalibration")
    names += [calibrated] + ["motion.pose_stream.PoseStream"] * (
        settings.app in ("head", "wrist") or settings.uses_wifi
    )
    return list(map(part, names))


def _outputs(project: Project, recogniser: Recogniser | None, control: dict[str, Any] | None) -> list[Part]:
    settings = project.settings
    outputs = [part("outputs.vibration.Vibration")] if settings.motors or settings.glove.opengloves else []
    if settings.motors and recogniser and recogniser.feedback:
        outputs.append(recogniser.feedback)
    elif settings.motors and control:
        outputs.append(part("outputs.feedback.confirm_commands"))
    outputs += wireless_outputs(project)
    if control and control["usb"]:
        outputs.append(part("drivers.usb_hid.UsbHid"))
    if control and (control["usb"] or control["bluetooth"]):
        outputs.append(part("outputs.hid.Hid"))
    if control and control["uart"]:
        outputs.append(part("outputs.uart_lines.UartLines"))
    return outputs + [part("outputs.script.Script")] * bool(settings.script)
