"""Taking in another tool's log."""

from collections.abc import Sequence
from pathlib import Path

from kinekit.errors import DataError
from kinekit.recordings.hints import Hints
from kinekit.recordings.plausibility import warn_of_implausible
from kinekit.recordings.reading import read_with_notes
from kinekit.recordings.recording import Recording


def read_log(files: Sequence[Path], hints: Hints) -> tuple[Recording, str]:
    """One log, or the files of one session, as a recording that can be used; and what had to be inferred."""
    recording, notes = read_with_notes(files, hints)
    if not recording.numbers:
        remedy = (
            "Add the file of gravity, or of the gyroscope" if hints.gravity_removed else "Name them all with --columns"
        )
        raise DataError(f"{files[0]} has no sensor's column that kinekit can use. {remedy}.")
    for prefix in () if hints.accel_unit or hints.accel_range_g else recording.prefixes:
        recording.require_gravity(prefix)
    warn_of_implausible([recording], hints)
    return recording, notes


def describe_log(recording: Recording) -> str:
    span_s = recording.times_s[-1] - recording.times_s[0]
    return f"{len(recording.times_s):,} samples in {span_s:.1f} s, of {' '.join(recording.numbers)}"
