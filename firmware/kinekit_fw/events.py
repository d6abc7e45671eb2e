"""All that can be bound to a command, whoever found it: a label, its start and end, and a confidence."""

from array import array

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.link import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# Kinds of event. A held label lasts until its holder's next, and the others are over when they are told.
HELD = const(0)
GESTURE = const(1)
REPETITION = const(2)
CYCLE = const(3)
SWITCH = const(4)
SWING = const(5)  # a head's nod, shake or tilt
SET_END = const(6)

CERTAIN = const(100)


class Events:
    """It is also the latest event, so that telling one allocates nothing.

    Times are sample indices. The host's apps/event_labels.py numbers the labels.
    """

    def __init__(self, link: Link) -> None:
        self.kind = self.label = self.start = self.end = 0
        self.confidence = 0  # per cent
        self.count = 0  # of a repetition in its set, or of all in a set that has ended
        self.held = [-1] * (protocol.SHAPE_HOLDER + 1)  # the label that each model holds now, and a glove's shape
        self.busy = [False] * protocol.MAX_MODELS  # whether each model, and then any switch, may be amid an event
        self.listeners: list[Callable[[Events], None]] = []
        self._message = array("i", [0] * 5)
        self._link = link

    def tell(
        self, kind: int, label: int, start: int, end: int, confidence: int, count: int = 0, set_number: int = 0
    ) -> None:
        """To the host, and then to the board's own parts."""
        message = self._message
        message[0] = start
        message[1] = end
        message[2] = label
        message[3] = count
        message[4] = set_number
        self._link.send_numbers(protocol.CONFIDENCE, label, confidence)
        self._link.send(protocol.GESTURE, message, 5 if count else 3)
        self.notify(kind, label, start, end, confidence, count)

    def notify(self, kind: int, label: int, start: int, end: int, confidence: int, count: int = 0) -> None:
        """To the board's own parts alone."""
        self.kind = kind
        self.label = label
        self.start = start
        self.end = end
        self.confidence = confidence
        self.count = count
        for listener in self.listeners:
            listener(self)
