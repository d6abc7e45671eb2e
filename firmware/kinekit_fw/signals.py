"""The signals that a model names, gathered from wherever this board has them."""

from array import array

import micropython

from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


@micropython.viper
def gather(values: ptr32, places: ptr32, count: int, sample: ptr32, pose: ptr32) -> object:
    """A place is in the sample, or unless positive in a glove's pose."""
    for channel in range(count):
        place = places[channel]
        values[channel] = sample[place] if place > 0 else pose[0 - place]


class Channels:
    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._places = array("i", model["places"])
        self._pose = rig.signals.get("pose", self._places)
        self.values = array("i", [0] * len(self._places))

    def read(self, sample: array[int]) -> array[int]:
        gather(self.values, self._places, len(self.values), sample, self._pose)
        return self.values
