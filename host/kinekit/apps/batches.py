"""A recording's rows in batches for a simulated board, with word of how far a slow one has come."""

import logging
from collections.abc import Iterator
from time import monotonic

from kinekit.simulation.emulated_pico import EmulatedPico
from kinekit.simulation.workbench import Workbench

_EMULATED_ROWS = 500  # some seconds' work
_TELL_EVERY_S = 10

_log = logging.getLogger(__name__)


def batches(bench: Workbench, row_count: int, most_rows: int) -> Iterator[slice]:
    """There is always one, and the last ends at `row_count`."""
    is_slow = isinstance(bench.board, EmulatedPico)
    step = min(most_rows, _EMULATED_ROWS) if is_slow else most_rows
    told_s = monotonic()
    for start in range(0, max(row_count, 1), step):
        if is_slow and start and monotonic() - told_s >= _TELL_EVERY_S:
            told_s = monotonic()
            _log.info("The emulated Pico has done %d%% of this recording.", 100 * start // row_count)
        yield slice(start, min(start + step, row_count))
