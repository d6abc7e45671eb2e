"""What `kinekit bench` measures."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from kinekit.bench import classifiers, frames, gestures, motion, networks
from kinekit.bench.meter import Meter, Stopwatch
from kinekit.bench.physical import deployed_app, physical_meter
from kinekit.bench.profiler import Profiler, TracedPico
from kinekit.bench.result import Result
from kinekit.board.port import Port
from kinekit.errors import BoardError, DataError, DisconnectedError, suggestion
from kinekit.methods.workers import Workers
from kinekit.project.profiles import load_profile
from kinekit.simulation.emulated_pico import EmulatedPico

_Case: TypeAlias = Callable[[Any], Result]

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
    every: dict[str, _Case | None] = {
        "empty": empty_call,
        "forest": partial(classifiers.in_viper, "forest", "forest", load_profile("pico").budget.ram_bytes),
        "forest-compact": partial(classifiers.for_the_board, "forest-compact", "forest"),
        "forest-compact-viper": partial(classifiers.in_viper, "forest-compact-viper", "forest", 0),
        "forest-emlearn": partial(classifiers.emlearn, emlearn) if emlearn else None,
        "forest-m2cgen": partial(classifiers.stock, "forest"),
        "svm": partial(classifiers.for_the_board, "svm", "svm"),
        "svm-viper": partial(classifiers.in_viper, "svm-viper", "svm", 0),
        "svm-m2cgen": partial(classifiers.stock, "svm"),
        "knn": partial(classifiers.for_the_board, "knn", "knn"),
        "knn-viper": partial(classifiers.in_viper, "knn-viper", "knn", 0),
        "gesture": partial(gestures.judging, "gesture", False),
        "gesture-viper": partial(gestures.judging, "gesture-viper", True),
        "network": partial(networks.stepping, "network", False),
        "network-viper": partial(networks.stepping, "network-viper", True),
        "orientation": motion.orientation,
        "orientation-fusion": partial(motion.fusion, fusion) if fusion else None,
        "finger": motion.finger("finger", "adaptive"),
        "finger-switching": motion.finger("finger-switching", "switching"),
        "finger-madgwick": motion.finger("finger-madgwick", "madgwick"),
    }
    on_simulated_sensors: dict[str, _Case | None] = {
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
    chosen = [(name, cases[name]) for name in names or cases]
    if port:
        yield from _on_board(port, chosen, may_leave_out=not names)
    else:
        _log.info("Measuring %s.", ", ".join(name for name, _ in chosen))
        # The later cases are the longer, and begin first so that the cores finish together.
        yield from Workers().map(_emulated, profile, [(case,) for _, case in chosen[::-1]])[::-1]


def empty_call(meter: Stopwatch) -> Result:
    meter.run("def nothing(value): pass")
    return Result.of("empty", "the timing loop and an empty call", meter.time("time_calls(nothing, [0] * 100)"), 0)


def _emulated(profile: bool, case: _Case) -> Result:
    """On a Pico of its own, so that no case's figures depend on another's."""
    if not profile:
        return case(Meter(EmulatedPico()))
    profiler = Profiler(TracedPico())
    return replace(case(profiler), profile=profiler.shares)


def _on_board(port: Port, cases: list[tuple[str, _Case]], may_leave_out: bool) -> Iterator[Result]:
    with physical_meter(port) as meter:
        for name, case in cases:
            _log.info("Measuring %s.", name)
            meter.reset()
            try:
                yield case(meter)
            except BoardError as error:  # a board may lack the memory for one case, or have no app
                if not may_leave_out or isinstance(error, DisconnectedError):
                    raise
                _log.warning("The case %s is left out. %s", name, error)
