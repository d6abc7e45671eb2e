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


def _result(ended_us: Any, started_us: Any, used_before: int, calls: int) -> tuple[float, float, float, int]:
    garbage = gc.mem_alloc() - used_before
    gc.enable()
    mean_us = time.ticks_diff(ended_us, started_us) / calls
    return mean_us, mean_us, garbage / calls, calls


def time_calls(function: Callable[[Any], object], inputs: list[Any]) -> tuple[float, float, float, int]:
    """One call for each input, from a Python loop whose own cost is included."""
    before = used_bytes()
    gc.disable()
    started_us = time.ticks_us()
    for value in inputs:
        function(value)
    return _result(time.ticks_us(), started_us, before, len(inputs))


def time_pairs(
    function: Callable[[Any, Any], object], inputs: list[Any], other: Any
) -> tuple[float, float, float, int]:
    """Like `time_calls`, with a second argument. Unpacking arguments would add its own time and garbage."""
    before = used_bytes()
    gc.disable()
    started_us = time.ticks_us()
    for value in inputs:
        function(value, other)
    return _result(time.ticks_us(), started_us, before, len(inputs))


def time_steps(
    step: Callable[[Any, Any, int], object], inputs: list[Any], other: Any
) -> tuple[float, float, float, int]:
    """Like `time_calls`, for a filter's step of 10 ms."""
    before = used_bytes()
    gc.disable()
    started_us = time.ticks_us()
    for value in inputs:
        step(value, other, 10_000)
    return _result(time.ticks_us(), started_us, before, len(inputs))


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
