"""Timing on the board. Results are a call's mean and longest microseconds and its garbage, then the calls made."""

import gc
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def used_bytes() -> int:
    gc.collect()
    return gc.mem_alloc()


def time_calls(function: Callable[[Any], object], inputs: list[Any]) -> tuple[float, float, float, int]:
    """One call for each input, from a Python loop whose own cost is included."""
    before = used_bytes()
    gc.disable()
    started_us = time.ticks_us()
    for value in inputs:
        function(value)
    total_us = time.ticks_diff(time.ticks_us(), started_us)
    garbage = gc.mem_alloc() - before
    gc.enable()
    return total_us / len(inputs), total_us / len(inputs), garbage / len(inputs), len(inputs)


def time_steps(
    step: Callable[[Any, Any, int], object], inputs: list[Any], other: Any
) -> tuple[float, float, float, int]:
    """Like `time_calls`, for a filter's step of 10 ms."""
    before = used_bytes()
    gc.disable()
    started_us = time.ticks_us()
    for value in inputs:
        step(value, other, 10_000)
    total_us = time.ticks_diff(time.ticks_us(), started_us)
    garbage = gc.mem_alloc() - before
    gc.enable()
    return total_us / len(inputs), total_us / len(inputs), garbage / len(inputs), len(inputs)


def time_passes(run_once: Callable[[], object], period_us: int, count: int) -> tuple[float, float, float, int]:
    """Passes of a sample loop, paced as in use. An untimed one first takes what came during the collection."""
    total_us = longest_us = 0
    before = used_bytes()
    gc.disable()
    due_us = time.ticks_us()
    run_once()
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
    return total_us / count, longest_us, garbage / count, count + 1
