"""The haptic coach: a sensor on each limb, and once a lesson is deployed, cues."""

from kinekit_fw import protocol
from kinekit_fw.coaching.coach import Coach
from kinekit_fw.drivers.bus import Bus
from kinekit_fw.drivers.fifo_group import FifoGroup
from kinekit_fw.drivers.fifo_sensor import FifoSensor
from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, SampleStream, Stage
from kinekit_fw.outputs.vibration import Vibration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def build(settings: dict[str, Any], link: Link) -> Loop:
    buses = [Bus(bus) for bus in settings["i2c"]]
    vibration = Vibration(settings["motors"], buses, link)
    stages: list[Stage] = [SampleStream(link, protocol.ANY_SAMPLES)]
    if settings["model"]:
        stages.append(Coach(settings, __import__("kinekit_model").PATTERNS, vibration, link))
    sensors = [FifoSensor(buses[bus], dict(settings["sensor"], address=address)) for bus, address in settings["places"]]
    return Loop(FifoGroup(sensors), stages, [vibration], link)
