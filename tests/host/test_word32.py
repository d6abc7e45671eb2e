from array import array

import pytest

import kernels
from kinekit.simulation.guest import cpython
from kinekit.toolchain import word32

TRAPS = """
import micropython

@micropython.viper
def traps(words: ptr32, big: int) -> object:
    words[1] = words[0] >> 1
    words[2] = big * big >> 8
    words[3] = (65531 + big - big) << 16 >> 16
    words[4] += big * 20000
    words[4] >>= 4
    later = ptr32(uint(words) + 20)
    later[0] = later[0] // 2
"""
BEFORE = [-5, 0, 0, 0, 2_000_000_000, -7]
AFTER = [-5, -3, 1410065408 >> 8, -5, (4_000_000_000 - 2**32) >> 4, -4]


def test_both_boards_compute_with_32_bits(bench):
    bench.load({"traps.py": TRAPS})
    bench.run(f"import traps\nwords = array('i', {BEFORE})\ntraps.traps(words, 100000)")
    assert bench.evaluate("list(words)") == AFTER


def test_so_does_the_fallback():
    words = array("i", BEFORE)
    kernels.load(TRAPS, cpython.wrap).traps(words, 100000)
    assert list(words) == AFTER


def test_the_checking_runner_notices_an_overflow():
    with pytest.raises(OverflowError):
        kernels.load(TRAPS).traps(array("i", BEFORE), 100000)


def test_unsigned_numbers_are_refused():
    with pytest.raises(ValueError, match="addresses only"):
        word32.for_micropython("@micropython.viper\ndef f(x: int) -> int:\n return uint(x) >> 1")
