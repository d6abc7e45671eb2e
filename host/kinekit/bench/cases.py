"""What `kinekit bench` measures."""

import logging
from collections.abc import Callable, Iterator, Sequence

from kinekit.bench import frames, motion
from kinekit.bench.meter import Meter
from kinekit.bench.result import Result
from kinekit.errors import DataError, suggestion
from kinekit.simulation.emulated_pico import EmulatedPico

CASES: dict[str, Callable[[Meter], Result]] = {
    "orientation": motion.orientation,
    "finger": motion.finger("finger", "adaptive"),
    "finger-switching": motion.finger("finger-switching", "switching"),
    "finger-madgwick": motion.finger("finger-madgwick", "madgwick"),
    "head-frame": frames.head_frame,
    "glove-frame": frames.glove_frame,
}

_log = logging.getLogger(__name__)


def measure(names: Sequence[str] | None = None) -> Iterator[Result]:
    for name in names or ():
        if name not in CASES:
            raise DataError(f"Unknown case {name!r}. {suggestion(name, CASES)}")
    with EmulatedPico() as board:
        meter = Meter(board)
        for name in names or CASES:
            _log.info("Measuring %s.", name)
            meter.reset()
            yield CASES[name](meter)
