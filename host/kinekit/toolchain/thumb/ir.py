"""A kernel as a list of instructions on 32-bit words. They run in order, so no later pass needs Python's rules.

| Operation               | Results        | Operands             | Label            |
|-------------------------|----------------|----------------------|------------------|
| move, constant          | a variable     | a value              |                  |
| + - * & | ^ << >> >>>   | a variable     | two values           |                  |
| address                 | a variable     |                      | a table          |
| load1, load2, load4     | a variable     | base, offset (bytes) |                  |
| store1, store2, store4  |                | base, offset, value  |                  |
| parameters              | each of them   |                      |                  |
| call, callback          | one, or none   | the arguments        | what is called   |
| return                  |                | one, or none         |                  |
| keep                    |                | an object            | its local        |
| label, jump             |                |                      | the label        |
| one of `OPPOSITES`      |                | two values           | where, if true   |
| loop                    |                |                      | the loop's end   |

`>>>` brings in zeros. A `callback` is a call that may run Python code. `keep` shows an object to the garbage collector
until the kernel returns. `loop` stands before the only way into a loop, and the next label is that loop's top.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Place(NamedTuple):
    """A register, or a word of one of a frame's areas."""

    area: str
    number: int


Variable = str | Place
Operand = Variable | int

COMMUTATIVE = frozenset(("+", "*", "&", "|", "^"))
SHIFTS = frozenset(("<<", ">>", ">>>"))
PURE = COMMUTATIVE | SHIFTS | {"-", "move", "constant", "address"}
CALLS = frozenset(("call", "callback"))
OPPOSITES = {"eq": "ne", "lt": "ge", "gt": "le", "ltu": "geu", "gtu": "leu"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()}


@dataclass(frozen=True, slots=True)
class Instruction:
    operation: str
    results: tuple[Variable, ...] = ()
    operands: tuple[Operand, ...] = ()
    label: str = ""
    frequency: float = 1  # a guess at how often it runs in a call

    @property
    def reads(self) -> list[Variable]:
        return [each for each in self.operands if not isinstance(each, int)]

    @property
    def is_branch(self) -> bool:
        return self.operation == "jump" or self.operation in OPPOSITES

    @property
    def falls_through(self) -> bool:
        return self.operation not in ("jump", "return")

    def but(self, operation: str, results: tuple[Variable, ...], *operands: Operand) -> "Instruction":
        """Another instruction, which runs as often as this one."""
        return Instruction(operation, results, operands, "", self.frequency)

    def renamed(self, results: Mapping[Variable, Variable], reads: Mapping[Variable, Variable]) -> "Instruction":
        operands = tuple([each if isinstance(each, int) else reads.get(each, each) for each in self.operands])
        written = tuple([results.get(each, each) for each in self.results])
        return Instruction(self.operation, written, operands, self.label, self.frequency)


Body = list[Instruction]


def word(number: int) -> int:
    """Its low 32 bits, signed."""
    return (number + (1 << 31)) % (1 << 32) - (1 << 31)
