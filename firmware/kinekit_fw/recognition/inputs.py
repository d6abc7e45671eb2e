"""A classifier's inputs on any signals. Each `step` is true when it has renewed `features`."""

from array import array

from kinekit_fw.parts import find
from kinekit_fw.rig import Rig
from kinekit_fw.signals import Channels, gather

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Raw:
    """The signals as they come."""

    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        self._channels = Channels(rig, model)
        self.features = self._channels.values

    def step(self, sample: array[int]) -> bool:
        self._channels.read(sample)
        return True


class Windowed:
    """Features of the last seconds, by a module's `new_state`, `push` and `compute`."""

    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        kernels, arguments, feature_count = model["window"]
        self._channels = Channels(rig, model)
        new_state, self._push, self._compute = map(find, kernels)
        self._state = new_state(*arguments)
        self.features = array("i", [0] * feature_count)

    def step(self, sample: array[int]) -> bool:
        is_due: bool = self._push(self._state, self._channels.read(sample))
        if is_due:
            self._compute(self._state, self.features)
        return is_due


class Chosen:
    """Some of another input's features, where a model has no time for all."""

    def __init__(self, rig: Rig, model: dict[str, Any]) -> None:
        source, columns = model["chosen"]
        self._source = rig.make(source, model)
        self._columns = array("i", columns)
        self.features = array("i", [0] * len(columns))

    def step(self, sample: array[int]) -> bool:
        is_due: bool = self._source.step(sample)
        if is_due:
            every = self._source.features
            gather(self.features, self._columns, len(self._columns), every, every)
        return is_due
