"""The three-link finger of Lemak et al.: a sensor on each of the first two links, and the last joint coupled."""

from array import array

import micropython
from micropython import const

from kinekit_fw.layout import FIRST_READING, READING_WORDS
from kinekit_fw.motion.fixed import SINES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A sensor's flags, as `hand` sets them.
_PRESENT = const(1)
_UNSURE = const(2)
_OFFSET_SHIFT = const(2)

# The state array. Angles are in degrees times 65,536.
MCP = const(0)
PIP = const(1)
DIP = const(2)
CONFIDENCE = const(3)  # 0 to 1,024
_SENSORS = const(4)  # the two sensors' numbers, 0 where there is none
_LIMITS = const(6)  # lowest and highest MCP, then PIP
_COUPLING = const(10)  # DIP over PIP, Q8
_LEAD = const(11)  # the angle that a count of rate turns in the sensor's delay, Q6
_PLANE = const(12)  # from the hand's frame to the finger's, by rows, Q12
_LAST_RATES = const(21)  # of the hand, the first link and the second
_SIZE = const(30)

# Typical distances in millimetres. They matter only in quick movement.
_HAND_TO_KNUCKLE_MM = const(35)
_FIRST_LINK_MM = const(45)
_FIRST_SENSOR_MM = const(22)
_SECOND_SENSOR_MM = const(12)

_LOWEST_ANGLE = const(-90 << 16)  # angles wrap here, well away from any joint's range
_TURN = const(360 << 16)
_SURE = const(64)
_NO_LIMITS = (-360, 360, -360, 360)


@micropython.viper
def _observe(state: ptr32, seen: ptr32, frame: ptr32, flags: ptr8, dt_us: int, parts: object) -> object:
    """Tell each link's filter what its sensor and the hand's have felt. kinekit_fw.motion.filters describes `seen`."""
    hand = ptr32(uint(frame) + 4 * int(FIRST_READING))
    x = hand[0]
    y = hand[1]
    z = hand[2]
    hand_x = state[_PLANE] * x + state[_PLANE + 1] * y + state[_PLANE + 2] * z + 0x2000 >> 14
    knuckle_y = state[_PLANE + 3] * x + state[_PLANE + 4] * y + state[_PLANE + 5] * z + 0x2000 >> 14
    knuckle_z = state[_PLANE + 6] * x + state[_PLANE + 7] * y + state[_PLANE + 8] * z + 0x2000 >> 14
    x = state[_PLANE] * hand[3] + state[_PLANE + 1] * hand[4] + state[_PLANE + 2] * hand[5] + 0x800 >> 12
    y = state[_PLANE + 3] * hand[3] + state[_PLANE + 4] * hand[4] + state[_PLANE + 5] * hand[5] + 0x800 >> 12
    z = state[_PLANE + 6] * hand[3] + state[_PLANE + 7] * hand[4] + state[_PLANE + 8] * hand[5] + 0x800 >> 12
    # From a change of rate to acceleration across a link, Q20 g for each millimetre from its joint.
    per_change = (227_840 << 2) // dt_us if dt_us >= 500 else 0
    swung = 0
    seen_array = parts[0]  # type: ignore[index]
    step = parts[1]  # type: ignore[index]
    for link in range(3):  # the hand counts as link 0
        sensor = 0
        means = ptr32(uint(seen) + 48)
        if link:
            sensor = state[_SENSORS - 1 + link]
            if not (sensor and flags[sensor]):
                continue
            reading = ptr32(uint(hand) + 4 * int(READING_WORDS) * sensor)
            means = ptr32(uint(seen) + 36)
            x = reading[3]
            y = reading[4]
            z = reading[5]
        # Both sides of a difference are rounded alike, so flooring the means adds no drift.
        last = ptr32(uint(state) + 4 * _LAST_RATES + 12 * link)
        across = (x - last[0]) * per_change >> 6
        means[0] = x + last[0] >> 1
        means[1] = y + last[1] >> 1
        means[2] = z + last[2] >> 1
        last[0] = x
        last[1] = y
        last[2] = z
        # Their equation 2: the swing along and across the link.
        x >>= 6
        z >>= 6
        along = 0 - ((x * x + z * z >> 7) * 509 >> 9)
        if across + (1 << 18) >> 19:
            across = 1 << 18 if across > 0 else -1 << 18
        if not link:
            knuckle_y += along * _HAND_TO_KNUCKLE_MM >> 8
            knuckle_z += across * _HAND_TO_KNUCKLE_MM >> 8
            continue

        reach_mm = _FIRST_SENSOR_MM if link == 1 else _SECOND_SENSOR_MM
        size = (across if across > 0 else 0 - across) - along
        x = seen[12] - seen[9]  # flexion turns about -x
        seen[0] = (((x >> 8) * dt_us + ((x & 255) * dt_us + 128 >> 8)) * 16 + 62) // 125
        seen[1] = swung + (size * reach_mm >> 4)
        seen[2] = flags[sensor] >> _OFFSET_SHIFT
        seen[3] = reading[0] + 2 >> 2
        seen[4] = (reading[1] << 6) - along * reach_mm + 128 >> 8
        seen[5] = (reading[2] << 6) - across * reach_mm + 128 >> 8
        seen[6] = hand_x
        seen[7] = knuckle_y
        seen[8] = knuckle_z
        seen[17] = along >> 2
        seen[18] = across >> 2
        x = seen[3] + 0x4000 | seen[4] + 0x4000 | seen[5] + 0x4000 | hand_x + 0x4000
        if (x | knuckle_y + 0x4000 | knuckle_z + 0x4000 | size >> 1 | seen[1] >> 3) >> 15:
            _limit(seen_array)

        filter_array = parts[1 + link]  # type: ignore[index]
        filter_state = ptr32(filter_array)
        if (flags[0] | flags[sensor]) & _UNSURE:
            filter_state[1] = 0
        step(filter_array, seen_array, dt_us)
        x = filter_state[0]
        # An angle that nothing has confirmed stays continuous, for it may have begun anywhere.
        if (x < _LOWEST_ANGLE or x >= _LOWEST_ANGLE + _TURN) and (
            filter_state[1] > _SURE or x > _TURN or x < 0 - _TURN
        ):
            filter_state[0] = (x - _LOWEST_ANGLE) % _TURN + _LOWEST_ANGLE

        if link == 1:  # the second link rides on the end of this one
            sines = ptr32(uint(ptr32(SINES)) + 4 * ((x + 0x8000 >> 16) % 360))
            swung = size * _FIRST_LINK_MM >> 4
            along = along * _FIRST_LINK_MM >> 10
            across = across * _FIRST_LINK_MM >> 10
            knuckle_y += along * sines[90] + across * sines[0] >> 12
            knuckle_z += across * sines[90] - along * sines[0] >> 12


@micropython.viper
def _limit(seen: ptr32) -> object:
    """After a blow, bring the accelerations within 4 g."""
    if seen[1] > 4 << 16:
        seen[1] = 4 << 16
    for place in range(3, 11):
        at = place if place < 9 else place + 8
        seen[at] = 0x3FFF if seen[at] > 0x3FFF else -0x4000 if seen[at] < -0x4000 else seen[at]


@micropython.viper
def _join(state: ptr32, flags: ptr8, first: ptr32, second: ptr32) -> object:
    """From the links' angles to the joints'. With one sensor, the two joints are taken to bend alike."""
    has_first = state[_SENSORS] > 0 and flags[state[_SENSORS]] & _PRESENT > 0
    has_second = state[_SENSORS + 1] > 0 and flags[state[_SENSORS + 1]] & _PRESENT > 0
    if not (has_first or has_second):
        state[CONFIDENCE] = 0
        return None
    mcp = first[0] if has_first else second[0] >> 1
    pip = second[0] - mcp if has_second else mcp
    if has_second and second[1] > _SURE and (pip < _LOWEST_ANGLE or pip >= _LOWEST_ANGLE + _TURN):
        pip = (pip - _LOWEST_ANGLE) % _TURN + _LOWEST_ANGLE
    flexion = mcp + pip
    mcp = state[_LIMITS] if mcp < state[_LIMITS] else state[_LIMITS + 1] if mcp > state[_LIMITS + 1] else mcp
    pip = flexion - mcp if has_second else pip
    pip = state[_LIMITS + 2] if pip < state[_LIMITS + 2] else state[_LIMITS + 3] if pip > state[_LIMITS + 3] else pip
    first[2] = mcp - first[0]
    second[2] = mcp + pip - flexion if has_second else mcp + pip - second[0]

    confidence = first[1] if has_first and (first[1] < second[1] or not has_second) else second[1]
    if state[_SENSORS] and state[_SENSORS + 1] and not (has_first and has_second):
        confidence = confidence + 1 >> 1
    state[CONFIDENCE] = confidence if flags[0] & _PRESENT else confidence + 3 >> 2

    # The sensor's low-pass delays the movement, so the angles are carried that far ahead.
    lead = state[_LEAD]
    if has_first:
        mcp += (state[_LAST_RATES] - state[_LAST_RATES + 3]) * lead >> 6
        pip += (state[_LAST_RATES + 3] - state[_LAST_RATES + 6]) * lead >> 6 if has_second else 0
    mcp = state[_LIMITS] if mcp < state[_LIMITS] else state[_LIMITS + 1] if mcp > state[_LIMITS + 1] else mcp
    pip = state[_LIMITS + 2] if pip < state[_LIMITS + 2] else state[_LIMITS + 3] if pip > state[_LIMITS + 3] else pip
    state[MCP] = mcp
    state[PIP] = pip
    state[DIP] = (pip >> 8) * state[_COUPLING]


@micropython.viper
def step_fingers(fingers: object, count: int, frame: object, flags: object, dt_us: int) -> object:
    """`fingers` has each one's `parts`."""
    for number in range(count):
        parts = fingers[number]  # type: ignore[index]
        state = parts[4]
        _observe(state, parts[0], frame, flags, dt_us, parts)
        _join(state, flags, parts[2], parts[3])


class Finger:
    def __init__(self, sensors: list[int], plane: list[int], settings: dict[str, Any], step: Any, size: int) -> None:
        """`step` and the `size` of its state are those of a module of kinekit_fw.motion.filters."""
        limits = [degrees << 16 for degrees in settings["limits_deg"] or _NO_LIMITS]
        constants = sensors + limits + [settings["coupling_q8"], settings["lead_us"] * 4 // 125] + plane
        self.state = array("i", [0] * _SENSORS + constants + [0] * (_SIZE - _LAST_RATES))
        first, second = (array("i", [0] * size) for _ in range(2))
        self.parts = (array("i", [0] * 19), step, first, second, self.state)
        self._alone = (self.parts,)

    def step(self, frame: array[int], flags: bytearray, dt_us: int) -> None:
        step_fingers(self._alone, 1, frame, flags, dt_us)
