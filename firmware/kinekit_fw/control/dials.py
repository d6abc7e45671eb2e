"""Continuous control: a command starts a dial, which has the controller to itself until the hand lets go."""

from micropython import const

from kinekit_fw import protocol
from kinekit_fw.control import turning
from kinekit_fw.events import SWITCH, Events
from kinekit_fw.layout import INDEX, LONE_SAMPLE_WORDS, PRESENT
from kinekit_fw.rig import Rig

TYPE_CHECKING = False
if TYPE_CHECKING:
    from kinekit_fw.control.controller import Controller

# A row of the settings' dials.
_COMMAND = const(0)  # that starts it
_AXIS = const(1)
_STEP = const(2)
_IDLE_MS = const(3)
_UP = const(4)
_DOWN = const(5)

# In the order of protocol.SWITCH_EVENTS.
_RELEASE = const(1)
_SWITCH_EVENTS = const(4)

_PAUSE_MS = const(1000)  # after letting go, which may look like a gesture


class Dials:
    """It listens before the controller does, so it has its say on each event first."""

    def __init__(self, rig: Rig, controller: "Controller") -> None:
        settings = rig.settings["controller"]["dials"]
        self._rows: list[list[int]] = settings["rows"]
        self._let_go_command: int = settings["let_go"]
        self._first_switch_label: int = settings["first_switch_label"]
        self._dt_ms = 1000 // rig.rate_hz
        self._state = turning.new_state(self._dt_ms)
        self._held: list[int] | None = None
        self._pause_ms = 0
        self._let_go_index = -1
        self._switch_label = self._switch_index = -1  # of the latest switch's event
        self._release_label = -1  # that ends the dial
        self._started_index = -1
        self._sample = rig.source.sample
        self._controller = controller
        rig.on_command.append(self._obey)
        rig.events.listeners.append(self._hear)

    def step(self) -> bool:
        """True while the controller has to stand aside."""
        if self._held:
            self._turn(self._held)
        elif self._pause_ms > 0:
            self._pause_ms -= self._dt_ms
            if self._pause_ms <= 0:
                self._controller.reset()
        else:
            return False
        return True

    def keeps(self, label: int) -> bool:
        """Whether this label must not become a command. A switch is never worked by chance, and so always may."""
        return (self._held is not None or self._pause_ms > 0) and label != self._switch_label

    def is_echo(self, event: Events) -> bool:
        """A gesture that began before the hand let go, however late it is told."""
        if event.kind == SWITCH or self._let_go_index < 0:
            return False
        index: int = self._sample[INDEX]
        return (index - event.start) & protocol.INDEX_MASK >= (index - self._let_go_index) & protocol.INDEX_MASK

    def let_go(self) -> None:
        if self._held:
            self._held = None
            self._pause_ms = _PAUSE_MS
            self._let_go_index = self._sample[INDEX]
            self._controller.run(self._let_go_command)

    def _turn(self, row: list[int]) -> None:
        sample = self._sample
        turning.smooth(self._state, sample, self._dt_ms)
        outcome = turning.follow(self._state, self._dt_ms)
        if outcome == turning.LET_GO or (len(sample) > LONE_SAMPLE_WORDS and not sample[PRESENT] & 1):
            self.let_go()
        elif outcome:
            self._controller.run(row[_UP if outcome == turning.UP else _DOWN])

    def _obey(self, command: int) -> None:
        for row in self._rows:
            if row[_COMMAND] == command:
                self._start(row)

    def _start(self, row: list[int]) -> None:
        self._held = row
        self._started_index = self._sample[INDEX]
        place = (self._switch_label - self._first_switch_label) % _SWITCH_EVENTS
        is_pressed = self._switch_index == self._started_index and place != _RELEASE
        self._release_label = self._switch_label - place + _RELEASE if is_pressed else -1
        turning.restart(self._state)
        self._state[turning.AXIS] = row[_AXIS]
        self._state[turning.STEP] = row[_STEP]
        self._state[turning.IDLE_MS] = 0 if is_pressed else row[_IDLE_MS]

    def _hear(self, event: Events) -> None:
        if event.kind != SWITCH:
            return
        self._switch_label = event.label
        self._switch_index = self._sample[INDEX]
        if self._held and event.label == self._release_label and self._switch_index == self._started_index:
            # A press that had to prove itself no hold is told with its release, and so acts as a gesture does.
            self._release_label = -1
            self._state[turning.IDLE_MS] = self._held[_IDLE_MS]
        elif event.label == self._release_label or self._is_another_press(event.label):
            self.let_go()

    def _is_another_press(self, label: int) -> bool:
        place = (label - self._first_switch_label) % _SWITCH_EVENTS
        return place != _RELEASE and label - place + _RELEASE != self._release_label
