"""Noticing that a log's clock disagrees with another of its columns, with its titles, or with --rate."""

import numpy as np

from kinekit.project.sensor import Floats
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.cells import stamps_of
from kinekit.recordings.logs.doubts import columns_flag
from kinekit.recordings.logs.names import loose_clock
from kinekit.recordings.logs.stamps import usual_step
from kinekit.recordings.logs.tables import Table
from kinekit.recordings.logs.unit_names import UNITS, gain_of

_AGREEMENT = 0.1
_SLACK_S = 1.5  # a date may have only whole seconds, and a computer stamps a sample late


def other_spans(table: Table) -> dict[str, tuple[float, float | None]]:
    """Of the clocks that are kept as text: how far each goes, and its tick in seconds if that is known."""
    spans = {}
    for name, cells in table.texts.items():
        stamps, are_moments = stamps_of(cells[np.linspace(0, len(cells) - 1, 9).astype(int)].tolist())
        clock = loose_clock(name)
        if (are_moments or clock) and (np.diff(stamps) >= 0).all() and stamps[-1] > stamps[0]:
            spans[name] = stamps[-1] - stamps[0], 1 if are_moments else gain_of("time", clock.unit if clock else None)
    return spans


def _disagree(span_s: float, other_s: float) -> bool:
    return abs(span_s - other_s) > max(_AGREEMENT * other_s, _SLACK_S)


def compare_with_others(table: Table, times_s: Floats, rate_hz: float | None, hints: Hints) -> None:
    span_s = times_s[-1] - times_s[0]
    for name, (span, tick_s) in other_spans(table).items():
        if tick_s and _disagree(span_s, span * tick_s):
            flag = columns_flag(
                hints.columns, {at: "t" for at, each in enumerate(table.part.header.columns) if each == name}
            )
            table.notes.append(
                f"its two clocks disagree: the one that is used runs for {span_s:.1f} s, and {name[:40]} for "
                f"{span * tick_s:.1f} s (to use that, add `{flag}`)"
            )
    if rate_hz and abs((seen_hz := 1 / max(usual_step(times_s), 1e-9)) / rate_hz - 1) > 2 * _AGREEMENT:
        table.notes.append(
            f"its clock, which is used, gives {seen_hz:.4g} Hz, and its titles say {rate_hz:g} Hz "
            f"(to use that, add `--rate {rate_hz:g}`)"
        )


def compare_with_rate(table: Table, times_s: Floats) -> None:
    if not (clock := table.clock()) or len(times_s) < 2 or np.isnan(stamps := table.numbers[clock]).any():
        return
    if (step := usual_step(stamps)) and step != 1 and clock.unit != "samples":
        ticks_s = [gain_of("time", clock.unit) or 1] if clock.unit else UNITS["time"].values()
        seen_hz = min((1 / (step * each) for each in ticks_s), key=lambda each: abs(np.log(each * times_s[1])))
        if abs(seen_hz * times_s[1] - 1) > _AGREEMENT:
            table.notes.append(f"--rate is used, though its own clock gives {seen_hz:.4g} Hz")
