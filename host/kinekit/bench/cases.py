"""What `kinekit bench` measures."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from kinekit.bench.workbench import Timing, Workbench
from kinekit.board.bundle import FOLDER, make_bundle
from kinekit.errors import DataError, suggestion
from kinekit.project import nearest_project
from kinekit.scaffold import starter_model
from kinekit.simulation.emulated_pico import EmulatedPico
from kinekit.simulation.wearer import Wearer

_PASSES = 30

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Result:
    """`us` is the processor's time. `bus_us` is the time on the I2C wires, by calculation, on top of it."""

    case: str
    what: str
    us: float
    ram_bytes: int
    garbage_bytes: float
    bus_us: float = 0


def _head_frame(bench: Workbench) -> Result:
    project = nearest_project()
    model = starter_model(project)
    bench.load_bundle(make_bundle(project, model))
    bench.board.sensor.play(Wearer(0).perform([("still", 1.8), ("nod", 5)]).motion(), 100)
    ram_bytes, timing, bus_us = _time_loop(bench, warm_up_ms=2200)
    what = f"read, calibrate, features, an SVM with {model.program.size}, vote"
    return Result("head-frame", what, timing.us, ram_bytes, timing.garbage_bytes, bus_us)


def _time_loop(bench: Workbench, warm_up_ms: int) -> tuple[int, Timing, float]:
    ram_bytes = bench.ram_bytes(f"from kinekit_fw import start\nloop = start.build('{FOLDER}/settings.json')[0]")
    bench.run(f"for _ in range({warm_up_ms // 100}): loop.run_once(); time.sleep_ms(100)\nloop.run_once()")
    timing = bench.time(f"time_passes(loop.run_once, 10_000, {_PASSES})")
    bench.run("loop.run_once()")
    before = sum(bus.clock_cycles for bus in bench.board.buses)
    bench.time(f"time_passes(loop.run_once, 10_000, {_PASSES})", busy_usb=False)
    cycles = sum(bus.clock_cycles for bus in bench.board.buses) - before
    return ram_bytes, timing, cycles / (_PASSES + 1) / 0.4


CASES: dict[str, Callable[[Workbench], Result]] = {"head-frame": _head_frame}


def measure(names: Sequence[str] | None = None) -> Iterator[Result]:
    for name in names or ():
        if name not in CASES:
            raise DataError(f"Unknown case {name!r}. {suggestion(name, CASES)}")
    with EmulatedPico() as board:
        bench = Workbench(board)
        for name in names or CASES:
            _log.info("Measuring %s.", name)
            bench.reset()
            yield CASES[name](bench)
