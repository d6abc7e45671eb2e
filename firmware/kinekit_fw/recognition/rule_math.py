"""The arithmetic of compiled rules. Numbers are Q16, and saturate at ±16,000."""

from array import array

import micropython
from micropython import const

from kinekit_fw.motion.fixed import atan2, root

_WHOLE = const(16_000)
_LARGEST = const(16_000 << 16)
_VECTORS = array("i", (0, 0, 0, 0, 0, 0))


@micropython.viper
def multiply(a: int, b: int) -> int:
    sign = -1 if a ^ b < 0 else 1
    a = a if a > 0 else 0 - a
    b = b if b > 0 else 0 - b
    product = (a >> 16) * (b >> 16)
    if product >= _WHOLE:
        return sign * _LARGEST
    product = (product << 16) + (a >> 16) * (b & 65535) + (a & 65535) * (b >> 16)
    product += ((a & 65535) >> 1) * ((b & 65535) >> 1) + 8192 >> 14
    return sign * (product if product < _LARGEST else _LARGEST)


@micropython.viper
def divide(a: int, b: int) -> int:
    """0 if `b` is."""
    if not b:
        return 0
    sign = -1 if a ^ b < 0 else 1
    a = a if a > 0 else 0 - a
    b = b if b > 0 else 0 - b
    quotient = a // b
    if quotient >= _WHOLE:
        return sign * _LARGEST
    a -= quotient * b
    for _ in range(16):
        a <<= 1
        quotient <<= 1
        if a >= b:
            a -= b
            quotient += 1
    return sign * quotient


@micropython.viper
def square_root(a: int) -> int:
    """0 for a negative number."""
    shift = 8
    while shift and a > 0 and a < 1 << 28:
        a <<= 2
        shift -= 1
    return int(root(a)) << shift


@micropython.viper
def length(x: int, y: int, z: int) -> int:
    bits = (x if x > 0 else 0 - x) | (y if y > 0 else 0 - y) | (z if z > 0 else 0 - z)
    shift = 0
    while bits >> shift >= 1 << 14:
        shift += 1
    x >>= shift
    y >>= shift
    z >>= shift
    size = int(root(x * x + y * y + z * z)) << shift
    return size if size < _LARGEST else _LARGEST


@micropython.viper
def angle(ux: int, uy: int, uz: int, vx: int, vy: int, vz: int) -> int:
    """In degrees; 0 if a vector is."""
    w = ptr32(_VECTORS)
    w[0] = ux
    w[1] = uy
    w[2] = uz
    w[3] = vx
    w[4] = vy
    w[5] = vz
    for start in range(0, 6, 3):
        bits = 0
        for at in range(start, start + 3):
            bits |= w[at] if w[at] > 0 else 0 - w[at]
        shift = 0
        while bits >> shift >= 1 << 13:
            shift += 1
        for at in range(start, start + 3):
            w[at] >>= shift
    sine = length(w[1] * w[5] - w[2] * w[4], w[2] * w[3] - w[0] * w[5], w[0] * w[4] - w[1] * w[3])
    return int(atan2(sine, w[0] * w[3] + w[1] * w[4] + w[2] * w[5]))
