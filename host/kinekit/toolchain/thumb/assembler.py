"""Encodes the ARMv6-M instructions that kernels need, and gives each branch the shortest form that reaches."""

import struct
from dataclasses import dataclass

SP, LR, PC = 13, 14, 15

# A condition's opposite differs in the lowest bit.
_CONDITIONS = {"eq": 0, "ne": 1, "geu": 2, "ltu": 3, "negative": 4, "not negative": 5, "overflow": 6}
_CONDITIONS |= {"gtu": 8, "leu": 9, "ge": 10, "lt": 11, "gt": 12, "le": 13}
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
    "blx": (0x4780, ((3, 4),)),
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
    "add_sp": (0xB000, ((0, 7),)),
    "sub_sp": (0xB080, ((0, 7),)),
    "sxth": (0xB200, _TWO),
    "uxth": (0xB280, _TWO),
    "uxtb": (0xB2C0, _TWO),
}
_SETTING_FLAGS = {name for name, (code, _) in _FORMS.items() if code < 0x4400 and not name.startswith("cmp")}
_ADD_ANY, _COMPARE_ANY, _MOVE_ANY = 0x4400, 0x4500, 0x4600  # these reach the high registers


@dataclass
class _Jump:
    """A far one is a `bl`, which every kernel can afford, since it has saved lr."""

    label: str
    condition: int | None = None
    least_bytes: int = 2

    def encoded(self, at: int, target: int) -> bytes:
        distance = target - at - 4
        if self.condition is not None:
            if self.least_bytes == 2 and -256 <= distance < 256:
                return _halves(0xD000 | self.condition << 8 | distance >> 1 & 0xFF)
            far = _Jump(self.label, None, max(self.least_bytes - 2, 2)).encoded(at + 2, target)
            return _halves(0xD000 | (self.condition ^ 1) << 8 | len(far) // 2 - 1) + far
        if self.least_bytes == 2 and -2048 <= distance < 2048:
            return _halves(0xE000 | distance >> 1 & 0x7FF)
        return _halves(0xF000 | distance >> 12 & 0x7FF, 0xF800 | distance >> 1 & 0x7FF)


@dataclass
class _Address:
    """Of a table, which follows the code. Beyond the reach of `adr`, its distance is built a byte at a time."""

    label: str
    register: int
    least_bytes: int = 2

    def encoded(self, at: int, target: int) -> bytes:
        if self.least_bytes == 2 and (words := (target - at // 4 * 4) // 4 - 1) < 256:
            return _halves(0xA000 | self.register << 8 | max(words, 0))
        byte_count = 2 if self.least_bytes <= 8 and target - at < 1 << 16 else 3
        first, *rest = max(target - at - 4 * byte_count - 2, 0).to_bytes(byte_count, "big")
        steps = [_encoded("lsli", self.register, self.register, 8) + _encoded("addi", self.register, b) for b in rest]
        return b"".join([_encoded("movi", self.register, first), *steps, _any(_ADD_ANY, self.register, PC)])


class Assembler:
    def __init__(self) -> None:
        self.flagged_register: int | None = None  # the one whose sign, and whether it is zero, the flags now show
        self._items: list[bytes | _Jump | _Address | str | None] = []  # a str is a label; None aligns to a word
        self._label_count = 0

    def _append(self, item: bytes | _Jump | _Address | str | None) -> None:
        self._items.append(item)
        self.flagged_register = None

    def emit(self, name: str, *operands: int) -> None:
        self._append(_encoded(name, *operands))
        self.flagged_register = operands[0] if name in _SETTING_FLAGS else None

    def move(self, target: int, source: int) -> None:
        if target != source:
            self._append(_any(_MOVE_ANY, target, source))

    def add(self, result: int, left: int, right: int) -> None:
        if max(result, left, right) < 8:
            self.emit("add", result, left, right)
        else:
            self.move(result, right if result == right else left)
            self._append(_any(_ADD_ANY, result, left if result == right else right))

    def add_constant(self, result: int, source: int, number: int) -> None:
        if abs(number) < 8:
            self.emit("add3i" if number > 0 else "sub3i", result, source, abs(number))
        else:
            self.move(result, source)
            self.emit("addi" if number > 0 else "subi", result, abs(number))

    def compare(self, left: int, right: int) -> None:
        self._append(_encoded("cmp", left, right) if max(left, right) < 8 else _any(_COMPARE_ANY, left, right))

    def constant(self, register: int, number: int) -> None:
        """A byte at a time, which for most is no longer than a literal, and needs no pool within reach."""
        for name, *operand in _constant_steps(number):
            self.emit(name, *[register] * (2 if name in ("neg", "lsli") else 1), *operand)

    def load_next(self, register: int, pointer: int) -> None:
        """With `ldm`. It joins one just before it, if that filled only lower registers."""
        code, last = 0xC800 | pointer << 8, self._items[-1]
        if isinstance(last, bytes) and 0 < (earlier := int.from_bytes(last, "little") - code) < 1 << register:
            self._items.pop()
            code |= earlier
        self._append(_halves(code | 1 << register))

    def push(self, *registers: int) -> None:
        if registers:
            self._append(_halves(0xB400 | sum(1 << (8 if each == LR else each) for each in registers)))

    def pop(self, *registers: int) -> None:
        if registers:
            self._append(_halves(0xBC00 | sum(1 << (8 if each == PC else each) for each in registers)))

    def reserve(self, word_count: int) -> None:
        if word_count:
            self.emit("sub_sp", word_count)

    def release(self, word_count: int) -> None:
        if word_count:
            self.emit("add_sp", word_count)

    def new_label(self) -> str:
        self._label_count += 1
        return str(self._label_count)

    def label(self, name: str) -> None:
        self._append(name)

    def jump(self, label: str, condition: str | None = None) -> None:
        self._append(_Jump(label, _CONDITIONS[condition] if condition else None))

    def call(self, label: str) -> None:
        self._append(_Jump(label, None, 4))

    def address(self, register: int, label: str) -> None:
        self._append(_Address(label, register))

    def align(self) -> None:
        self._append(None)

    def table(self, label: str, content: bytes) -> None:
        self._items += [None, label, content]

    def code(self) -> bytes:
        """Branches only ever grow, so this comes to an end."""
        while True:
            places, labels = self._layout()
            pieces, has_grown = [], False
            for item, at in zip(self._items, places, strict=True):
                if isinstance(item, _Jump | _Address):
                    pieces.append(item.encoded(at, labels[item.label]))
                    has_grown |= len(pieces[-1]) > item.least_bytes
                    item.least_bytes = len(pieces[-1])
                elif not isinstance(item, str):
                    pieces.append(bytes(-at % 4) if item is None else item)  # two zeros do nothing
            if not has_grown:
                return b"".join(pieces)

    def _layout(self) -> tuple[list[int], dict[str, int]]:
        places, labels, at = [], {}, 0
        for item in self._items:
            places.append(at)
            if isinstance(item, str):
                labels[item] = at
            else:
                at += -at % 4 if item is None else len(item) if isinstance(item, bytes) else item.least_bytes
        return places, labels


def _constant_steps(number: int) -> list[tuple[str] | tuple[str, int]]:
    if number < 0:
        return [*_constant_steps(-number), ("neg",)]
    if number < 256:
        return [("movi", number)]
    if zeros := (number & -number).bit_length() - 1:
        shifted = [*_constant_steps(number >> zeros), ("lsli", zeros)]
        if len(shifted) == 2 or not number & 0xFF:
            return shifted
    low = number & 0xFF
    below, above = _constant_steps(number - low), _constant_steps(number - low + 256)
    return [*above, ("subi", 256 - low)] if len(above) < len(below) else [*below, ("addi", low)]


def _encoded(name: str, *operands: int) -> bytes:
    code, fields = _FORMS[name]
    for operand, (lowest, width) in zip(operands, fields, strict=True):
        assert 0 <= operand < 1 << width, (name, operands)
        code |= operand << lowest
    return _halves(code)


def _any(code: int, first: int, second: int) -> bytes:
    return _halves(code | first >> 3 << 7 | second << 3 | first & 7)


def _halves(*halves: int) -> bytes:
    return struct.pack(f"<{len(halves)}H", *halves)
