"""Timing on the board itself. Results are the mean and the longest microseconds, and garbage bytes, a call."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def used_bytes() -> int:
    gc.collect()
    return gc.mem_alloc()


def time_calls(function: Callable[[Any], object], inputs: list[Any]) -> tuple[float, float, float]:
    """One call for each input, from a Python loop whose own cost is included."""
    before = used_bytes()
    gc.disable()
    started_us = time.ticks_us()
    for value in inputs:
        function(value)
    mean_us = time.ticks_diff(time.ticks_us(), started_us) / len(inputs)
    garbage = gc.mem_alloc() - before - 16  # the float above
    gc.enable()
    return mean_us, mean_us, garbage / len(inputs)


def time_passes(run_once: Callable[[], object], period_us: int, count: int) -> tuple[float, float, float]:
    """Passes of a sample loop, paced as in use."""
    total_us = longest_us = 0
    before = used_bytes()
    gc.disable()
    run_once()  # takes the samples that came during the collection
    due_us = time.ticks_us()
    for _ in range(count):
        due_us = time.ticks_add(due_us, period_us)
        time.sleep_us(max(time.ticks_diff(due_us, time.ticks_us()), 0))
        started_us = time.ticks_us()
        run_once()
        elapsed_us = time.ticks_diff(time.ticks_us(), started_us)
        total_us += elapsed_us
        longest_us = max(longest_us, elapsed_us)
    garbage = gc.mem_alloc() - before
    gc.enable()
    return total_us / count, longest_us, garbage / count
