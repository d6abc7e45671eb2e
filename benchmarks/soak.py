"""A head controller in constant use on the virtual board, while everything around it goes wrong."""

import collections
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import kinekit
from benchmarks.common import table
from kinekit.board import frames
from kinekit.board.repl import Repl
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit.wearers.feeds import act_out
from kinekit_fw import protocol

TICKS_PERIOD_S = 2**30 / 1000
DAY = [
    ("still", 4),
    ("shake", 2),
    ("nod", 2),
    ("still", 3),
    ("nod", 2),
    ("still", 3),
    ("tilt_right", 1.5),
    ("still", 3),
    ("shake", 2),
    ("still", 3),
]
_LONGEST_KEY_S = 0.1
# Runs main.py, and prints the heap in use after every 2,000th pass of the loop.
WATCHED_MAIN = """
import gc, time
sleep_ms, passes = time.sleep_ms, 0
def counting_sleep_ms(ms):
    global passes
    passes += 1
    if passes % 2000 == 0:
        gc.collect()
        print('\\nheap', gc.mem_alloc())
    sleep_ms(ms)
time.sleep_ms = counting_sleep_ms
exec(open('main.py').read(), {})
"""


@dataclass
class Soak:
    board: VirtualBoard
    faults: collections.Counter[str] = field(default_factory=collections.Counter)
    heap_bytes: list[int] = field(default_factory=list)
    other_text: list[str] = field(default_factory=list)
    commands: int = 0
    stuck_keys: int = 0
    longest_buzz_s: float = 0
    lost_samples: int = 0
    uncounted_samples: int = 0  # the sensor's count, less those that the board has handled or reported lost

    def __post_init__(self) -> None:
        self._decoder = frames.Decoder()
        self._random = np.random.default_rng(0)
        self._buzz_start_s = self._key_start_s = self.board.now_s()

    def live(self, seconds: float) -> None:
        board = self.board
        until_s, renewed_s = board.now_s() + seconds, -np.inf
        self._key_start_s = max(self._key_start_s, board.now_s())
        while (now_s := board.now_s()) < until_s:
            if now_s - renewed_s > 1:
                renewed_s = now_s
                board.write(frames.encode(protocol.SUBSCRIBE, 0, [protocol.EVENTS | protocol.POSES]))
            for item in self._decoder.feed(board.read(0.05)):
                self._note(item)
            if not board.motor_levels["head"]:
                self._buzz_start_s = now_s
            self.longest_buzz_s = max(self.longest_buzz_s, now_s - self._buzz_start_s)
            if not (board.usb.is_holding and board.usb.is_polling):
                self._key_start_s = now_s
            self.stuck_keys += now_s - self._key_start_s > _LONGEST_KEY_S

    def _note(self, item: frames.Frame | str) -> None:
        if isinstance(item, str):
            if item.startswith("heap "):
                self.heap_bytes.append(int(item.split()[1]))
            elif "Error" in item or "Traceback" in item:
                self.other_text.append(item)
        elif item.kind == protocol.COMMAND:
            self.commands += 1
        elif item.kind == protocol.STATUS:
            self.lost_samples = item.values[1]
            self.uncounted_samples = self.board.sensor.samples_taken - item.values[0]

    def bus_errors(self) -> None:
        self.board.buses[0].failures_due = int(self._random.integers(1, 6))

    def stuck_bus(self) -> None:
        self.board.buses[0].stuck_clocks = 8

    def fifo_overflow(self) -> None:
        self.board.stall(self._random.uniform(0.45, 1.0))

    def unplugged_sensor(self) -> None:
        sensor = self.board.buses[0].chips.pop(0x68)
        self.live(self._random.uniform(0.1, 5))
        self.board.buses[0].chips[0x68] = sensor

    def link_noise(self) -> None:
        self.board.write(self._random.bytes(500).replace(b"\x03", b""))  # that one is Ctrl-C

    def host_stops_reading(self) -> None:
        self.board.run_unread(self._random.uniform(1, 8))
        self._buzz_start_s = self.board.now_s()

    def usb_trouble(self) -> None:
        self.board.usb.is_polling = False
        self.live(self._random.uniform(0.1, 3))
        self.board.usb.is_polling, self.board.usb.failures_due = True, 2

    def run(self, seconds: float) -> None:
        faults: list[Callable[[], None]] = [
            *(self.bus_errors, self.stuck_bus, self.fifo_overflow, self.unplugged_sensor),
            *(self.link_noise, self.host_stops_reading, self.usb_trouble),
        ]
        until_s = self.board.now_s() + seconds
        self.live(5)
        while self.board.now_s() < until_s:
            fault = faults[self.faults.total() % len(faults)]
            self.faults[fault.__name__] += 1
            fault()
            self.live(self._random.uniform(5, 20))


def soak(project: kinekit.Project, seconds: float) -> Soak:
    """The millisecond ticks wrap half-way through."""
    with VirtualBoard(start_s=TICKS_PERIOD_S - seconds / 2) as board:
        board.wire(project)
        kinekit.deploy(project, board)
        repl = Repl(board)
        repl.enter()
        board.feel(act_out(project, DAY), 100, repeat=True)
        repl.launch(WATCHED_MAIN)
        board.run_unread(0.01)
        board.reopen()
        result = Soak(board)
        result.run(seconds)
    return result


def eight_hours() -> str:
    with tempfile.TemporaryDirectory() as folder:
        result = soak(kinekit.init("head", folder), 8 * 3600)
    rows: list[list[object]] = [
        ["Faults injected", f"{result.faults.total():,}"],
        ["Commands heard by the host", f"{result.commands:,}"],
        ["Crashes and restarts", len(result.other_text) + result.board.resets],
        ["Heap in use, first and last reading", f"{result.heap_bytes[0]:,} and {result.heap_bytes[-1]:,} bytes"],
        ["Keys held over 0.1 s while the host polled", result.stuck_keys],
        ["Longest vibration", f"{result.longest_buzz_s:.1f} s"],
        ["Samples reported lost", f"{result.lost_samples:,}"],
        ["Samples that the sensor took, less those handled or reported", result.uncounted_samples],
    ]
    return table(["In 8 hours", ""], rows)
