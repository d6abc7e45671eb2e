"""The names of units. Any may have a factor in front, as `0.01deg/s` and `1/256g` have."""

import math
import re

STANDARD_GRAVITY = 9.80665
FULL_SCALE = 32_768
# How many seconds, g or degrees a second each is.
UNITS = {
    "time": {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9},
    "accel": {"g": 1, "m/s2": 1 / STANDARD_GRAVITY, "mg": 1e-3},
    "gyro": {"deg/s": 1, "rad/s": 180 / math.pi, "mdps": 1e-3},
}

_SPELLINGS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec millis millisec millisecond milliseconds",
    "us": "us µs μs usec micros microsecond microseconds",
    "ns": "ns nsec nanos nanosecond nanoseconds",
    "60s": "minutes",
    "g": "g gs g's",
    "mg": "mg millig milli-g",
    "m/s2": "m/s2 m/s^2 m/s² m/s/s ms-2 ms^-2 ms2 mps2 m_s2 m/(s^2) m/s**2 m/sec2 m/sec^2 m/sec/sec mss m_s_s m/ss",
    "0.01m/s2": "cm/s2 cm/s^2 cm/s²",
    "0.001m/s2": "mm/s2 mm/s^2 mm/s² mm/s/s",
    "0.3048m/s2": "ft/s2 ft/s^2 ft/s²",
    "deg/s": "deg/s °/s º/s dps deg/sec °/sec degrees/s degree/s degrees/second degs deg_s degs^-1 degs-1 degpersec "
    "deg_per_s deg_per_sec",
    "rad/s": "rad/s rad/sec rads rad_s radps rads^-1 rads-1 radians/s radpersec rad_per_s rad_per_sec",
    "mdps": "mdps mdeg/s",
    "0.01deg/s": "cdeg/s cdps",
    "0.001rad/s": "mrad/s",
    "6deg/s": "rpm",
    "counts": "counts count lsb lsbs raw adc bits",
    "samples": "samples",
}
UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_FACTOR = re.compile(r"(\d{1,9}(?:\.\d{1,12})?(?:e-?\d)?)(?:/(\d{1,9}))?(\D.*)")


def canonical_unit(text: str) -> str | None:
    bare = text[:40].casefold().replace(" ", "")
    if unit := UNIT_OF.get(bare) or UNIT_OF.get(bare := bare.strip("()[]<>")):
        return unit
    scaled = _FACTOR.fullmatch(bare)
    base = UNIT_OF.get(scaled[3]) if scaled else None
    return bare.removesuffix(scaled[3]) + base if scaled and base and any(base in u for u in UNITS.values()) else None


def gain_of(quantity: str, unit: str | None) -> float | None:
    """The seconds, g or degrees a second in a canonical unit. None if it is no unit of that quantity."""
    factor, base = 1.0, unit
    if scaled := _FACTOR.fullmatch(unit or ""):
        factor, base = float(scaled[1]) / (int(scaled[2] or 1) or math.inf), scaled[3]
    return factor * UNITS.get(quantity, {}).get(base or "", 0) or None


def quantity_of(unit: str | None) -> str | None:
    return next((quantity for quantity in UNITS if gain_of(quantity, unit)), None)


def counts_of_range(limit: float, quantity: str) -> str:
    """The unit of raw 16-bit counts."""
    return f"{limit:g}/{FULL_SCALE}{next(iter(UNITS[quantity]))}"


def in_words(unit: str) -> str:
    limit, is_range, base = unit.partition(f"/{FULL_SCALE}")
    return f"counts of ±{limit} {base}" if is_range else unit


def flag_for(quantity: str, unit: str) -> str:
    limit, is_range, _ = unit.partition(f"/{FULL_SCALE}")
    return f"--{quantity}-range {limit}" if is_range else f"--{quantity}-unit {unit}"
