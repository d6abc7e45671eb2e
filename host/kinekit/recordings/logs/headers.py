"""What each column of a log holds, by the user's word, a known tool's row, or its name."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kinekit.errors import DataError, suggestion
from kinekit.recordings.logs.cells import count_numbers, stamps_of
from kinekit.recordings.logs.clock_columns import find_clocks, wanders
from kinekit.recordings.logs.doubts import Doubt, DoubtError, columns_flag, flag
from kinekit.recordings.logs.guessing import guess_columns
from kinekit.recordings.logs.layout import Layout
from kinekit.recordings.logs.names import Meaning, meaning, split_unit
from kinekit.recordings.logs.sensor_columns import find_sensors
from kinekit.recordings.logs.sheets import Sheet
from kinekit.recordings.logs.tools import Tool, places, renamed
from kinekit.recordings.logs.unit_names import quantity_of

_UNNAMED = ("", "-", "_")
_MOST_NOTED = 6
_LEAST_JOINT_COLUMNS = 9  # a few columns that end in .x, .y and .z are no skeleton


class MisfitError(DataError):
    """The columns that the user names are not this sheet's."""


@dataclass(frozen=True)
class Header:
    """A column that is kept as text is just its name. `is_own` says that it is kinekit's format and units."""

    columns: list[Meaning | str]
    is_own: bool
    tool: Tool | None
    notes: list[str]

    @property
    def quantities(self) -> set[str]:
        """Of its readings."""
        return {each.quantity for each in self.columns if not isinstance(each, str)} - {"time"}


def read_header(sheet: Sheet, layout: Layout, columns: Sequence[str] | None, tools: Sequence[Tool]) -> Header:
    names = layout.header
    tool = next((each for each in tools if each.wrote(sheet.own_name, layout.titles, names)), None)
    by_user = _by_user(sheet, layout, columns or ())
    tool = None if len(by_user) == len(names) else tool
    taken = {split_unit(name)[0] for name in by_user.values()}
    given = {
        at: name
        for at, name in renamed(names, tool.columns if tool else {}).items()
        if split_unit(name)[0] not in taken
    }
    given |= by_user
    meanings = [meaning(name, sheet.quantity) for name in names]
    for at, name in given.items():
        meanings[at] = _named(name, names[at], tool.name if tool and at not in by_user else "--columns", sheet)
    has_t = any(name in ("t", "T") and not wanders(stamps_of(layout.column(at))[0]) for at, name in enumerate(names))
    is_own = has_t and not given and any(each and each.quantity != "time" for each in meanings)
    notes = [f"a log of {tool.name}"] if tool else []
    if not is_own:
        found = find_sensors(names, meanings, set(given))
        news = [f"{new.key} is {names[at][:60]}" for at, new in found.items() if new and _is_news(new, meanings[at])]
        notes += news[:_MOST_NOTED]
        is_own = has_t and not given and not found
        meanings = [found.get(at, each) for at, each in enumerate(meanings)]
    if not is_own:
        clocks = find_clocks(layout, meanings, set(given))
        notes += [f"t is {names[at][:60]}" for at, new in clocks.items() if new and new.key == "t" and len(clocks) > 1]
        meanings = _without_stray_joints([clocks.get(at, each) for at, each in enumerate(meanings)])
    meanings = _without_rivals(meanings, set(given))
    if sheet.separator and not (is_own or by_user) and any(each and each.quantity != "time" for each in meanings):
        _require_values_for_names(sheet, layout, meanings)
    names = [given.get(at, name) for at, name in enumerate(names)]
    return Header(_with_texts(sheet, names, meanings, columns), is_own, tool, notes)


def _by_user(sheet: Sheet, layout: Layout, columns: Sequence[str]) -> dict[int, str]:
    """The user names every column in order, or some as OLD=NEW."""
    names = layout.header
    if all("=" in each for each in columns):
        pairs = {
            old.strip()[:100] or "?": new.strip()[:100] or "-" for old, _, new in (c.rpartition("=") for c in columns)
        }
        for pattern in (pattern for pattern in pairs if not any(places(pattern, names))):
            advice = suggestion(pattern, names) if any(names) else f"Its {len(names)} columns have only numbers."
            raise MisfitError(f"{sheet.name} has no column {pattern!r}. {advice}")
        return renamed(names, pairs)
    if not len(names) <= len(columns) <= max(map(len, [names, *layout.body[:1]])):
        raise MisfitError(f"{sheet.name} has {len(names)} columns, and --columns names {len(columns)}.")
    return dict(enumerate(columns[: len(names)]))


def _require_values_for_names(sheet: Sheet, layout: Layout, meanings: list[Meaning | None]) -> None:
    """A logger that lost a column from its rows, and not from its header, has shifted those after it."""
    if not layout.body[1:] or not any(meanings[len(layout.body[0]) :]):
        return
    width = max((len(cells) for _, cells in sheet.head[layout.start :] if count_numbers(cells) > 2), default=0)
    if not width or not any(meanings[width:]):
        return
    keys = [each.key if each else "-" for each in meanings[:width]]
    guess = guess_columns(replace(layout, header=[""] * width)) or ["-"] * width
    if "ax" in guess and keys[guess.index("ax")] == "ax":  # so far the names hold, and the rest must be borne out
        end = guess.index("az") + 1
        guess = [*keys[:end], *(new if new == old else "-" for new, old in zip(guess[end:], keys[end:], strict=True))]
    cause = f"its header has {len(meanings)} names, and its rows have only {width} values"
    names = ",".join(guess + ["-"] * (len(meanings) - width))
    doubt = Doubt(cause, flag("columns", names), "That is a guess from the values, so check it.")
    if "ax" not in guess:
        doubt = Doubt(cause, "", "Correct the header, or name each column with --columns, with - for those it lacks.")
    raise DoubtError(sheet.name, [doubt])


def _named(name: str, old_name: str, source: str, sheet: Sheet) -> Meaning | None:
    """A unit in the file's header outranks a tool's, and is outranked by one that the user gives with the name."""
    if not (found := meaning(name, sheet.quantity)) or found.quantity == "other":
        return found
    if sheet.holds in ("accel", "gyro") and found.key in ("ax", "ay", "az", "gx", "gy", "gz"):
        found = replace(
            found, quantity=sheet.holds, key=sheet.holds[0] + found.key[1]
        )  # one name serves each kind of row
    _, stated = split_unit(old_name[:100].casefold())
    is_unit = stated and (quantity_of(stated) or "/" in stated or stated == "counts")
    if is_unit and found.quantity != "quaternion" and not (found.unit and source == "--columns"):
        return replace(found, unit=stated)
    return replace(found, unit_source=source)


def _is_news(new: Meaning, old: Meaning | None) -> bool:
    return new.key.endswith(("ax", "gx")) and (old is None or old.key != new.key)


def _without_stray_joints(meanings: list[Meaning | None]) -> list[Meaning | None]:
    joints = [each.key for each in meanings if each and each.quantity == "other" and each.key.count(".") == 1]
    is_body = len(joints) >= _LEAST_JOINT_COLUMNS or any(key.endswith((".mcp", ".pip")) for key in joints)
    return [None if each and each.quantity == "other" and not is_body else each for each in meanings]


def _without_rivals(meanings: list[Meaning | None], given: set[int]) -> list[Meaning | None]:
    """Of the columns that mean the same, a named one wins, then a plain one. Of clocks, the first of the best rank."""

    def standing(at: int, each: Meaning) -> tuple[bool, bool, int, int]:
        return at not in given, not each.is_plain, each.rank, at if each.quantity == "time" else 0

    best: dict[str, tuple[bool, bool, int, int]] = {}
    for at, each in enumerate(meanings):
        if each:
            best[each.key] = min(standing(at, each), best.get(each.key, standing(at, each)))
    return [each if each and standing(at, each) == best[each.key] else None for at, each in enumerate(meanings)]


def _with_texts(
    sheet: Sheet, names: list[str], meanings: list[Meaning | None], given: Sequence[str] | None
) -> list[Meaning | str]:
    """Each column of text gets a name that is its own, and that a recording does not take for a reading's."""
    keys = [
        each.key if each else "label" if name.casefold() == "label" else ""
        for name, each in zip(names, meanings, strict=True)
    ]
    for key in (key for key, count in Counter(keys).items() if key and count > 1):
        others = {at: "-" for at in range(keys.index(key) + 1, len(keys)) if keys[at] == key}
        doubt = Doubt(
            f"it has two columns named {key!r}, or that mean it", columns_flag(given, others), "That takes the first."
        )
        raise DoubtError(sheet.name, [doubt])
    columns: list[Meaning | str] = []
    for at, (name, each, key) in enumerate(zip(names, meanings, keys, strict=True), 1):
        found = meaning(name)
        name = key or (f"column{at}" if name in _UNNAMED else f"unused_{name}" if found and found.is_plain else name)
        columns.append(each or (f"{name}_{at}" if name in columns else name))
    return columns
