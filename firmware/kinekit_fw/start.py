"""From settings.json to a running app."""

import gc
import json

from kinekit_fw.link import Link
from kinekit_fw.loop import Loop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def build(settings_path: str) -> tuple[Loop, int]:
    """Return the app's loop and the milliseconds between its passes."""
    with open(settings_path, "rb") as file:
        description = file.read()
    settings = json.loads(description)
    app = __import__("kinekit_fw.apps." + settings["app"], None, None, ("build",))
    return app.build(settings, Link(description, settings["uart_baud"])), settings["period_ms"]


def run(settings_path: str, feed_watchdog: Callable[[], None], on_started: Callable[[], None]) -> None:
    """What main.py calls. An older main.py may call a newer firmware, and the other way round: keep this signature."""
    loop, period_ms = build(settings_path)
    gc.collect()
    loop.run(period_ms, feed_watchdog, on_started)
