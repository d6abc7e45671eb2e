"""Choosing, among the sheets of a file, those that hold one session's readings."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from kinekit.errors import DataError, suggestion
from kinekit.recordings import physics
from kinekit.recordings.hints import Hints
from kinekit.recordings.logs.cells import numbers_of
from kinekit.recordings.logs.containers import CONTAINER_SUFFIXES, sheets_of
from kinekit.recordings.logs.doubts import Doubt, DoubtError, NoSensorError, flag, listed
from kinekit.recordings.logs.guessing import guess_columns
from kinekit.recordings.logs.headers import Header, MisfitError, read_header
from kinekit.recordings.logs.layout import Layout, find_layout
from kinekit.recordings.logs.names import sensor_named, standing_of_part, words_of
from kinekit.recordings.logs.sensor_columns import sensor_names
from kinekit.recordings.logs.sheets import Sheet
from kinekit.recordings.logs.tagged import split_by_tags
from kinekit.recordings.logs.tools import Tool, tools_for

_QUANTITIES = ("accel", "gyro", "gravity")
_MOST_LISTED_COLUMNS = 16

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Part:
    sheet: Sheet
    layout: Layout
    header: Header


def parts_of(path: Path, hints: Hints, may_lack_sensors: bool = False, has_companions: bool = False) -> list[Part]:
    """The accelerometer's comes first. `has_companions` says that other files hold more of its session."""
    tools = tools_for(path)
    sheets = [each for sheet in sheets_of(path) for each in _untangled(sheet, tools)]
    if hints.parts and len(sheets) > 1:
        sheets = [_named_part(path, sheets, each) for each in hints.parts]
    elif len(sheets) > 1:
        sheets = [each for each in sheets if sensor_named(each[0].part) != "other"] or sheets
    parts, misfits = [], []
    for sheet, layout in sheets:
        try:
            parts.append(Part(sheet, layout, read_header(sheet, layout, hints.columns, tools)))
        except MisfitError as error:
            misfits.append(str(error))
    if len(sheets) == len(parts) == 1 and (parts[0].header.is_own or may_lack_sensors):
        return parts
    if not (sensing := [each for each in parts if each.header.quantities and (each.layout.body or len(parts) == 1)]):
        raise _unnamed(path, sheets, misfits, has_companions)
    return sensing if hints.parts or len(sensing) == 1 else _best(path, sensing)


def is_own_format(path: Path) -> bool:
    try:
        return all(each.header.is_own for each in parts_of(path, Hints()))
    except DataError:
        return False


def is_log(path: Path) -> bool:
    """Whether a file that could be anything holds what is, or looks like, a sensor's samples."""
    suffix = path.suffix.lower()
    tools_for(path)  # a fault in the user's table is refused, and not taken for this file's
    try:
        if suffix == ".zip" and any(_has_own_names(cells) for sheet in sheets_of(path) for _, cells in sheet.head[:1]):
            return False  # a backup of recordings
        parts = parts_of(path, Hints())
    except DoubtError as error:
        return suffix != ".json" or not error.guess
    except DataError as error:
        if suffix in (*CONTAINER_SUFFIXES, ".json") and not isinstance(error, NoSensorError):
            _log.warning("One file is passed over: %s", error)
        return False
    return any(sum(not isinstance(each, str) for each in p.header.columns) >= 3 and p.layout.body[1:] for p in parts)


def _has_own_names(names: Sequence[str]) -> bool:
    return {"t", "ax"} <= {name.rpartition(".")[2] for name in names}


def _untangled(sheet: Sheet, tools: Sequence[Tool]) -> Iterator[tuple[Sheet, Layout]]:
    layout = find_layout(sheet, tools)
    if tagged := [] if _has_own_names(layout.header) else split_by_tags(sheet, layout.header):
        yield from ((each, find_layout(each, tools)) for each in tagged)
    else:
        yield sheet, layout


def _named_part(path: Path, sheets: list[tuple[Sheet, Layout]], wanted: str) -> tuple[Sheet, Layout]:
    """NAME, or NAME=WHAT, where that is a quantity, a sensor's name, or both as in `hand.gyro`."""
    name, _, what = (each.strip() for each in wanted.partition("="))
    for sheet, layout in sheets:
        if _typed(sheet.part).casefold() == name.casefold():
            sensor, _, quantity = what.rpartition(".") if what.endswith(_QUANTITIES) else (what, "", "")
            return replace(sheet, holds=quantity or sheet.holds, sensor=sensor.casefold()), layout
    raise DataError(f"{path} has no part {name!r}. {suggestion(name, [_typed(each.part) for each, _ in sheets[:40]])}")


def _typed(part: str) -> str:
    return part.translate(str.maketrans(',="', "___")).strip()


def _best(path: Path, parts: list[Part]) -> list[Part]:
    """One for each quantity. Rows of several devices that take turns are several sensors."""
    has_gravity = any("gravity" in each.header.quantities for each in parts)

    def standing(part: Part) -> tuple[bool, bool, int, int]:
        quantities = part.header.quantities
        is_free = "accel" in quantities and not has_gravity and not _shows_gravity(part)
        return (
            "accel" not in quantities,
            is_free,
            -len(quantities & {"accel", "gyro"}),
            standing_of_part(part.sheet.part),
        )

    chosen: list[Part] = []
    for part in (parts := sorted(parts, key=standing)):
        if not any(part.header.quantities & each.header.quantities for each in chosen):
            chosen.append(part)
    twins = [
        each for each in parts if any(_are_twins(each, best) and standing(each) == standing(best) for best in chosen)
    ]
    if len(twins) == len(chosen):
        return chosen
    if all(each.sheet.is_tagged for each in twins):
        devices = [tuple(word for word in words_of(each.sheet.part) if not sensor_named(word)) for each in twins]
        names = dict(zip(distinct := list(dict.fromkeys(devices)), sensor_names(distinct), strict=True))
        return [
            replace(p, sheet=replace(p.sheet, sensor=names[device])) for p, device in zip(twins, devices, strict=True)
        ]
    doubt = Doubt(
        f"it holds several logs: {listed(each.sheet.part for each in twins)}",
        flag("parts", ",".join(_typed(each.sheet.part) for each in chosen)),
        "Or name another, or give each a sensor's name if they were worn together, as in --parts A=left,B=right.",
    )
    raise DoubtError(str(path), [doubt])


def _are_twins(part: Part, other: Part) -> bool:
    return part.header.quantities == other.header.quantities


def _shows_gravity(part: Part) -> bool:
    places = [
        at for at, each in enumerate(part.header.columns) if not isinstance(each, str) and each.quantity == "accel"
    ]
    values = np.column_stack([numbers_of(part.layout.column(at)) for at in places[:3]])
    values = values[np.isfinite(values).all(axis=1)]
    return len(values) > 1 and any(size > 0.6 for size in physics.gravity_sizes(values, lambda: 0))


def _unnamed(path: Path, sheets: list[tuple[Sheet, Layout]], misfits: list[str], has_companions: bool) -> DataError:
    """Why nothing can be read, with the columns that the values suggest."""
    for sheet, layout in sorted(sheets, key=lambda each: each[0].quantity != "accel"):
        if not (names := guess_columns(layout, sheet.quantity == "accel")):
            continue
        names = ["-" if name == "label" and sheet.is_tagged else name for name in names]
        has_names = any(name[:1] not in "(" for name in layout.header)
        cause = f"none of its {len(names)} columns has a sensor's name that kinekit knows" if has_names else None
        cause = misfits[0].replace(sheet.name, "it", 1).rstrip(".") if misfits else cause
        # One flag names the columns of every file, however many each has, and a bare axis is that of its file's sensor.
        if is_shared := has_companions and sheet.quantity == "accel" and "gx" not in names:
            names = [name[1] if name in ("ax", "ay", "az") else name for name in names]
        if len(names) > _MOST_LISTED_COLUMNS or has_names or is_shared:
            names = [f"{at}={name}" for at, name in enumerate(names, 1) if name != "-"]
        flags = flag("columns", ",".join(names))
        aside = "That is a guess from the values, so check it."
        if len(sheets) > 1 and not sheet.holds:
            flags = f"{flag('parts', _typed(sheet.part))} {flags}"
            aside += f" Its parts are {listed(each.part for each, _ in sheets)}; add a gyroscope's as NAME=gyro."
        doubt = Doubt(cause or f"its {len(names)} columns have no names", flags, aside)
        return DoubtError(str(path), [doubt], {"columns": names, "parts": [_typed(sheet.part)] * ("--parts" in flags)})
    header = next((layout.header for _, layout in sheets if any(layout.header)), [])
    if misfits or not any(layout.body for _, layout in sheets):
        return NoSensorError(misfits[0] if misfits else f"{path} has no samples in it. Give a sensor's log.")
    among = (
        f", among {listed(header)}"
        if header
        else f", and none of its {len(sheets[0][1].header)} columns looks like one"
    )
    return NoSensorError(
        f"{path} has no sensor's column that kinekit knows{among}. If it has a sensor's, name them with --columns: "
        "each in order, as t,ax,ay,az, or some by name or number, as Clock=t,4=gx,5=gy,6=gz."
    )
