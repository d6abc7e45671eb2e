"""Which columns of another tool's log are the readings, and of how many sensors."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kinekit.recordings.logs.names import LESSER_WORDS, Meaning, key_of, loose_name, words_of

_AXIS_SETS = ("xyz", "012", "123")
_TOTAL = re.compile("total|includ|with.?grav", re.IGNORECASE)


@dataclass(frozen=True)
class _Triple:
    """The x, y and z of one quantity, by place. Of a sensor's triples, the one of the lowest `standing` is read."""

    quantity: str
    sensor: tuple[str, ...]
    standing: int
    columns: dict[int, Meaning]


def find_sensors(names: Sequence[str], exact: Sequence[Meaning | None], given: set[int]) -> dict[int, Meaning | None]:
    """What differs from the `exact` meanings. A quantity that was `given` by name is left as it is."""
    settled = {each.quantity for at, each in enumerate(exact) if each and (at in given or "." in each.key)}
    triples = [each for each in _triples(names, exact, given) if each.quantity not in settled]
    best: dict[str, dict[tuple[str, ...], _Triple]] = defaultdict(dict)
    for each in sorted(triples, key=lambda each: each.standing):
        best[each.quantity].setdefault(each.sensor, each)
    accels, gyros = best["accel"], best["gyro"]
    whole = [sensor for sensor in accels if sensor in gyros] if accels and gyros else list(accels or gyros)
    changes: dict[int, Meaning | None] = {at: None for each in triples for at in each.columns}
    if len(whole) > 1 and not settled & {"accel", "gyro"}:
        for sensor, name in zip(whole, sensor_names(whole), strict=True):
            for triple in filter(None, (accels.get(sensor), gyros.get(sensor))):
                changes |= {at: replace(each, key=f"{name}.{each.key}") for at, each in triple.columns.items()}
        return changes
    for own in filter(None, best.values()):
        changes |= (own.get(whole[0] if whole else ()) or next(iter(own.values()))).columns
    return changes


def sensor_names(sensors: Sequence[tuple[str, ...]]) -> list[str]:
    """`imu0`, `left_wrist` or `sensor2`."""
    names = [re.sub(r"_(?=\d)(?<!\d_)", "", "_".join(words))[:40] or "1" for words in sensors]
    names = [f"sensor{name}" if name[0].isdecimal() else name for name in names]
    return names if len(set(names)) == len(names) else [f"sensor{n}" for n in range(1, len(names) + 1)]


def _triples(names: Sequence[str], exact: Sequence[Meaning | None], given: set[int]) -> list[_Triple]:
    groups: dict[tuple[str, tuple[str, ...], int, tuple[str, ...]], dict[str, tuple[int, Meaning]]] = defaultdict(dict)
    seen: Counter[str] = Counter()
    for at, (name, found) in enumerate(zip(names, exact, strict=True)):
        seen[name] += 1
        repeat = (str(seen[name]),) * (seen[name] > 1)  # the same names again are another sensor's
        total = -2 * bool(_TOTAL.search(name))
        if at in given:
            continue
        if (
            found
            and found.quantity in ("accel", "gyro", "gravity")
            and not (repeat and len(words_of(name)) == 1 == len(name))
        ):
            style = (re.sub("[xyz]", "", name.casefold().partition("(")[0]),) * _has_rival(found, exact)
            groups[found.quantity, repeat, total - found.is_plain, style].setdefault(found.key[-1], (at, found))
        elif loose := loose_name(name):
            standing = total + 1 + 4 * loose.lacks_gravity + len(LESSER_WORDS.intersection(loose.others))
            reading = Meaning(loose.quantity, "", loose.unit, rank=loose.lacks_gravity)
            groups[loose.quantity, loose.sensor + repeat, standing, loose.others].setdefault(loose.axis, (at, reading))
    triples = []
    for (quantity, sensor, standing, _), group in groups.items():
        if (axes := "".join(sorted(group))) in _AXIS_SETS:
            columns = zip("xyz", map(group.__getitem__, axes), strict=True)
            keyed = {at: replace(each, key=key_of(quantity, axis)) for axis, (at, each) in columns}
            triples.append(_Triple(quantity, sensor, standing, keyed))
    return triples


def _has_rival(found: Meaning, exact: Sequence[Meaning | None]) -> bool:
    return sum(each is not None and each.key == found.key for each in exact) > 1
