"""People's logs as recordings. What is inferred is said, and what cannot be is refused."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from kinekit.errors import DataError
from kinekit.files import PathLike
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.doubts import DoubtError, NoSensorError
from kinekit.recordings.logs.drafts import Draft, draft_of
from kinekit.recordings.logs.parts import is_own_format
from kinekit.recordings.logs.units import Confirmed, settle_units
from kinekit.recordings.plausibility import warn_of_implausible
from kinekit.recordings.recording import Recording

_log = logging.getLogger(__name__)


def read_recording(path: PathLike, *others: PathLike, hints: Hints | None = None) -> Recording:
    """A recording, or another tool's log. `others` hold more of the same session, such as its gyroscope."""
    recording, notes = read_with_notes([path, *others], hints)
    if notes:
        _log.warning("%s: %s.", path, notes)
    warn_of_implausible([recording], hints)
    return recording


def read_with_notes(
    paths: Sequence[PathLike], hints: Hints | None, confirmed: Confirmed | None = None
) -> tuple[Recording, str]:
    """Also returns what had to be inferred. Files that share `confirmed` can settle each other's units."""
    (result,) = read_together([list(map(Path, paths))], hints, confirmed)
    if isinstance(result, NoSensorError):
        raise result
    return result


def read_together(
    sessions: Sequence[Sequence[Path]], hints: Hints | None, confirmed: Confirmed | None = None
) -> list[tuple[Recording, str] | NoSensorError]:
    """The files of each session, with the units that they all show. What is no log at all gives its reason instead."""
    hints = hints or Hints()
    try:
        return _read(sessions, hints, {} if confirmed is None else confirmed)
    except DoubtError as first:
        if not first.guess:
            raise
        try:  # what the guess would leave open can be asked for in the same breath
            _read(sessions, replace(hints, **first.guess), {})
        except DoubtError as second:
            if not second.guess and all(each.flags for each in second.doubts):
                raise DoubtError(first.name, [*first.doubts, *second.doubts]) from None
        except DataError:
            pass
        raise first from None


def _read(
    sessions: Sequence[Sequence[Path]], hints: Hints, confirmed: Confirmed
) -> list[tuple[Recording, str] | NoSensorError]:
    # Among other tools' logs, kinekit's own recordings need no hints, and would be spoilt by them.
    are_own = [len(sessions) > 1 and hints != Hints() and is_own_format(paths[0]) for paths in sessions]
    drafts: list[Draft | NoSensorError] = []
    for paths, is_own in zip(sessions, are_own, strict=True):
        try:
            drafts.append(draft_of(paths, Hints() if is_own and not all(are_own) else hints))
        except NoSensorError as error:
            drafts.append(error)
    settle_units([each for each in drafts if isinstance(each, Draft)], confirmed)
    return [each.finish() if isinstance(each, Draft) else each for each in drafts]
