"""A file of samples in place of the sensors, for `kinekit replay` and for scoring."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.drivers.source import Source
from kinekit_fw.loop import Loop
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SAMPLES_PER_PASS = const(20)  # few enough for the outbox to hold all that they bring


class Playback(Source):
    """A row of the file is a whole sample, in 32-bit words."""

    file: Any

    def __init__(self, rig: Rig) -> None:
        super().__init__([], rig.settings["sample_words"])
        self.remaining = 0

    def poll(self) -> int:
        count = min(self.remaining, _SAMPLES_PER_PASS)
        self.remaining -= count
        return count

    def load(self, frame: int, sample: array[int]) -> None:
        self.file.readinto(sample)


def play(loop: Loop, path: str, count: int, is_last: bool) -> None:
    """The link's frames go to the console, where the host that runs this reads them."""
    source: Any = loop.source
    source.remaining = count
    with open(path, "rb") as source.file:
        while source.remaining:
            loop.link.subscribe(protocol.EVENTS)
            loop.run_once()
            loop.link.drain()
    for stage in loop.stages if is_last else ():
        stage.finish()
    loop.link.drain()
