"""Charges each cycle of the emulated Pico to the Python function that is running, whatever it was compiled to.

MicroPython's own routines count for the function that called them, and so does an interrupt.
"""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from kinekit.bench.meter import Meter, Timing
from kinekit.bench.result import Share
from kinekit.simulation.emulated_pico import EmulatedPico

_FUNCTIONS = Path(__file__).parent / "on_board" / "functions.py"
_NANOS_PER_CYCLE = 8
_TIMED_DEPTH = 2  # below the code that the REPL was sent, and the stopwatch's function


@dataclass
class _Call:
    """One call by the stopwatch. Functions are known by their addresses."""

    function: int
    own_nanos: Counter[int] = field(default_factory=Counter)
    whole_nanos: Counter[int] = field(default_factory=Counter)
    counts: Counter[int] = field(default_factory=Counter)


@dataclass
class _Frame:
    function: int
    stack_pointer: int
    entered_nanos: int
    callees_nanos: int = 0


class TracedPico(EmulatedPico):
    """While it has `entries`, it runs an instruction at a time, and keeps a stack of the Python functions."""

    def __init__(self) -> None:
        self.trace([])
        super().__init__()

    def trace(self, entries: list[int]) -> None:
        self.calls: list[_Call] = []
        self.first_arguments: dict[int, int] = {}  # by function: a method's tells its class
        self._entries = set(entries)
        self._watched = set(entries)  # and each address that a function has been seen to return to
        self._frames: list[_Frame] = []

    def _execute(self, seconds: float) -> None:
        if not self._entries:
            return super()._execute(seconds)
        simulator, core, clock, watched = self._simulator, self._mcu.core, self._simulator.clock, self._watched
        self._alarm.schedule(seconds * 1e9)
        simulator.stopped = False
        while not simulator.stopped:
            if core.waiting:
                clock.tick(clock.nanos_to_next_alarm)
                continue
            clock.tick(core.execute_instruction() * _NANOS_PER_CYCLE)
            if core.pc in watched:
                self._follow(round(clock.nanos))
        return None

    def _follow(self, now_nanos: int) -> None:
        core, frames = self._mcu.core, self._frames
        while frames and core.sp >= frames[-1].stack_pointer:  # several at once, after an exception
            frame = frames.pop()
            nanos = now_nanos - frame.entered_nanos
            if len(frames) >= _TIMED_DEPTH:
                frames[-1].callees_nanos += nanos
                self.calls[-1].own_nanos[frame.function] += nanos - frame.callees_nanos
                self.calls[-1].whole_nanos[frame.function] += nanos
                self.calls[-1].counts[frame.function] += 1
        if core.pc in self._entries:
            if len(frames) == _TIMED_DEPTH:
                self.calls.append(_Call(core.registers[0]))
            frames.append(_Frame(core.registers[0], core.sp, now_nanos))
            if core.registers[0] not in self.first_arguments:
                self.first_arguments[core.registers[0]] = core.registers[1] and self._mcu.read_uint32(core.registers[3])
            self._watched.add(core.lr & ~1)


class Profiler(Meter):
    """`shares` are those of the latest timing, the largest first."""

    board: TracedPico

    def reset(self) -> None:
        self.shares: tuple[Share, ...] = ()
        super().reset()
        self.load({_FUNCTIONS.name: _FUNCTIONS.read_text(encoding="utf-8")})
        self.run("import functions")

    def time(self, call: str) -> Timing:
        self.board.trace(self.evaluate("functions.entries()"))
        timing = super().time(call)
        calls, first_arguments = self.board.calls, self.board.first_arguments
        self.board.trace([])
        untimed = self.evaluate("[id(stopwatch.used_bytes), id(stopwatch._result)]")
        calls = [each for each in calls if each.function not in untimed][call.startswith("time_passes") :]
        total = _Call(0)
        for each in calls:
            total.own_nanos += each.own_nanos
            total.whole_nanos += each.whole_nanos
            total.counts += each.counts
        functions = [function for function, _ in total.own_nanos.most_common()]
        names = self.evaluate(f"functions.names({[(each, first_arguments[each]) for each in functions]})")
        self.shares = tuple(
            Share(
                name.removeprefix("kinekit_fw.").removeprefix("start."),
                round(total.counts[function] / len(calls), 2),
                round(total.own_nanos[function] / len(calls) / 1000, 1),
                round(total.whole_nanos[function] / len(calls) / 1000, 1),
            )
            for function, name in zip(functions, names, strict=True)
        )
        return timing
