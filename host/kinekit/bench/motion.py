"""Single steps of the orientation and finger filters."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from kinekit.bench.meter import Stopwatch
from kinekit.bench.result import Result
from kinekit.project.glove import GloveSettings
from kinekit.project.sensor import COUNTS_PER_UNIT, SensorSettings
from kinekit.text_files import read_text
from kinekit.toolchain.bundle import separate_modules
from kinekit.wearers.hand import SimulatedHand
from kinekit.wearers.hand_movements import exercise

_SENSORS = ["hand", "index1", "index2"]
_STEPS = 40


def moving_frames() -> list[list[int]]:
    """A waving hand and its index finger."""
    recording = SimulatedHand(sensors=_SENSORS).perform(exercise("waving", rest_s=-2), _STEPS / 100)
    counts = [SensorSettings().counts(recording.motion(f"{name}.")) for name in _SENSORS]
    return np.column_stack([np.arange(_STEPS), *counts]).tolist()


def load_rows(meter: Stopwatch, name: str, rows: list[list[int]]) -> None:
    """As a list of arrays. They go by file, since the emulated Pico takes seconds to compile so many numbers."""
    path, row_bytes = meter.put("rows.bin", np.array(rows, "<i4").tobytes()), 4 * len(rows[0])
    meter.run(f"with open({path!r}, 'rb') as f: {name} = [array('i', f.read({row_bytes})) for _ in range({len(rows)})]")


def orientation(meter: Stopwatch) -> Result:
    meter.load_compiled(separate_modules(meter.architecture, "kinekit_fw.motion.orientation"))
    ram_bytes = meter.ram_bytes("from kinekit_fw.motion.orientation import Orientation\nfilter = Orientation()")
    load_rows(meter, "frames", moving_frames())
    meter.run("filter.step(frames[0], 1, 0)")
    return Result.of("orientation", "one 6-axis step", meter.time("time_steps(filter.step, frames, 1)"), ram_bytes)


def fusion(folder: Path, meter: Stopwatch) -> Result:
    meter.load({name: read_text(folder / name, 100_000) for name in ("fusion.py", "deltat.py")})
    motion = (np.array(moving_frames())[:, 1:7] / COUNTS_PER_UNIT).tolist()
    meter.run(f"accels = {[row[:3] for row in motion]}\nrates = {motion[0][3:]}")
    ram_bytes = meter.ram_bytes("from fusion import Fusion\nfilter = Fusion()")
    timing = meter.time("time_pairs(filter.update_nomag, accels, rates)")
    return Result.of("orientation-fusion", "the same, micropython-fusion in floats", timing, ram_bytes)


def finger(case: str, method: str) -> Callable[[Stopwatch], Result]:
    def measure(meter: Stopwatch) -> Result:
        module = f"kinekit_fw.motion.filters.{method}"
        meter.load_compiled(separate_modules(meter.architecture, "kinekit_fw.motion.finger", module))
        settings = GloveSettings().tracking(SensorSettings(), _SENSORS)
        plane = (4096 * np.eye(3, dtype=int)).ravel().tolist()
        ram_bytes = meter.ram_bytes(
            f"from kinekit_fw.motion.finger import Finger\nimport {module} as method\n"
            f"finger = Finger([1, 2], {plane}, {settings!r}, method.step, method.STATE_SIZE)"
        )
        load_rows(meter, "frames", moving_frames())
        meter.run("flags = bytearray([5, 5, 5])")
        meter.run("for _ in range(20): finger.step(frames[0], flags, 10_000)")
        timing = meter.time("time_steps(finger.step, frames, flags)")
        return Result.of(case, f"one step of a finger with two sensors, `{method}`", timing, ram_bytes)

    return measure
