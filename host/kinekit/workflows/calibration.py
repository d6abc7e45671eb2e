"""Leads the wearer through a calibration."""

import itertools
import logging
from collections.abc import Callable

import numpy as np
from scipy.interpolate import make_interp_spline

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.board.repl import interrupted
from kinekit.errors import BoardError, DataError
from kinekit.files.outputs import CALIBRATION, check_output, write_output
from kinekit.project import Project
from kinekit.project.calibration import Alignment, Calibration, Fit, stored_fit
from kinekit.project.sensor import Floats
from kinekit.project.wearing import USUAL
from kinekit.wearers.feeds import act_out, move_glove
from kinekit.wearers.hand_movements import calibration_dance
from kinekit.wearers.head import Script
from kinekit.workflows.alignment import align_glove, align_head, failure
from kinekit.workflows.guide import Prompt, guide, join, physical, with_pauses
from kinekit.workflows.wearer_fit import Take, fit_head
from kinekit_fw import protocol

TASKS = {
    "head": [("look straight ahead, and hold still", 2.0), ("nod a few times: down, and back up to level", 4.0)],
    "glove": [
        ("lay the hand flat, palm down, and hold still", 2.0),
        ("keep the fingers and thumb straight, and turn the hand about in every direction", 3.0),
        ("hold the wrist still, slowly close a fist, thumb too, and open it again", 4.0),
    ],
}
_REACTION_S = 0.3
FIT_COUNTDOWN_S = 1.5
_GESTURE_TASKS = {
    "nod": "nod, beginning downwards",
    "shake": "shake the head",
    "tilt_left": "tilt the head to the left, and back",
    "tilt_right": "tilt the head to the right, and back",
}
_ROUNDS = 3
_EARLY_S = 0.3  # some begin before they are told to

_log = logging.getLogger(__name__)


def calibrate(
    project: Project,
    port: Port,
    on_prompt: Callable[[Prompt], None] = lambda prompt: None,
    fit: bool | None = None,
    gesture_s: float = 2.5,
) -> Calibration:
    """The result is stored on the board and in the project.

    With `fit`, a head is also asked for three of each gesture, with `gesture_s` for each. False drops an earlier fit,
    and None keeps it.
    """
    app = project.settings.app
    if (app != "head" and app != "glove") or project.settings.sensors:
        kind = "project with [sensors]" if project.settings.sensors else f"{app} project"
        raise DataError(f"A {kind} needs no calibration. Hold it still for two seconds at power-up.")
    if project.settings.sensor.worn != USUAL:
        raise DataError("Calibration finds how the sensor sits by itself. Remove `worn` under [sensor], and deploy.")
    if fit and app != "head":
        raise DataError("Only a head's gestures can be fitted. Leave out --fit.")
    if not 1 <= gesture_s <= 15:
        raise DataError(f"A gesture is given 1 to 15 s, not {gesture_s:g}. Change --seconds.")
    check_output(path := project.folder / protocol.CALIBRATION_FILE, CALIBRATION)
    if not port.has_repl:
        _require_storing(port)
    if fit:
        calibration = Calibration.of(app, *_fit(project, port, on_prompt, gesture_s))
    else:
        earlier = _earlier_fit(project) if fit is None else None
        calibration = Calibration.of(app, _align(project, port, on_prompt), earlier)
    if port.has_repl:
        with interrupted(port) as repl:
            repl.replace_file(protocol.CALIBRATION_FILE, calibration.stored().encode())
    else:
        with Link(port) as link:
            link.store_calibration(calibration.stored().encode())
    write_output(path, calibration.stored() + "\n", CALIBRATION)
    return calibration


def _require_storing(port: Port) -> None:
    with Link(port) as link:
        if not link.settings["bluetooth"]["stores"]:
            raise BoardError(
                "This board sends commands and cannot bond, so it takes no calibration by radio: a stranger's could "
                "make false ones. Use the cable."
            )


def fit_script(gesture_s: float = 2.5) -> Script:
    return [("still", 3), *((name, gesture_s) for _ in range(_ROUNDS) for name in _GESTURE_TASKS), ("still", 1)]


def fit_rows(script: Script, rate_hz: int) -> tuple[slice, list[Take]]:
    """The rest and the takes, from the first countdown on. A take runs on into the next countdown."""
    starts_s = np.cumsum([FIT_COUNTDOWN_S, *(FIT_COUNTDOWN_S + seconds for _, seconds in script[:-1])])
    edges = np.rint((starts_s - _EARLY_S) * rate_hz).astype(int).tolist()
    takes = [
        Take(name, slice(*rows)) for (name, _), rows in zip(script[1:], itertools.pairwise(edges[1:]), strict=False)
    ]
    return slice(round((FIT_COUNTDOWN_S + _REACTION_S) * rate_hz), edges[1] - round(_EARLY_S * rate_hz)), takes


def _fit(project: Project, port: Port, on_prompt: Callable[[Prompt], None], gesture_s: float) -> tuple[Alignment, Fit]:
    script = fit_script(gesture_s)
    tasks = [(_GESTURE_TASKS.get(name, TASKS["head"][0][0]), seconds) for name, seconds in script]
    with join(project, port, protocol.RAW_SAMPLES, lambda: _simulated_gestures(project, script)) as link:
        numbers, samples, _ = zip(*guide(link, tasks, on_prompt, FIT_COUNTDOWN_S), strict=True)
    if len(numbers) < 0.9 * numbers[-1]:
        raise failure("too few samples came through. Check the wires")
    motion = make_interp_spline(numbers, physical(list(samples))[:, 0], k=1)(np.arange(numbers[-1]))
    sensor = project.settings.sensor.model_copy(update={"rate_hz": link.rate_hz})  # the board's, if not yet deployed
    alignment, fit = fit_head(project.with_settings(sensor=sensor), motion, *fit_rows(script, link.rate_hz))
    for name, count in fit.caught.items():
        if count < _ROUNDS - 1:
            _log.warning(
                "Only %d of %d of %s would count. Try a longer --seconds, or bind others.", count, _ROUNDS, name
            )
    return alignment, fit


def _earlier_fit(project: Project) -> Fit | None:
    try:
        return stored_fit(project)
    except DataError:  # calibrating again is the remedy for a damaged file
        return None


def _simulated_gestures(project: Project, script: Script) -> Floats:
    return act_out(project, [*with_pauses(script, FIT_COUNTDOWN_S), ("", 1)], style="single")


def _align(project: Project, port: Port, on_prompt: Callable[[Prompt], None]) -> Alignment:
    app = project.settings.app
    tasks = TASKS[app]
    with join(project, port, protocol.RAW_SAMPLES, lambda: _simulated_wearer(project)) as link:
        numbers, samples, prompts = zip(*guide(link, tasks, on_prompt), strict=True)
    rows = [
        np.array([p.label == task and p.phase == "take" and p.elapsed_s > _REACTION_S for p in prompts])
        for task, _ in tasks
    ]
    # The direction of the last movement shows only from its very beginning, which may be in its countdown.
    rows[-1] = np.array([prompt.label == tasks[-1][0] for prompt in prompts])
    times_s, motion = np.array(numbers) / link.rate_hz, physical(list(samples))
    if app == "head":
        return align_head(times_s, motion[:, 0], *rows)
    return align_glove(link.sensor_names, times_s, motion, *rows)


def _simulated_wearer(project: Project) -> Floats:
    script = with_pauses(TASKS[project.settings.app])
    if project.settings.app == "glove":
        return move_glove(project, calibration_dance(script), sum(seconds for _, seconds in script))
    return act_out(project, [("", sum(seconds for _, seconds in script[:-1])), ("look_down", script[-1][1])])
