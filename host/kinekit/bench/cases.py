"""What `kinekit bench` measures."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from kinekit.bench import classifiers, frames, motion
from kinekit.bench.meter import Meter
from kinekit.bench.physical import deployed_app, physical_meter
from kinekit.bench.profiler import Profiler, TracedPico
from kinekit.bench.result import Result
from kinekit.board.port import Port
from kinekit.board.simulation.emulated_pico import EmulatedPico
from kinekit.errors import BoardError, DataError, DisconnectedError, suggestion
from kinekit.project.profiles import load_profile

_log = logging.getLogger(__name__)


def measure(
    names: Sequence[str] | None = None,
    emlearn: Path | None = None,
    fusion: Path | None = None,
    *,
    port: Port | None = None,
    profile: bool = False,
) -> Iterator[Result]:
    """`emlearn` is that project's emlearn_trees.mpy, and `fusion` the folder of micropython-fusion.

    With a port, it times that board and not the emulated Pico.
    """
    if port and profile:
        raise DataError("Only the emulated Pico can be profiled. Leave out --port or --profile.")
    for path in filter(None, (emlearn, fusion and fusion / "fusion.py")):
        if not path.is_file():
            raise DataError(f"{path} does not exist. Check --emlearn and --fusion.")
    every: dict[str, Callable[[Any], Result] | None] = {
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
    }
    on_simulated_sensors: dict[str, Callable[[Any], Result] | None] = {
        "head-frame": partial(frames.head_frame, False),
        "controller-frame": partial(frames.head_frame, True),
        "drawn-frame": frames.drawn_frame,
        "reps": partial(frames.reps_frame, False),
        "reps-frame": partial(frames.reps_frame, True),
        "coach-frame": frames.coach_frame,
        "glove-frame": frames.glove_frame,
    }
    every |= {"app": deployed_app} if port else on_simulated_sensors
    cases = {name: case for name, case in every.items() if case}
    for name in names or ():
        if name not in cases:
            hint = "It needs --emlearn or --fusion." if name in every else suggestion(name, cases)
            if port and name in on_simulated_sensors:
                hint = "It needs simulated sensors. On a board, the case `app` times the deployed app."
            raise DataError(f"Unknown case {name!r}. {hint}")
    with ExitStack() as stack:
        kind, pico = (Profiler, TracedPico) if profile else (Meter, EmulatedPico)
        meter = stack.enter_context(physical_meter(port)) if port else kind(stack.enter_context(pico()))
        for name in names or cases:
            _log.info("Measuring %s.", name)
            meter.reset()
            try:
                result = cases[name](meter)
                yield replace(result, profile=meter.shares) if isinstance(meter, Profiler) else result
            except BoardError as error:  # a board may lack the memory for one case, or have no app
                if names or not port or isinstance(error, DisconnectedError):
                    raise
                _log.warning("The case %s is left out. %s", name, error)
