"""A wireless head controller in constant use on the virtual board, while the air goes wrong."""

import collections
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

import kinekit
from benchmarks.common import table
from benchmarks.peers_on_air import Computer, SlimeServer
from benchmarks.soak import DAY, TICKS_PERIOD_S, WATCHED_MAIN
from kinekit.board import frames
from kinekit.board.repl import Repl
from kinekit.project import nearest_project
from kinekit.project.wireless import BatterySettings, BluetoothSettings, SlimeVrSettings
from kinekit.project.wiring import Motor
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit.wearers.feeds import act_out
from kinekit_fw import protocol

_LONGEST_KEY_S = 0.5  # from when the air is clear again
_STEP_S = 0.05
_PAIR_PIN = 0


@dataclass
class RadioSoak:
    board: VirtualBoard
    faults: collections.Counter[str] = field(default_factory=collections.Counter)
    heap_bytes: list[int] = field(default_factory=list)
    other_text: list[str] = field(default_factory=list)
    presses: int = 0
    stuck_keys: int = 0
    leaks: int = 0  # bytes and reports that a stranger got
    longest_buzz_s: float = 0
    longest_absence_s: float = 0
    rotations: int = 0
    lost_samples: int = 0
    uncounted_samples: int = 0
    uncounted_frames: int = 0  # those that never came while the link was up, less those that the board says it dropped

    def __post_init__(self) -> None:
        self._computer, self._server = Computer(self.board), SlimeServer(self.board.now_s)
        self.board.radios.wifi.open_wire = lambda *_: self._server
        self._console, self._air = frames.Decoder(), frames.Decoder()
        self._random = np.random.default_rng(0)
        self._is_away = False
        self._last_counts: tuple[int, int] | None = None
        self._buzz_start_s = self._key_start_s = self._seen_s = self._renewed_s = self.board.now_s()

    def live(self, seconds: float) -> None:
        board, computer = self.board, self._computer
        until_s = board.now_s() + seconds
        while (now_s := board.now_s()) < until_s:
            if not (computer.is_connected or self._is_away) and computer.connect():
                self._air, self._last_counts = frames.Decoder(), None
            if computer.is_connected and board.radios.bluetooth.is_encrypted and now_s - self._renewed_s > 0.3:
                self._renewed_s = now_s
                computer.write(frames.encode(protocol.SUBSCRIBE, 0, [protocol.EVENTS | protocol.POSES]))
            for line in self._console.feed(board.read(_STEP_S)):
                self._note_text(str(line))
            self._listen(now_s)

    def _listen(self, now_s: float) -> None:
        computer = self._computer
        computer.listen()
        for frame in (each for line in bytes(computer.text).splitlines(True) for each in self._air.feed(line)):
            if isinstance(frame, frames.Frame) and frame.kind == protocol.STATUS:
                self._note_status(frame.values)
        self.presses += sum(any(report[1:]) for report in computer.reports)
        self.rotations += len(self._server.rotations.pop(1, ()))
        computer.text.clear()
        computer.reports.clear()
        is_clear = computer.is_connected and not computer.is_jammed
        self._key_start_s = self._key_start_s if is_clear and any(computer.held.values()) else now_s
        self.stuck_keys += now_s - self._key_start_s > _LONGEST_KEY_S
        self._buzz_start_s = self._buzz_start_s if self.board.motor_levels["head"] else now_s
        self.longest_buzz_s = max(self.longest_buzz_s, now_s - self._buzz_start_s)
        self._seen_s = now_s if computer.is_connected or self._is_away else self._seen_s
        self.longest_absence_s = max(self.longest_absence_s, now_s - self._seen_s)

    def _note_status(self, values: list[int]) -> None:
        self.lost_samples = values[1]
        counts = self._air.missed_frames, values[2]
        if self._last_counts:  # frames are numbered only up to 512
            self.uncounted_frames += (counts[0] - self._last_counts[0] - counts[1] + self._last_counts[1]) % 512
        self._last_counts = counts
        self.uncounted_samples = self.board.sensor.samples_taken - values[0]

    def _note_text(self, line: str) -> None:
        if line.startswith("heap "):
            self.heap_bytes.append(int(line.split()[1]))
        elif "Error" in line or "Traceback" in line:
            self.other_text.append(line)

    def _away(self, meanwhile: Callable[[], None]) -> None:
        self._is_away = True
        self.board.radios.bluetooth.drop()
        self.live(0.3)
        meanwhile()
        self._is_away = False

    def dropped_link(self) -> None:
        self._away(lambda: self.live(self._random.uniform(0, 8)))

    def dropped_with_a_key_down(self) -> None:
        until_s = self.board.now_s() + 30
        while not any(self._computer.held.values()) and self.board.now_s() < until_s:
            self.board.run_unread(0.01)
            self._listen(self.board.now_s())
        self.dropped_link()

    def full_buffers(self) -> None:
        self._computer.is_jammed = True
        self.live(self._random.uniform(0.2, 4))
        self._computer.is_jammed = False

    def lost_bond(self) -> None:
        def pair_again() -> None:
            self.board.grounded_pins.add(_PAIR_PIN)
            self.live(1.3)
            self.board.grounded_pins.clear()
            self._computer.pair()
            self._air, self._last_counts = frames.Decoder(), None

        self._away(pair_again)

    def stranger(self) -> None:
        def intrude() -> None:
            (other := Computer(self.board, 2)).pair()
            self.live(2)
            other.listen()
            self.leaks += len(other.text) + len(other.reports) + other.is_connected

        self._away(intrude)

    def lost_network(self) -> None:
        self.board.radios.wifi.is_in_range = False
        self.live(self._random.uniform(0.5, 15))
        self.board.radios.wifi.is_in_range = True

    def full_network_buffers(self) -> None:
        self.board.radios.wifi.failures_due = int(self._random.integers(1, 300))

    def server_restart(self) -> None:
        self._server.restart()

    def long_stall(self) -> None:
        self.board.stall(self._random.uniform(0.45, 1.0))
        self._buzz_start_s = self._key_start_s = self.board.now_s()

    def run(self, seconds: float) -> None:
        faults: list[Callable[[], None]] = [
            *(self.dropped_link, self.dropped_with_a_key_down, self.full_buffers, self.lost_bond, self.stranger),
            *(self.lost_network, self.full_network_buffers, self.server_restart, self.long_stall),
        ]
        until_s = self.board.now_s() + seconds
        self._away(self._computer.pair)
        while self.board.now_s() < until_s:
            self.live(self._random.uniform(5, 20))
            fault = faults[self.faults.total() % len(faults)]
            self.faults[fault.__name__] += 1
            fault()
        self.live(5)


def wireless(project: kinekit.Project) -> kinekit.Project:
    settings = project.with_settings(
        board="esp32-s3",
        motors={"head": Motor(pin=4)},
        bluetooth=BluetoothSettings(pair_pin=_PAIR_PIN),
        slimevr=SlimeVrSettings(server="192.0.2.1"),
        battery=BatterySettings(pin=1),
    ).settings
    return kinekit.Project(project.folder, settings, nearest_project(board="esp32-s3").profile)


def soak(project: kinekit.Project, seconds: float) -> RadioSoak:
    """The millisecond ticks wrap half-way through."""
    project = wireless(project)
    with VirtualBoard(start_s=TICKS_PERIOD_S - seconds / 2, profile=project.profile) as board:
        board.wire(project)
        result = RadioSoak(board)
        kinekit.deploy(project, board)
        repl = Repl(board)
        repl.enter()
        board.feel(act_out(project, DAY), 100, repeat=True)
        repl.launch(WATCHED_MAIN)
        result.run(seconds)
    return result


def eight_hours() -> str:
    with tempfile.TemporaryDirectory() as folder:
        result = soak(kinekit.init("head", folder), 8 * 3600)
    first, last = (max(part) for part in np.array_split(result.heap_bytes, 8)[::7])
    rows: list[list[object]] = [
        ["Faults injected", f"{result.faults.total():,}"],
        ["Key presses heard; rotations taken by the server", f"{result.presses:,}; {result.rotations:,}"],
        ["Crashes and restarts", len(result.other_text) + result.board.resets],
        ["Most heap in use, first and last hour", f"{first:,} and {last:,} bytes"],
        ["Keys still held 0.5 s after the air was clear", result.stuck_keys],
        ["Longest vibration", f"{result.longest_buzz_s:.1f} s"],
        ["Longest wait of the bonded computer to get back in", f"{result.longest_absence_s:.1f} s"],
        ["Reports and bytes that reached a stranger", result.leaks],
        ["Samples reported lost", f"{result.lost_samples:,}"],
        ["Samples that the sensor took, less those handled or reported", result.uncounted_samples],
        ["Frames missed on a live link, less those reported", result.uncounted_frames],
    ]
    return table(["In 8 hours", ""], rows)
