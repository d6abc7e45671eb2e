"""What a column's name says: its quantity, axis and unit."""

import functools
import itertools
import re
from dataclasses import dataclass
from typing import NamedTuple

from kinekit.recordings.logs.unit_names import UNIT_OF, canonical_unit, gain_of, quantity_of

_WORDS = {
    "accel": r"a|ac|(total)?acc(el+(er\w*?)?|e|l|s|els)?|acel(era\w*?)?|accélér\w*?|beschleunigung|加速度|ускорение",
    "gyro": r"g|gy|gyr|g[yi]ro(s[ck]\w*?|s|meter)?|ang(ular)?(vel(ocity)?|rate|speed)|rot(ation)?rate|omega"
    r"|drehrate|winkelgeschwindigkeit|角速度|陀螺仪|гироскоп",
    "quaternion": r"q|quat|quaternion",
    "gravity": r"grav|gravity|schwerkraft",
}
# The absolute clocks come first, since two files can share only those.
_TIMES = ["t", "epoch", "timestamp", "time", "datetime", "date", "sampletimefine", "millis", "micros", "seconds"]
_TIMES += ["elapsed", "secondselapsed", "elapsedtime", "ms", "zeit", "tempo", "temps", "tiempo", "rtctime"]
_TIME_WORD = re.compile(r"\w*(time(stamps?)?|stamp|zeit|时间)|ts?|cts|clock|epoch|elapsed|utc|ticks?|tiempo|tempo")
_NOT_A_CLOCK = {"delta", "dt", "diff", "interval", "duration", "zone", "step", "period", "offset", "latency"}
_DEVICE_WORDS = {"sensor", "device", "chip", "chiptime", "board", "imu"}
_HOST_WORDS = {"phone", "host", "received", "pc", "system", "logging", "arrival", "utc", "update"}
_WITHOUT_GRAVITY = {"linear", "lineare", "linéaire", "lineal", "lin", "user", "free", "dynamic", "body"}
_NOT_THE_READING = {"bias", "offset", "drift", "cov", "covariance", "var", "std", "mean", "min", "max", "angle"}
_NOT_THE_READING |= {"angular", "rms", "avg", "error", "integral", "delta", "clipping", "peak", "accuracy", "scale"}
_NOT_THE_READING |= {"rotated", "earth", "world", "global", "ned", "enu"}
# Words that tell one sensor's readings from each other, and not one sensor from another.
LESSER_WORDS = {"uncal", "uncalibrated", "raw", "filtered", "filt", "smooth", "smoothed", "high", "highg", "est"}
_IDLE_WORDS = {"axis", "channel", "data", "value", "values", "samples", "array", "cal", "calibrated", "total", "low"}
_IDLE_WORDS |= {"including", "with", "in", "of", "the", "along", "around", "sensor", "type"}
_LOOSE_UNITS = {"rad": "rad/s", "deg": "deg/s", "dps": "deg/s", "mdps": "mdps", "mg": "mg"}
_OTHER_SENSORS = r"magn|(?<![a-z])mag(?![a-z])|baro|pressure|orientation|location|gps|gnss|compass|rotation.?vector"
_PLAIN = re.compile(r"(.+\.)?([ag][xyz]|q[wxyz])", re.IGNORECASE)
_OTHER_NUMBER = re.compile(r".+\.([xyz]|mcp|pip|dip|confidence)")


@dataclass(frozen=True)
class Meaning:
    """`key` is the name in a recording. `is_plain` says that the file has that very name. A low `rank` wins."""

    quantity: str
    key: str
    unit: str | None = None
    is_plain: bool = False
    rank: int = 0
    unit_source: str = "its header"


class LooseName(NamedTuple):
    """`axis` is x, y, z or a digit. `others` are its other words, which may name the sensor."""

    quantity: str
    axis: str
    unit: str | None
    others: tuple[str, ...]

    @property
    def lacks_gravity(self) -> bool:
        return self.quantity == "accel" and not _WITHOUT_GRAVITY.isdisjoint(self.others)

    @property
    def sensor(self) -> tuple[str, ...]:
        unnaming = LESSER_WORDS | _WITHOUT_GRAVITY
        return tuple(word for word in self.others if word not in unnaming)


@functools.lru_cache(4096)
def meaning(name: str, holds: str | None = None) -> Meaning | None:
    """A bare axis has the quantity that its file `holds`, or else that of its unit."""
    if name.casefold() == "t":
        return Meaning("time", "t", is_plain=True)
    if plain := _PLAIN.fullmatch(name):
        quantity = {"a": "accel", "g": "gyro", "q": "quaternion"}[plain[2][0].lower()]
        return Meaning(quantity, name.lower(), is_plain=plain[2].islower() or plain[2].isupper() or bool(plain[1]))
    stem, unit = split_unit(name[:100].casefold())
    word = re.sub(r"[\W_]+|axis", "", stem)
    if word in _TIMES:
        unit = unit or ("us" if word == "sampletimefine" else canonical_unit(word.removesuffix("elapsed")))
        return Meaning("time", "t", _time_unit(unit), rank=_TIMES.index(word))
    if (axis := re.sub("values?|data", "", word)) in ("x", "y", "z"):
        quantity = holds or quantity_of(unit) or ""
        return Meaning(quantity, key_of(quantity, axis), unit) if quantity in ("accel", "gyro", "gravity") else None
    for quantity, words in _WORDS.items():
        axes = "[wxyz0-3]" if quantity == "quaternion" else "[xyz]"
        if match := re.fullmatch(f"(?:{words})(?P<last>{axes})|(?P<first>{axes})(?:{words})", word):
            axis = (match["last"] or match["first"]).translate(str.maketrans("0123", "wxyz"))
            prefix, _, _ = stem.rpartition(".")
            is_whole = not prefix or len(stem) - len(prefix) < 4
            return Meaning(quantity, key_of(quantity, axis), unit) if is_whole else None
    if "." in stem and (inner := _PLAIN.fullmatch(stem.strip())):
        return Meaning({"a": "accel", "g": "gyro", "q": "quaternion"}[inner[2][0]], inner[0], unit)
    return Meaning("other", name, is_plain=True) if _OTHER_NUMBER.fullmatch(name) else None


def words_of(name: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:100])
    return re.findall(r"[a-zß-ÿ]+|[^\W\d_a-zß-ÿ]+|\d+", parted.casefold())


@functools.lru_cache(4096)
def loose_name(name: str) -> LooseName | None:
    """Of a name that has a sensor's word and an axis among other words, or an axis and a sensor's unit."""
    stem, unit = split_unit(name[:100].strip())
    words = [part for word in words_of(stem) for part in _unglued(word)]
    for count in () if unit else range(min(len(words) - 2, 3), 0, -1):  # as in GyroXRadPerSec
        if quantity_of(found := canonical_unit("".join(words[-count:]))) in ("accel", "gyro"):
            words, unit = words[:-count], found
            break
    quantity, words = _take_quantity(words)
    letters, digits = ([word for word in words if word in axes] for axes in (("x", "y", "z"), ("0", "1", "2", "3")))
    if not quantity and letters and quantity_of(unit) in ("accel", "gyro"):
        quantity, words = quantity_of(unit), [word for word in words if word not in ("w", "as", "rate", "rotation")]
    if not quantity or len(letters) > 1 or not (letters or digits) or not _NOT_THE_READING.isdisjoint(words):
        return None
    if not unit and (word := next((each for each in words if gain_of(quantity, _LOOSE_UNITS.get(each))), None)):
        words, unit = [each for each in words if each != word], _LOOSE_UNITS[word]
    axis = (letters or digits)[-1]
    del words[len(words) - 1 - words[::-1].index(axis)]
    return LooseName(quantity, axis, unit, tuple(word for word in words if word not in _IDLE_WORDS))


def _unglued(word: str) -> list[str]:
    """`accx` is two words."""
    for stem, axis in ((word[:-1], word[-1]), (word[1:], word[0])):
        is_sensor = stem in ("w", "as") or _quantity_of_word(stem)
        if axis in "xyz" and is_sensor and not (len(word) > 2 and _quantity_of_word(word) and axis != word[-1]):
            return [stem, axis]
    return [word]


def _quantity_of_word(word: str) -> str | None:
    return next((q for q in ("accel", "gyro", "gravity") if re.fullmatch(_WORDS[q], word)), None)


def _take_quantity(words: list[str]) -> tuple[str | None, list[str]]:
    """And the words that are left. A lone `a` or `g` counts only before an axis, and where no longer word does."""
    if words[:2] == ["g", "y"] and any(word in ("x", "y", "z") for word in words[2:]):  # GyX1
        words = ["gyr", *words[2:]]
    singles = [((at, at + 1), _quantity_of_word(word[2:] and word)) for at, word in enumerate(words)]
    pairs = enumerate(itertools.pairwise(words))
    doubles = [
        ((at, at + 2), _quantity_of_word(one + two)) for at, (one, two) in pairs if one[2:] and not singles[at][1]
    ]
    found = [(span, quantity) for span, quantity in singles + doubles if quantity]
    found = found or [
        ((at, at + 1), q)
        for at, (word, following) in enumerate(itertools.pairwise(words))
        if following in ("x", "y", "z") and (q := _quantity_of_word(word))
    ]
    quantities = {quantity for _, quantity in found}
    if quantities == {"accel", "gravity"}:
        quantities = {"accel"} if {"including", "with"} & set(words) else {"gravity"}
    taken = {at for span, _ in found for at in range(*span)}
    return quantities.pop() if len(quantities) == 1 else None, [w for at, w in enumerate(words) if at not in taken]


def loose_clock(name: str) -> Meaning | None:
    """Of a name that has a word for time among others, or only a unit of time."""
    stem, unit = split_unit(name[:100].strip())
    words = words_of(stem)
    unit = _time_unit(unit) or next(
        filter(None, (_time_unit(UNIT_OF.get(word)) for word in reversed(words) if word != "samples")), None
    )
    is_named = any(map(_TIME_WORD.fullmatch, words)) or (unit not in (None, "samples") and len(words) <= 2)
    if not is_named or not _NOT_A_CLOCK.isdisjoint(words) or loose_name(name):
        return None
    remoteness = 3 if sensor_named(name) == "other" else 2 if _HOST_WORDS & {*words} else not _DEVICE_WORDS & {*words}
    return Meaning("time", "t", unit, rank=len(_TIMES) + remoteness)


def _time_unit(unit: str | None) -> str | None:
    return unit if unit == "samples" or gain_of("time", unit) else None


def sensor_named(text: str) -> str | None:
    """Which sensor the name of a file, a part or a kind of row speaks of: a quantity, or "other"."""
    text = text[:200].casefold()
    patterns = {"accel": r"acc(?!ur|ou|or|ess)|aceler|beschleun", "gyro": r"g[yi]ro|gyr|rotation.?rate|angular.?vel"}
    found = [quantity for quantity, pattern in patterns.items() if re.search(pattern, text)]
    if found:
        return found[0] if len(found) == 1 else None
    return "gravity" if "grav" in text else "other" if re.search(_OTHER_SENSORS, text) else None


def standing_of_part(name: str) -> int:
    """Low for the plainest reading of a sensor: the whole acceleration first, and the phone's own before a watch's."""
    if not sensor_named(name):
        return 1
    words = [word for word in words_of(name) if not sensor_named(word) and not word.isdecimal()]
    return (
        -1 if words == ["total"] else sum(1 + (word in _WITHOUT_GRAVITY) for word in words if word not in _IDLE_WORDS)
    )


def key_of(quantity: str, axis: str) -> str:
    return f"gravity_{axis}" if quantity == "gravity" else quantity[0] + axis


def split_unit(name: str) -> tuple[str, str | None]:
    """A unit in brackets that is not known stays as it is, so that it is not taken for none."""
    if match := re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*|m/\(s\^2\))[)\]]", name):
        is_axis = match[2].strip().casefold() in (*"xyz0123",)  # as in gyro[0]
        return (
            (f"{match[1]} {match[2]}", None) if is_axis else (match[1], canonical_unit(match[2]) or match[2].casefold())
        )
    for mark in re.finditer("[_ /]", name):
        stem, unit = name[: mark.start()].rstrip(), UNIT_OF.get(name[mark.end() :].casefold())
        if stem and unit not in (None, "counts", "samples") and (stem not in "xyz" or unit != "g"):
            return stem, unit
    return name, None
