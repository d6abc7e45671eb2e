"""What `kinekit bench` measures."""

import logging
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from kinekit.bench import classifiers, frames, motion
from kinekit.bench.meter import Meter
from kinekit.bench.result import Result
from kinekit.board.simulation.emulated_pico import EmulatedPico
from kinekit.errors import DataError, suggestion
from kinekit.project.profiles import load_profile

_log = logging.getLogger(__name__)


def measure(
    names: Sequence[str] | None = None, emlearn: Path | None = None, fusion: Path | None = None
) -> Iterator[Result]:
    """`emlearn` is that project's emlearn_trees.mpy, and `fusion` the folder of micropython-fusion."""
    for path in filter(None, (emlearn, fusion and fusion / "fusion.py")):
        if not path.is_file():
            raise DataError(f"{path} does not exist. Check --emlearn and --fusion.")
    every: dict[str, Callable[[Meter], Result] | None] = {
        "forest": partial(classifiers.generated, "forest", "forest", load_profile("pico").budget.ram_bytes),
        "forest-compact": partial(classifiers.generated, "forest-compact", "forest", 0),
        "forest-emlearn": partial(classifiers.emlearn, emlearn) if emlearn else None,
        "forest-m2cgen": partial(classifiers.stock, "forest"),
        "svm": partial(classifiers.generated, "svm", "svm", 0),
        "svm-m2cgen": partial(classifiers.stock, "svm"),
        "orientation": motion.orientation,
        "orientation-fusion": partial(motion.fusion, fusion) if fusion else None,
        "finger": motion.finger("finger", "adaptive"),
        "finger-switching": motion.finger("finger-switching", "switching"),
        "finger-madgwick": motion.finger("finger-madgwick", "madgwick"),
        "head-frame": partial(frames.head_frame, False),
        "controller-frame": partial(frames.head_frame, True),
        "drawn-frame": frames.drawn_frame,
        "reps": partial(frames.reps_frame, False),
        "reps-frame": partial(frames.reps_frame, True),
        "coach-frame": frames.coach_frame,
        "glove-frame": frames.glove_frame,
    }
    cases = {name: case for name, case in every.items() if case}
    for name in names or ():
        if name not in cases:
            hint = "It needs --emlearn or --fusion." if name in every else suggestion(name, cases)
            raise DataError(f"Unknown case {name!r}. {hint}")
    with EmulatedPico() as board:
        meter = Meter(board)
        for name in names or cases:
            _log.info("Measuring %s.", name)
            meter.reset()
            yield cases[name](meter)
