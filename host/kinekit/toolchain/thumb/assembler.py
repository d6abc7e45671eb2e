"""Encodes the ARMv6-M instructions that kernels need, and gives each branch the shortest form that reaches."""

import struct
from dataclasses import dataclass

from kinekit.toolchain.thumb.tree import OPPOSITES

SP, LR = 13, 14

_CONDITIONS = {"eq": 0, "ne": 1, "cs": 2, "cc": 3, "hi": 8, "ls": 9, "ge": 10, "lt": 11, "gt": 12, "le": 13}
# An instruction's code, then the lowest bit and the width of each operand. A name that ends in i takes a number.
_TWO, _THREE, _SHORT, _LONG = ((0, 3), (3, 3)), ((0, 3), (3, 3), (6, 3)), ((0, 3), (3, 3), (6, 5)), ((8, 3), (0, 8))
_FORMS = {
    "lsli": (0x0000, _SHORT),
    "lsri": (0x0800, _SHORT),
    "asri": (0x1000, _SHORT),
    "add": (0x1800, _THREE),
    "sub": (0x1A00, _THREE),
    "add3i": (0x1C00, _THREE),
    "sub3i": (0x1E00, _THREE),
    "movi": (0x2000, _LONG),
    "cmpi": (0x2800, _LONG),
    "addi": (0x3000, _LONG),
    "subi": (0x3800, _LONG),
    "and": (0x4000, _TWO),
    "eor": (0x4040, _TWO),
    "lsl": (0x4080, _TWO),
    "lsr": (0x40C0, _TWO),
    "asr": (0x4100, _TWO),
    "neg": (0x4240, _TWO),
    "cmp": (0x4280, _TWO),
    "orr": (0x4300, _TWO),
    "mul": (0x4340, _TWO),
    "bx": (0x4700, ((3, 4),)),
    "str": (0x5000, _THREE),
    "strh": (0x5200, _THREE),
    "strb": (0x5400, _THREE),
    "ldr": (0x5800, _THREE),
    "ldrh": (0x5A00, _THREE),
    "ldrb": (0x5C00, _THREE),
    # Offsets count items, not bytes.
    "stri": (0x6000, _SHORT),
    "ldri": (0x6800, _SHORT),
    "strbi": (0x7000, _SHORT),
    "ldrbi": (0x7800, _SHORT),
    "strhi": (0x8000, _SHORT),
    "ldrhi": (0x8800, _SHORT),
    "str_sp": (0x9000, _LONG),
    "ldr_sp": (0x9800, _LONG),
    "adr": (0xA000, _LONG),
    "add_sp": (0xB000, ((0, 7),)),
    "sub_sp": (0xB080, ((0, 7),)),
    "uxth": (0xB280, _TWO),
    "uxtb": (0xB2C0, _TWO),
    "push_lr": (0xB500, ((0, 8),)),
    "pop_pc": (0xBD00, ((0, 8),)),
}


@dataclass
class _Jump:
    """A far one is a `bl`, which every kernel can afford, since it has saved lr."""

    label: str
    condition: str | None = None
    least_bytes: int = 2

    def encoded(self, at: int, target: int) -> bytes:
        distance = target - at - 4
        if self.condition and self.least_bytes == 2 and -256 <= distance < 256:
            return _halves(0xD000 | _CONDITIONS[self.condition] << 8 | distance >> 1 & 0xFF)
        if self.condition:
            far = _Jump(self.label, None, max(self.least_bytes - 2, 2)).encoded(at + 2, target)
            return _halves(0xD000 | _CONDITIONS[OPPOSITES[self.condition]] << 8 | len(far) // 2 - 1) + far
        if self.least_bytes == 2 and -2048 <= distance < 2048:
            return _halves(0xE000 | distance >> 1 & 0x7FF)
        return _halves(0xF000 | distance >> 12 & 0x7FF, 0xF800 | distance >> 1 & 0x7FF)


class Assembler:
    def __init__(self) -> None:
        self._items: list[
            bytes | _Jump | str | None
        ] = []  # a str is a label, and None aligns to a word with what does nothing
        self._label_count = 0

    def emit(self, name: str, *operands: int) -> None:
        code, fields = _FORMS[name]
        for operand, (lowest, width) in zip(operands, fields, strict=True):
            assert 0 <= operand < 1 << width, (name, operands)
            code |= operand << lowest
        self._items.append(_halves(code))

    def move(self, target: int, source: int) -> None:
        if target != source:
            self._items.append(_halves(0x4600 | target >> 3 << 7 | source << 3 | target & 7))

    def constant(self, register: int, number: int) -> None:
        """A byte at a time, which for most is no longer than a literal, and needs no pool within reach."""
        if number < 0:
            self.constant(register, -number)
            self.emit("neg", register, register)
        elif number < 256:
            self.emit("movi", register, number)
        elif number & 0xFF and number >> (number & -number).bit_length() - 1 > 0xFF:
            self.constant(register, number & ~0xFF)
            self.emit("addi", register, number & 0xFF)
        else:
            zeros = (number & -number).bit_length() - 1
            self.constant(register, number >> zeros)
            self.emit("lsli", register, register, zeros)

    def new_label(self) -> str:
        self._label_count += 1
        return str(self._label_count)

    def label(self, name: str) -> None:
        self._items.append(name)

    def jump(self, label: str, condition: str | None = None) -> None:
        self._items.append(_Jump(label, condition))

    def call(self, label: str) -> None:
        self._items.append(_Jump(label, None, 4))

    def align(self) -> None:
        self._items.append(None)

    def data(self, content: bytes) -> None:
        self._items.append(content + bytes(len(content) % 2))

    def code(self) -> bytes:
        """Branches only ever grow, so this comes to an end."""
        while True:
            places, labels = self._layout()
            pieces, has_grown = [], False
            for item, at in zip(self._items, places, strict=True):
                if isinstance(item, _Jump):
                    pieces.append(item.encoded(at, labels[item.label]))
                    has_grown |= len(pieces[-1]) > item.least_bytes
                    item.least_bytes = len(pieces[-1])
                elif not isinstance(item, str):
                    pieces.append(bytes(at % 4) if item is None else item)
            if not has_grown:
                return b"".join(pieces)

    def _layout(self) -> tuple[list[int], dict[str, int]]:
        places, labels, at = [], {}, 0
        for item in self._items:
            places.append(at)
            if isinstance(item, str):
                labels[item] = at
            else:
                at += at % 4 if item is None else item.least_bytes if isinstance(item, _Jump) else len(item)
        return places, labels


def _halves(*halves: int) -> bytes:
    return struct.pack(f"<{len(halves)}H", *halves)
