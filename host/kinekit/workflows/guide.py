"""Leading a wearer through a countdown and a take for each of several tasks, timed by the board's own clock."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinekit.apps.assembly import bundle_app, without_commands
from kinekit.apps.budget import fastest_whole_rate_hz
from kinekit.board.deployment import install
from kinekit.board.link import Link, NoFirmwareError
from kinekit.board.port import Port
from kinekit.errors import DisconnectedError
from kinekit.project import Project
from kinekit.project.sensor import COUNTS_PER_UNIT, Floats
from kinekit.simulation.board import SimulatedBoard
from kinekit.wearers.feeds import feed_rate_hz
from kinekit.wearers.head import Script
from kinekit_fw import protocol
from kinekit_fw.layout import PRESENT, READING_WORDS

COUNTDOWN_S = 3
SETTLE_S = 3  # from the board's start, for its gyroscope calibration
_PATIENCE_S = 30

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Prompt:
    """What the wearer should be told now."""

    phase: Literal["settle", "countdown", "take"]
    label: str = ""
    elapsed_s: float = 0
    length_s: float = 0

    def __str__(self) -> str:
        return {
            "settle": "Hold still while the gyroscope calibrates.",
            "countdown": f"Next: {self.label}, in {math.ceil(self.length_s - self.elapsed_s)}",
            "take": f"Now: {self.label}, for {self.length_s:g} s",
        }[self.phase]


def with_pauses(tasks: Script, countdown_s: float = COUNTDOWN_S) -> Script:
    """The whole timeline that a simulated wearer has to follow."""
    return [("", SETTLE_S), *(part for task in tasks for part in (("", countdown_s), task))]


def provide_firmware(project: Project, port: Port) -> list[str]:
    """Install the project's, unless the board has firmware for this app. Returns the labels of the board's model."""
    with suppress(NoFirmwareError), Link(port) as link:
        if _serves(link, project):
            return link.settings["labels"]
    _log.info("Installing the firmware on %s.", port.name)
    install(bundle_app(without_commands(project), [], port.architecture), port)
    return []


def join(project: Project, port: Port, topic: int, simulated_motion: Callable[[], Floats]) -> Link:
    """Subscribe to samples, from firmware that is installed first if need be."""
    provide_firmware(project, port)
    if isinstance(port, SimulatedBoard):
        port.perform(simulated_motion(), feed_rate_hz(project))
    link = Link(port, protocol.EVENTS | topic)
    if link.rate_hz > (rate_hz := fastest_whole_rate_hz(link.settings["uart_baud"], len(link.sensor_names))):
        _log.warning(
            "The board's UART is too slow for every sample. Set `rate_hz = %d` under [sensor], and deploy.", rate_hz
        )
    return link


def _serves(link: Link, project: Project) -> bool:
    """An app that has a model or commands is never replaced merely because the sensor's settings have changed."""
    own, settings = link.settings, project.settings
    is_precious = (
        own["labels"] or own["controller"] or bool({"script", "slimevr", "opentrack", "other_labels"} & set(own))
    )
    has_sensors = own["app"] == settings.app and set(link.sensor_names) == set(settings.sensor_places)
    return has_sensors and bool(is_precious or own["sensor"] == settings.sensor.model_dump())


def guide(
    link: Link, tasks: Script, on_prompt: Callable[[Prompt], None], countdown_s: float = COUNTDOWN_S
) -> Iterator[tuple[int, list[int], Prompt]]:
    """Yields each sample's number, its words, and what was being asked for."""
    on_prompt(Prompt("settle"))
    starts_s = np.cumsum([0, *(countdown_s + seconds for _, seconds in tasks)]).tolist()
    first_index = None
    last_number = task = 0
    sampled_s = link.port.now_s()
    for frame in link:
        if frame.kind != protocol.SAMPLE:
            if link.port.now_s() - sampled_s > _PATIENCE_S:
                raise DisconnectedError(link.health.trouble or "The board sends no samples. Reset it.")
            continue
        sampled_s = link.port.now_s()
        index, *words = frame.values
        if first_index is None:
            if index < SETTLE_S * link.rate_hz:
                continue
            first_index = index
        number = (index - first_index) & protocol.INDEX_MASK
        if not 0 <= number - last_number <= 2 * _PATIENCE_S * link.rate_hz:
            raise DisconnectedError("The board restarted. Check its power.")
        last_number = number
        while number / link.rate_hz >= starts_s[task + 1]:
            task += 1
            if task == len(tasks):
                return
        label, seconds = tasks[task]
        elapsed_s = number / link.rate_hz - starts_s[task]
        if elapsed_s < countdown_s:
            prompt = Prompt("countdown", label, elapsed_s, countdown_s)
        else:
            prompt = Prompt("take", label, elapsed_s - countdown_s, seconds)
        yield number, words, prompt
        on_prompt(prompt)


def physical(samples: list[list[int]]) -> Floats:
    """The samples' words as [sample, sensor, axis] in g and °/s, NaN where a sensor was not read."""
    words = np.array(samples)
    count = words.shape[1] // READING_WORDS
    motion = words[:, : READING_WORDS * count].reshape(len(words), count, READING_WORDS) / COUNTS_PER_UNIT
    if words.shape[1] > READING_WORDS * count:
        motion[words[:, PRESENT:] >> np.arange(count) & 1 == 0] = np.nan
    return motion
