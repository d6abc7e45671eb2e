"""From settings.json to a running app. The settings name its parts, and each part is made from the rig."""

import gc
import json

from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, Output
from kinekit_fw.parts import shed
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def build(settings_path: str) -> tuple[Loop, int]:
    """Return the app's loop and the milliseconds between its passes."""
    with open(settings_path, "rb") as file:
        text = file.read()
    settings = json.loads(text)
    text = _described(text)  # and the rest is garbage before the parts need the room
    for model in () if settings.get("starts_radios_first") else settings["models"]:
        gc.collect()
        __import__(model["module"])  # first, for it may need a larger gap than the other imports leave in the heap
    rig = Rig(settings, Link(text, settings["uart_baud"]))
    for name in settings["outputs"]:
        if isinstance(part := rig.make(name), Output):  # the others only listen
            rig.outputs.append(part)
    rig.source = rig.make(settings["source"])
    add_stages(rig)
    loop = rig.loop = Loop(rig.source, rig.stages, rig.outputs, rig.link)
    rig.settings = {}  # they take several KB, and some parts keep the rig. `del` would leave them in its table
    shed()
    return loop, settings["period_ms"]


def add_stages(rig: Rig) -> list[str]:
    """Returns, for each stage, the name of the part that brought it. A part may bring those that it reads, or none."""
    settings = rig.settings
    parts: list[tuple[str, tuple[object, ...]]] = [(name, ()) for name in settings["stages"]]
    parts += [(model["stage"], (model,)) for model in settings["models"]]
    parts += [(name, ()) for name in settings["controls"]]
    names: list[str] = []
    for name, arguments in parts:
        if stage := rig.make(name, *arguments):
            rig.stages.append(stage)
        names += [name] * (len(rig.stages) - len(names))
    return names


def _described(text: bytes) -> bytes:
    """What a host is told, and so has to be kept. The keys from "source" on concern only the board."""
    return text.rsplit(b',"source":', 1)[0] + b"}"


def run(settings_path: str, feed_watchdog: Callable[[], None], on_started: Callable[[], None]) -> None:
    """What main.py calls. An older main.py may call a newer firmware, and the other way round: keep this signature."""
    loop, period_ms = build(settings_path)
    gc.collect()
    loop.run(period_ms, feed_watchdog, on_started)
