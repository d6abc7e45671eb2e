"""Tables of words, and code that reads them in order."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from kinekit_codegen import program
from kinekit_codegen.program import Integers
from kinekit_codegen.thumb import DIRECTIVE

_WORDS_AT_ONCE = 3  # more would leave too few registers for the work on them


def module(what: str, constants: Iterable[str], body: str) -> str:
    """Of a classifier."""
    return program.module(what, [DIRECTIVE, *constants], "features: ptr32", body)


def as_words(halves: Integers) -> Integers:
    """Each two columns become one, with the second in the upper half."""
    padded = np.pad(halves, ((0, 0), (0, halves.shape[1] % 2)))
    return padded[:, ::2] | padded[:, 1::2] << 16


def taking(pointer: str, *names: str) -> str:
    """Code that reads the next words into these locals, and moves the pointer past them: one instruction, compiled."""
    loads = (f"{name} = {pointer}[{at}]\n" for at, name in enumerate(names))
    return f"{''.join(loads)}{pointer} = ptr32(uint({pointer}) + {4 * len(names)})"


def for_each_word(pointer: str, steps: Sequence[str]) -> str:
    """Each step is code for the next word at the pointer, which it calls `{word}`."""

    def lines() -> Iterator[str]:
        for first in range(0, len(steps), _WORDS_AT_ONCE):
            batch = {f"word{at}": step for at, step in enumerate(steps[first : first + _WORDS_AT_ONCE])}
            yield taking(pointer, *batch)
            yield from (step.format(word=name) for name, step in batch.items())

    return "\n".join(lines())
