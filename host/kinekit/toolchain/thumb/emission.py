"""From a kernel's statements to instructions.

Expressions are worked out in r0 to r3. A kernel's frame holds the arguments of its own calls, then values that found
no register, then locals. Its own arguments are at the bottom of its caller's.
"""

from kinekit.toolchain.thumb.allocation import allocate, with_rows
from kinekit.toolchain.thumb.assembler import Assembler
from kinekit.toolchain.thumb.lowering import UnsupportedError
from kinekit.toolchain.thumb.tree import (
    COMMUTATIVE,
    Argument,
    Assignment,
    Body,
    Branch,
    Call,
    Choice,
    Comparison,
    Junction,
    Label,
    Load,
    Operation,
    Return,
    Statement,
    Store,
    Test,
    Value,
    negated,
    walk,
)

Registers = tuple[int, ...]

_SCRATCH = (0, 1, 2, 3)
_SPILL_WORDS = 4
_LARGEST_FRAME_WORDS = 127
_NAMES = {
    "+": "add",
    "-": "sub",
    "*": "mul",
    "&": "and",
    "|": "orr",
    "^": "eor",
    "<<": "lsl",
    ">>": "asr",
    ">>>": "lsr",
}
_SUFFIXES = {1: "b", 2: "h", 4: ""}


def emit_kernel(code: Assembler, name: str, body: Body) -> None:
    _Emitter(code, *allocate(with_rows(body))).emit(name)


def _is_immediate(node: Operation) -> bool:
    """It needs no register for its constant."""
    if not isinstance(number := node.right, int):
        return (node.operator, node.left) == ("-", 0)
    if node.operator == "&":
        return number >= 0xFF and (number + 1).bit_count() == 1
    return abs(number) < 256 if node.operator == "+" else node.operator in ("<<", ">>", ">>>") and 0 < number < 32


class _Emitter:
    """A method that takes `free` registers may change them, and returns the one that holds its result: one of them,
    the `target` that it was offered, or a local's. There are always as many as `_need` says."""

    def __init__(self, code: Assembler, body: Body, registers: dict[str, int]) -> None:
        self._code, self._registers = code, registers
        self._statements = [statement for statement, _ in body]
        nodes = [node for statement in self._statements for node in walk(statement)]
        self._spill = max((len(node.on_stack) for node in nodes if isinstance(node, Call)), default=0)
        self._first_local = self._spill + _SPILL_WORDS
        assignments = [node for node in nodes if isinstance(node, Assignment) and node.local not in registers]
        arguments = {each.local: each.value.number for each in assignments if isinstance(each.value, Argument)}
        names = [*(each.local for each in assignments), *(node for node in nodes if isinstance(node, str))]
        others = [name for name in dict.fromkeys(names) if name not in arguments and name not in registers]
        self._saved = sum(1 << register for register in set(registers.values()))
        pushed_words = self._saved.bit_count() + 1
        self._frame_words = self._first_local + len(others)
        self._frame_words += (self._frame_words + pushed_words) % 2  # C code wants 8 bytes' alignment
        self._first_argument = self._frame_words + pushed_words
        self._slots = {name: self._first_local + number for number, name in enumerate(others)}
        self._slots |= {name: self._first_argument + number for name, number in arguments.items()}
        if self._frame_words > _LARGEST_FRAME_WORDS:
            raise UnsupportedError("too many locals")

    def emit(self, name: str) -> None:
        self._code.label(name)
        self._code.emit("push_lr", self._saved)
        self._code.emit("sub_sp", self._frame_words)
        for statement in self._statements:
            self._statement(statement)

    def _statement(self, statement: Statement) -> None:
        code = self._code
        match statement:
            case Assignment(local, value) if local in self._registers:
                self._into(self._registers[local], value, _SCRATCH)
            case Assignment(_, Argument()):
                pass  # it stays where it was passed
            case Assignment(local, value):
                code.emit("str_sp", self._value(value, _SCRATCH), self._slots[local])
            case Store(place, value):
                source, address = self._pair(value, place.address, _SCRATCH)
                code.emit(f"str{_SUFFIXES[place.width_bytes]}i", source, address, place.offset // place.width_bytes)
            case Label(name):
                code.label(name)
            case Branch(label, test):
                self._branch(test, label, _SCRATCH) if test else code.jump(label)
            case Return(result):
                if result is not None:
                    self._into(0, result, _SCRATCH)
                code.emit("add_sp", self._frame_words)
                code.emit("pop_pc", self._saved)
            case Call():
                self._call(statement)

    def _need(self, node: Value | Test) -> int:
        """Free registers. What needs all of them may make a call, or go through the stack."""
        match node:
            case str() if node in self._registers:
                return 0
            case Call():
                return len(_SCRATCH)
            case Operation(_, left, right) if _is_immediate(node):
                return max(self._need(right if left == 0 else left), 1)
            case Operation(_, left, right) | Comparison(_, left, right):
                less, more = sorted((self._need(left), self._need(right)))
                return min(max(more, less + 1, 2), len(_SCRATCH))
            case Load(_, address, _):
                return max(self._need(address), 1)
            case Choice(test, if_true, if_false):
                return max(map(self._need, (test, if_true, if_false)))
            case Junction(_, tests):
                return max(map(self._need, tests))
        return 1

    def _into(self, register: int, node: Value, free: Registers) -> None:
        self._code.move(register, self._value(node, free, register))

    def _value(self, node: Value, free: Registers, target: int | None = None) -> int:
        """`target` is written only once nothing more is read, so it may be that of a local in the expression."""
        if isinstance(node, str) and node in self._registers:
            return self._registers[node]
        code, result = self._code, free[0] if target is None else target
        match node:
            case int():
                code.constant(result, node)
            case str():
                code.emit("ldr_sp", result, self._slots[node])
            case Argument(number):
                code.emit("ldr_sp", result, self._first_argument + number)
            case Load(width_bytes, Operation("+", base, index) as address, 0) if not _is_immediate(address):
                code.emit(f"ldr{_SUFFIXES[width_bytes]}", result, *self._pair(base, index, free))
            case Load(width_bytes, address, offset):
                code.emit(f"ldr{_SUFFIXES[width_bytes]}i", result, self._value(address, free), offset // width_bytes)
            case Operation("-", 0, operand):
                code.emit("neg", result, self._value(operand, free))
            case Operation(sign, left, int() as number) if _is_immediate(node):
                return self._with_number(sign, self._value(left, free), number, free, target)
            case Operation(sign, left, right):
                return self._with_register(sign, *self._pair(left, right, free), free, target)
            case Choice(test, if_true, if_false):
                otherwise, end = code.new_label(), code.new_label()
                self._branch(negated(test), otherwise, free)
                self._into(result, if_true, free)
                code.jump(end)
                code.label(otherwise)
                self._into(result, if_false, free)
                code.label(end)
            case Call():
                assert len(free) == len(_SCRATCH)
                self._call(node)
                return 0
        return result

    def _with_number(self, sign: str, source: int, number: int, free: Registers, target: int | None) -> int:
        code, result = self._code, target if target is not None else source if source in free else free[0]
        if sign == "+" and abs(number) < 8:
            code.emit("add3i" if number > 0 else "sub3i", result, source, abs(number))
        elif sign == "+":
            code.move(result, source)
            code.emit("addi" if number > 0 else "subi", result, abs(number))
        elif sign == "&" and number in (0xFF, 0xFFFF):
            code.emit("uxtb" if number == 0xFF else "uxth", result, source)
        elif sign == "&":
            code.emit("lsli", result, source, 32 - number.bit_length())
            code.emit("lsri", result, result, 32 - number.bit_length())
        else:
            code.emit(f"{_NAMES[sign]}i", result, source, number)
        return result

    def _with_register(self, sign: str, left: int, right: int, free: Registers, target: int | None) -> int:
        if sign in ("+", "-"):
            self._code.emit(_NAMES[sign], result := free[0] if target is None else target, left, right)
            return result
        if sign in COMMUTATIVE and left != target and (right == target or (right in free and left not in free)):
            left, right = right, left
        if left == target or left in free:
            result = left
        else:
            result = next(each for each in (target, *free) if each is not None and each != right)
        self._code.move(result, left)
        self._code.emit(_NAMES[sign], result, right)
        return result

    def _pair(self, left: Value, right: Value, free: Registers) -> tuple[int, int]:
        """The needier comes first, unless it is a call that could change what the other loads."""
        is_swapped = self._need(right) > self._need(left)
        if is_swapped and any(isinstance(node, Call) and node.on_stack for node in walk(right)):
            is_swapped = not any(isinstance(node, Load | Call) for node in walk(left))
        first, second = (right, left) if is_swapped else (left, right)
        held = self._value(first, free)
        rest = tuple(register for register in free if register != held)
        if self._need(second) <= len(rest):
            other = self._value(second, rest)
        else:
            if (slot := self._spill) == self._first_local:
                raise UnsupportedError("too deep an expression")
            self._code.emit("str_sp", held, slot)
            self._spill += 1
            other = self._value(second, free)
            self._spill -= 1
            held = next(register for register in free if register != other)
            self._code.emit("ldr_sp", held, slot)
        return (other, held) if is_swapped else (held, other)

    def _call(self, call: Call) -> None:
        code = self._code
        for slot, argument in enumerate(call.on_stack):
            code.emit("str_sp", self._value(argument, _SCRATCH), slot)
        if len(call.in_registers) == 1:
            self._into(0, call.in_registers[0], _SCRATCH)
        elif call.in_registers:
            first, second, *constants = call.in_registers
            if self._need(second) < len(_SCRATCH):
                self._into(0, first, _SCRATCH)
                self._into(1, second, _SCRATCH[1:])
            else:
                left, right = self._pair(first, second, _SCRATCH)
                if right == 0:
                    code.move(right := 3 if left == 2 else 2, 0)
                code.move(0, left)
                code.move(1, right)
            for constant in constants:
                self._into(2, constant, (2,))
        code.call(call.label)

    def _branch(self, test: Test, label: str, free: Registers) -> None:
        """There if it is true."""
        code = self._code
        if isinstance(test, Junction):
            past = code.new_label()
            for each in test.tests[:-1]:
                self._branch(*((each, label) if test.is_enough else (negated(each), past)), free)
            self._branch(test.tests[-1], label, free)
            code.label(past)
            return
        if isinstance(test.right, int) and 0 <= test.right < 256:
            code.emit("cmpi", self._value(test.left, free), test.right)
        else:
            code.emit("cmp", *self._pair(test.left, test.right, free))
        code.jump(label, test.condition)
