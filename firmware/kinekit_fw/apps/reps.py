"""The repetition counter: one sensor on a limb, and once rules are deployed, counts and vibration."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.drivers.bus import Bus
from kinekit_fw.drivers.fifo_sensor import FifoSensor
from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, SampleStream, Stage
from kinekit_fw.motion.head import Calibration
from kinekit_fw.outputs.vibration import Vibration
from kinekit_fw.recognition.counter import Counter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def build(settings: dict[str, Any], link: Link) -> Loop:
    sensor = settings["sensor"]
    buses = [Bus(bus) for bus in settings["i2c"]]
    vibration = Vibration(settings["motors"], buses, link)
    stages: list[Stage] = [SampleStream(link, protocol.RAW_SAMPLES)]
    if sensor["calibrate_gyro"]:
        stages.append(Calibration(None, sensor["rate_hz"], link))
    stages.append(SampleStream(link, protocol.SAMPLES))
    if settings["model"]:
        stages.append(Counter(settings, array("i"), vibration, link))
    return Loop(FifoSensor(buses[0], sensor), stages, [vibration], link)
