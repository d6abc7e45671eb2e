"""Discrete HMMs on a codebook of Euler angles, after Sawicki, Daunoraviciene and Griskevicius."""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import atan2, root
from kinekit_fw.recognition.hmms import Hmms
from kinekit_fw.recognition.trail import Trail

_STATES = const(4)
_HALF_TURN = const(180 << 8)
_IMPOSSIBLE = const(1 << 29)


@micropython.viper
def euler(ring: ptr16, frame: int, angles: ptr32) -> object:
    """Yaw, pitch and roll, in 256ths of a degree."""
    w = ring[5 * frame] - 32768
    x = ring[5 * frame + 1] - 32768
    y = ring[5 * frame + 2] - 32768
    z = ring[5 * frame + 3] - 32768
    side = w * x + y * z >> 13
    up = 16384 - (x * x + y * y >> 13)
    angles[0] = int(atan2(w * z + x * y >> 13, 16384 - (y * y + z * z >> 13))) >> 8
    angles[1] = int(atan2(w * y - x * z >> 13, root(side * side + up * up))) >> 8
    angles[2] = int(atan2(side, up)) >> 8


@micropython.viper
def symbol(angles: ptr32, heading: int, levels: int, roll_levels: int) -> int:
    """Numbered densely from 1. Near the poles, roll is left out."""
    yaw = (angles[0] - heading + _HALF_TURN) % (2 * _HALF_TURN) * levels // _HALF_TURN
    pitch = (angles[1] + _HALF_TURN // 2) * levels // _HALF_TURN
    roll = (angles[2] + _HALF_TURN) % (2 * _HALF_TURN) * roll_levels // (2 * _HALF_TURN)
    ring = 0 if pitch <= 0 else 1 if pitch >= levels - 1 else 2 + (pitch - 1) * roll_levels + roll
    return 1 + 2 * levels * ring + yaw


@micropython.viper
def _viterbi(table: ptr16, start: int, rows: ptr16, count: int, costs: ptr32) -> int:
    """A gesture's table is rows of four costs: of starting, of leaving each state, then of each known symbol."""
    table = ptr16(uint(table) + start)
    for frame in range(count):
        for state in range(_STATES):
            cost = _IMPOSSIBLE if frame else table[state]
            for before in range(_STATES if frame else 0):
                trial = costs[before] + table[_STATES * (1 + before) + state]
                cost = trial if trial < cost else cost
            costs[_STATES + state] = cost + table[_STATES * (_STATES + rows[frame]) + state]
        for state in range(_STATES):
            costs[state] = costs[_STATES + state]
    cost = _IMPOSSIBLE
    for state in range(_STATES):
        cost = costs[state] if costs[state] < cost else cost
    return cost // count


class CodebookHmms(Hmms):
    def __init__(
        self, table: bytes, places: bytes, levels: int, roll_levels: int, gates: tuple[tuple[int, int], ...]
    ) -> None:
        """`places` has two bytes for each symbol: its number among the known ones from 1, or 0."""
        super().__init__(gates)
        self._table = table
        self._places = places
        self._levels = levels
        self._roll_levels = roll_levels
        self._rows = array("H", bytearray(2048))
        self._count = 0
        self._angles = array("i", (0, 0, 0))
        self._costs = array("i", bytearray(8 * _STATES))

    def _observe(self, trail: Trail, first: int, count: int) -> bool:
        self._count = count
        euler(trail.ring, first, self._angles)
        heading = self._angles[0]
        for frame in range(count):
            euler(trail.ring, first + frame & trail.mask, self._angles)
            at = 2 * symbol(self._angles, heading, self._levels, self._roll_levels)
            self._rows[frame] = self._places[at] | self._places[at + 1] << 8
            if not self._rows[frame]:
                return False
        return True

    def _cost(self, gesture: int) -> int:
        start = gesture * (len(self._table) // len(self.gates))
        return _viterbi(self._table, start, self._rows, self._count, self._costs)
