"""The head controller: one sensor, and once a model is deployed, gestures and commands."""

from kinekit_fw import protocol
from kinekit_fw.control.controller import Controller
from kinekit_fw.drivers.bus import Bus
from kinekit_fw.drivers.fifo_sensor import FifoSensor
from kinekit_fw.drivers.usb_hid import UsbHid
from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, Output, SampleStream, Stage
from kinekit_fw.motion.head import Calibration, PoseStream
from kinekit_fw.motion.stored_calibration import load_calibration
from kinekit_fw.outputs.hid import Hid
from kinekit_fw.outputs.uart_lines import UartLines
from kinekit_fw.outputs.vibration import Vibration
from kinekit_fw.recognition.classifier import Classifier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def build(settings: dict[str, Any], link: Link) -> Loop:
    sensor = settings["sensor"]
    buses = [Bus(bus) for bus in settings["i2c"]]
    vibration = Vibration(settings["motors"], buses, link)
    outputs: list[Output] = [vibration]
    stages: list[Stage] = [SampleStream(link, protocol.RAW_SAMPLES)]
    mounting = load_calibration("head").get("sensors", {}).get("head")
    if mounting or sensor["calibrate_gyro"]:
        stages.append(Calibration(mounting, sensor["rate_hz"], link))
    stages += [SampleStream(link, protocol.SAMPLES), PoseStream(sensor["rate_hz"], link)]
    if settings["model"]:
        classifier = Classifier(settings, __import__("kinekit_model").predict, link)
        stages.append(classifier)
    if control := settings["controller"]:
        hid = Hid(UsbHid()) if control["usb"] else None
        uart = UartLines(control["uart"]) if control["uart"] else None
        stages.append(Controller(settings, classifier, vibration, hid, uart, link))
        outputs += [hid] if hid else []
    return Loop(FifoSensor(buses[0], sensor), stages, outputs, link)
