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
    if settings["model"] is not None and not settings.get("starts_radios_first"):
        gc.collect()
        __import__("kinekit_model")  # first, for it may need a larger gap than the other imports leave in the heap
    rig = Rig(settings, Link(_described(text), settings["uart_baud"]))
    for name in settings["outputs"]:
        if isinstance(part := rig.make(name), Output):  # the others only listen
            rig.outputs.append(part)
    rig.source = rig.make(settings["source"])
    add_stages(rig)
    loop = rig.loop = Loop(rig.source, rig.stages, rig.outputs, rig.link)
    shed()
    return loop, settings["period_ms"]


def add_stages(rig: Rig) -> list[str]:
    """Returns, for each stage, the name of the part that brought it. A part may bring those that it reads, or none."""
    names: list[str] = []
    for name in rig.settings["stages"]:
        if stage := rig.make(name):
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
