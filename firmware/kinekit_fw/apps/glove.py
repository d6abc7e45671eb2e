"""The glove: a hand's pose and shape, and a motor on each fingertip."""

from array import array

from kinekit_fw import protocol
from kinekit_fw.drivers.bus import Bus
from kinekit_fw.drivers.sensor_array import SensorArray
from kinekit_fw.link import Link
from kinekit_fw.loop import Loop, SampleStream, Stage
from kinekit_fw.motion.hand import Hand
from kinekit_fw.motion.stored_calibration import load_calibration
from kinekit_fw.outputs.opengloves import OpenGloves
from kinekit_fw.outputs.vibration import Vibration
from kinekit_fw.recognition.hand_shape import HandShape

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Tracking(Stage):
    def __init__(self, hand: Hand, sensors: SensorArray, is_calibrated: bool, link: Link) -> None:
        self._hand = hand
        self._sensors = sensors
        self._calibrated = array("i", (is_calibrated,))
        self._link = link

    def step(self, sample: array[int]) -> bool:
        hand = self._hand
        hand.step(sample, sample[-1], self._sensors.dt_us)
        if self._link.topics & protocol.POSES:
            self._link.send(protocol.POSE, hand.pose, len(hand.pose))
        return True

    def report(self) -> None:
        self._link.send(protocol.MOUNTING, self._calibrated, 1)


def build(settings: dict[str, Any], link: Link) -> Loop:
    glove = settings["glove"]
    buses = [Bus(bus) for bus in settings["i2c"]]
    vibration = Vibration(settings["motors"], buses, link)
    sensors = SensorArray(buses, glove["places"], settings["sensor"])
    calibration = load_calibration("glove")
    hand = Hand(glove, calibration)
    is_calibrated = all(name in calibration.get("sensors", ()) for name in glove["sensors"])
    shape = HandShape(glove["fingers"], hand.pose, settings["sensor"]["rate_hz"], link)
    stages = [
        SampleStream(link, protocol.RAW_SAMPLES),
        _Tracking(hand, sensors, is_calibrated, link),
        SampleStream(link, protocol.SAMPLES),
        shape,
    ]
    if settings["model"]:  # only then is the counter in the bundle
        counter = __import__("kinekit_fw.recognition.counter", None, None, ("Counter",))
        stages.append(counter.Counter(settings, hand.pose, vibration, link))
    if glove["opengloves"]:
        stages.append(OpenGloves(glove["fingers"], hand.pose, shape, vibration, link))
    return Loop(sensors, stages, [vibration], link)
