"""From instructions whose variables have places, to the assembler's.

From the stack pointer up, a frame holds the `outgoing` arguments of the kernel's calls, its `evicted` variables, its
`kept` objects and the registers that it saves. Its `incoming` arguments are above those, in its caller's frame.
"""

from kinekit.toolchain.thumb.assembler import LR, PC, Assembler
from kinekit.toolchain.thumb.ir import COMMUTATIVE, OPPOSITES, Body, Instruction, Operand, Place

LARGEST_FRAME_WORDS = 127  # that one instruction reserves
LARGEST_ARGUMENT_COUNT = 64  # so that the last, beyond the largest frame, is within a load's reach

_NAMES = {"*": "mul", "&": "and", "|": "orr", "^": "eor", "<<": "lsl", ">>": "asr", ">>>": "lsr"}
_ACCESSES = {"load1": "ldrb", "load2": "ldrh", "load4": "ldr", "store1": "strb", "store2": "strh", "store4": "str"}
_BY_FLAGS_ALONE = {"eq": "eq", "ne": "ne", "lt": "negative", "ge": "not negative"}  # comparisons with zero


class Frame:
    def __init__(self, body: Body) -> None:
        places = {each for step in body for each in (*step.results, *step.operands) if isinstance(each, Place)}
        registers = {place.number for place in places if place.area == "register"}
        self.high = sorted(registers & {8, 9, 10, 11})
        self.carriers = range(4, 4 + len(self.high))  # only low registers can be pushed
        self.low = sorted(registers & {4, 5, 6, 7} | {*self.carriers})
        self.size_words, self._starts = 0, {}
        for area in ("outgoing", "evicted", "kept"):
            self._starts[area] = self.size_words
            self.size_words += max((place.number + 1 for place in places if place.area == area), default=0)
        saved_words = len(self.high) + len(self.low) + 1
        if any(each.operation in ("call", "callback") for each in body):
            self.size_words += (self.size_words + saved_words) % 2  # C code wants the stack aligned to 8 bytes
        self._starts["incoming"] = self.size_words + saved_words

    def word_of(self, place: Place) -> int:
        return self._starts[place.area] + place.number


def emit_kernel(code: Assembler, name: str, body: Body) -> None:
    frame = Frame(body)
    code.label(name)
    code.push(*frame.low, LR)
    for carrier, register in zip(frame.carriers, frame.high, strict=True):
        code.move(carrier, register)
    code.push(*frame.carriers)
    code.reserve(frame.size_words)
    way_out = ""
    for instruction in body:
        if instruction.operation != "return":
            _emit(code, frame, instruction)
        elif way_out and (frame.high or frame.size_words):
            code.jump(way_out)
        else:
            code.label(way_out := code.new_label())
            code.release(frame.size_words)
            code.pop(*frame.carriers)
            for carrier, register in zip(frame.carriers, frame.high, strict=True):
                code.move(register, carrier)
            code.pop(*frame.low, PC)


def _emit(code: Assembler, frame: Frame, instruction: Instruction) -> None:
    operation, label = instruction.operation, instruction.label
    numbers = [_number(each) for each in (*instruction.results, *instruction.operands)]
    has_constant = len(instruction.operands) > 1 and isinstance(instruction.operands[1], int)
    match operation, *instruction.results, *instruction.operands:
        case "move" | "constant", Place("register", register), int(number):
            code.constant(register, number)
        case "move", target, source if target == source:
            pass
        case "move", Place("register"), Place("register"):
            code.move(*numbers)
        case "move", Place("register", register), Place() as source:
            code.emit("ldr_sp", register, frame.word_of(source))
        case "move", Place() as target, Place("register", register):
            code.emit("str_sp", register, frame.word_of(target))
        case "address", Place(_, register):
            code.address(register, label)
        case "next", Place(_, register), Place(_, pointer), _:
            code.load_next(register, pointer)
        case "label", *_:
            code.label(label)
        case "jump", *_:
            code.jump(label)
        case "call" | "callback", *_:
            code.call(label)
        case "-", Place(_, result), 0, Place(_, source):
            code.emit("neg", result, source)
        case "uxtb" | "uxth" | "sxth" | "-", *_:
            code.emit("sub" if operation == "-" else operation, *numbers)
        case "+", *_:
            code.add_constant(*numbers) if has_constant else code.add(*numbers)
        case _ if operation in _NAMES:
            _emit_operation(code, operation, has_constant, *numbers)
        case _ if operation in _ACCESSES:
            value, base, offset = numbers if instruction.results else (numbers[2], *numbers[:2])
            scaled = offset // int(operation[-1]) if has_constant else offset
            code.emit(_ACCESSES[operation] + "i" * has_constant, value, base, scaled)
        case _ if operation in OPPOSITES:
            left, right = numbers
            if has_constant and right == 0 and code.flagged_register == left and operation in _BY_FLAGS_ALONE:
                operation = _BY_FLAGS_ALONE[operation]
            else:
                code.emit("cmpi", left, right) if has_constant else code.compare(left, right)
            code.jump(label, operation)
        case _:
            assert operation == "parameters", instruction


def _emit_operation(code: Assembler, sign: str, has_constant: bool, result: int, left: int, right: int) -> None:
    if has_constant:
        code.emit(f"{_NAMES[sign]}i", result, left, right)
        return
    if result == right and sign in COMMUTATIVE:
        left, right = right, left
    code.move(result, left)
    code.emit(_NAMES[sign], result, right)


def _number(operand: Operand) -> int:
    assert not isinstance(operand, str)
    return operand if isinstance(operand, int) else operand.number
