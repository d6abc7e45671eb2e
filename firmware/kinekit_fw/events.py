"""What a recogniser has found, whatever its kind: a label, its start and end, and a confidence."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Who is holding a label. An event that is over when it is told has no holder.
NOBODY = const(-1)
MODEL = const(0)
HAND_SHAPE = const(1)


class Events:
    """It is also the latest event, so that telling one allocates nothing.

    Labels are numbered: the model's, then "none", then a glove's shapes. Times are sample indices.
    """

    def __init__(self, link: Link) -> None:
        self.label = -1
        self.start = self.end = 0
        self.confidence = 0  # per cent
        self.count = 0  # of a repetition in its set
        self.holder = NOBODY
        self.held = -1  # the label that the model holds now
        self.is_busy = False  # a gesture may be under way
        self.listeners: list[Callable[[Events], None]] = []
        self._message = array("i", [0] * 5)
        self._link = link

    def tell(self, label: int, start: int, end: int, confidence: int, count: int = 0, set_number: int = 0) -> None:
        """A gesture or a repetition is over."""
        message = self._message
        message[0] = start
        message[1] = end
        message[2] = label
        message[3] = count
        message[4] = set_number
        self._link.send_numbers(protocol.CONFIDENCE, label, confidence)
        self._link.send(protocol.GESTURE, message, 5 if count else 3)
        self.notify(label, start, end, confidence, NOBODY, count)

    def notify(self, label: int, start: int, end: int, confidence: int, holder: int, count: int = 0) -> None:
        """For the board's own parts alone. A label with a holder lasts until that holder's next."""
        self.label = label
        self.start = start
        self.end = end
        self.confidence = confidence
        self.holder = holder
        self.count = count
        for listener in self.listeners:
            listener(self)
