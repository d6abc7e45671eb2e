"""The pattern of pulses that confirms each command."""

import itertools
from collections.abc import Iterator

from kinekit.apps.dials import LET_GO
from kinekit.errors import DataError, suggestion
from kinekit.project import FILE_NAME
from kinekit.project.actions import has_text

_SHORT_MS, _LONG_MS, _GAP_MS = 90, 300, 130
_OWN_PATTERNS = {"wake": [700], "sleep": [700, _GAP_MS, 700]}
# A dial starts with a pulse that grows, and ends with one that fades. No other command has such gaps.
_DIAL_PATTERN, _LET_GO_PATTERN, STEP_PATTERN = [60, 50, 220], [220, 50, 60], [30]
_MORSE_PATTERNS = {"dot": [40], "dash": [160]}  # over before the next element


def patterns_for(names: list[str], chosen: dict[str, list[int]]) -> dict[str, list[int]]:
    """Each command feels different, except texts: they can be read, and there may be dozens."""
    for name in chosen:
        if name not in names:
            raise DataError(f"{FILE_NAME} has a vibration for {name!r}, which is no command. {suggestion(name, names)}")
    patterns = _OWN_PATTERNS | chosen
    if len(set(map(tuple, patterns.values()))) < len(patterns):
        raise DataError(
            f"{FILE_NAME}: two commands have the same vibration, so they could not be told apart. Change one."
        )
    unused = (code for code in _codes() if code not in list(patterns.values()))
    patterns = (
        {name: _DIAL_PATTERN for name in names if name.startswith("dial:")} | {LET_GO: _LET_GO_PATTERN} | patterns
    )
    patterns = _MORSE_PATTERNS | patterns
    texts = {name for name in names if has_text(name)}
    return {name: patterns.get(name) or ([_SHORT_MS] if name in texts else next(unused)) for name in names}


def _codes() -> Iterator[list[int]]:
    """Short and long pulses, the briefest codes first."""
    for count in itertools.count(1):
        for pulses in itertools.product((_SHORT_MS, _LONG_MS), repeat=count):
            yield [step for pulse in pulses for step in (pulse, _GAP_MS)][:-1]


def describe_pattern(pattern_ms: list[int]) -> str:
    return " ".join("short" if on_ms < 200 else "long" if on_ms < 600 else "very long" for on_ms in pattern_ms[::2])
