"""Where a function keeps what does not fit its low registers: the stack, and the high registers."""

from collections.abc import Sequence

MOST_BYTES = 2048  # a quarter of a Pico's stack
_LARGEST_STEP_BYTES = 508


class Frame:
    """Words on the stack. An instruction reaches only the first 256, so a large array is reserved last."""

    def __init__(self) -> None:
        self._size_bytes = 0

    def reserve(self, word_count: int) -> int:
        """Returns their offset from sp."""
        self._size_bytes += 4 * word_count
        return self._size_bytes - 4 * word_count

    def around(self, code: str, uses_r8_to_r11: bool = False) -> str:
        assert self._size_bytes <= MOST_BYTES
        steps = [
            min(self._size_bytes - at, _LARGEST_STEP_BYTES) for at in range(0, self._size_bytes, _LARGEST_STEP_BYTES)
        ]
        lines = [*(f"sub(sp, {step})" for step in steps), code, *(f"add(sp, {step})" for step in steps)]
        if uses_r8_to_r11:
            lines = [*(f"mov(r{n}, r{n + 4})" for n in range(4, 8)), "push({r4, r5, r6, r7})", *lines]
            lines += ["pop({r4, r5, r6, r7})", *(f"mov(r{n + 4}, r{n})" for n in range(4, 8))]
        return "\n".join(lines)


class Sums:
    """Running sums: in these registers as far as they go, and then in the frame. Each method returns code."""

    def __init__(self, count: int, registers: Sequence[str], frame: Frame) -> None:
        self._registers = registers[:count]
        self._count = count
        self._first = frame.reserve(count - len(self._registers)) - 4 * len(self._registers)

    def clear(self, spare: str) -> str:
        lines = [f"mov({register}, {spare})" for register in self._registers]
        lines += [f"str({spare}, {self._place(number)})" for number in range(len(self._registers), self._count)]
        return "\n".join([f"mov({spare}, 0)", *lines])

    def add(self, number: int, term: str, spare: str) -> str:
        if number < len(self._registers):
            return f"add({self._registers[number]}, {term})"
        return f"{self.read(number, spare)}\nadd({spare}, {spare}, {term})\nstr({spare}, {self._place(number)})"

    def read(self, number: int, to: str) -> str:
        if number < len(self._registers):
            return f"mov({to}, {self._registers[number]})"
        return f"ldr({to}, {self._place(number)})"

    def _place(self, number: int) -> str:
        return f"[sp, {self._first + 4 * number}]"
