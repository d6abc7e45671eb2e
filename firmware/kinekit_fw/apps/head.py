"""Head gestures: one sensor, and a classifier once a model is deployed."""

from machine import I2C, Pin

from kinekit_fw.drivers.mpu import Mpu
from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, SampleStream, Stage
from kinekit_fw.motion.gyro_calibration import GyroCalibration
from kinekit_fw.recognition.classifier import Classifier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def build(settings: dict[str, Any], link: Link) -> Loop:
    bus = settings["i2c"]
    sensor = settings["sensor"]
    i2c = I2C(bus["id"], sda=Pin(bus["sda"]), scl=Pin(bus["scl"]), freq=bus["frequency_hz"])
    stages: list[Stage] = []
    if sensor["calibrate_gyro"]:
        stages.append(GyroCalibration(sensor["rate_hz"], link))
    stages.append(SampleStream(link))
    if settings["model"]:
        stages.append(Classifier(settings["model"], __import__("kinekit_model").predict, link))
    return Loop(Mpu(i2c, sensor), stages, link)
