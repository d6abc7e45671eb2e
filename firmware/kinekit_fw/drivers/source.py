"""Where samples come from."""

from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from kinekit_fw.drivers.sensor import Sensor


class Source:
    """No method waits, and none raises for a fault on the bus. `sample` is the latest, as in kinekit_fw.layout."""

    def __init__(self, sensors: list[Sensor], sample_words: int) -> None:
        self.sensors = sensors
        self.sample = array("i", [-1] + [0] * (sample_words - 1))
        # The loop clears these two.
        self.lost_samples = 0
        self.changed = False  # a sensor has come or gone

    def poll(self) -> int:
        """Fetch the waiting frames and return how many there are."""
        raise NotImplementedError

    def load(self, frame: int, sample: array[int]) -> None:
        """Put a fetched frame into the sample, all but its index."""
        raise NotImplementedError
