"""The stage that makes a band on the other wrist, or upside down, read as one that is worn the usual way."""

from array import array

import micropython

from kinekit_fw.layout import FIRST_READING, READING_WORDS
from kinekit_fw.loop import Stage
from kinekit_fw.rig import Rig


@micropython.viper
def change_signs(sample: ptr32, signs: ptr32) -> object:
    for axis in range(int(READING_WORDS)):
        sample[int(FIRST_READING) + axis] *= signs[axis]


class Wearing(Stage):
    def __init__(self, rig: Rig) -> None:
        self._signs = array("i", rig.settings["worn_signs"])

    def step(self, sample: array[int]) -> bool:
        change_signs(sample, self._signs)
        return True
