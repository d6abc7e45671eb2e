"""Head gestures: one sensor, and a classifier once a model is deployed."""

from kinekit_fw import protocol
from kinekit_fw.drivers.bus import Bus
from kinekit_fw.drivers.fifo_sensor import FifoSensor
from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, SampleStream, Stage
from kinekit_fw.motion.gyro_calibration import GyroCalibration
from kinekit_fw.recognition.classifier import Classifier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def build(settings: dict[str, Any], link: Link) -> Loop:
    sensor = settings["sensor"]
    stages: list[Stage] = []
    if sensor["calibrate_gyro"]:
        stages.append(GyroCalibration(sensor["rate_hz"], link))
    stages.append(SampleStream(link, protocol.SAMPLES))
    if settings["model"]:
        stages.append(Classifier(settings, __import__("kinekit_model").predict, link))
    return Loop(FifoSensor(Bus(settings["i2c"][0]), sensor), stages, [], link)
