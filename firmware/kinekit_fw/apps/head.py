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
from kinekit_fw.recognition import features
from kinekit_fw.recognition.classifier import Classifier

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _optional(name: str) -> Any:
    """A module that is in the bundle only if the model needs it."""
    return __import__("kinekit_fw." + name, None, None, ("*",))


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
    is_drawn = settings["model"] and settings["model"]["input"] == "orientation"
    if is_drawn:
        recogniser = _optional("recognition.spotter").Spotter(sensor["rate_hz"], __import__("kinekit_model").hmms, link)
        stages.append(recogniser)
    elif settings["model"]:
        recogniser = Classifier(settings, __import__("kinekit_model").predict, link)
        stages.append(recogniser)
    if control := settings["controller"]:
        hid = Hid(UsbHid()) if control["usb"] else None
        uart = UartLines(control["uart"]) if control["uart"] else None
        kind = _optional("control.drawn").DrawnController if is_drawn else Controller
        motion = features.new_state(1, sensor["rate_hz"]) if is_drawn else recogniser.motion
        stages.append(kind(settings, recogniser, motion, vibration, hid, uart, link))
        outputs += [hid] if hid else []
    return Loop(FifoSensor(buses[0], sensor), stages, outputs, link)
