"""Reshapes a kernel's instructions until each is one of Thumb's, apart from the choice of registers.

It adds four operations: `uxtb`, `uxth` and `sxth`, as Arm names them, and `next`, which loads a word and moves its
pointer past it. Thumb loads several such words with one `ldm`, at a cycle each in place of two.
"""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.flow import in_webs, pruned
from kinekit.toolchain.thumb.ir import CALLS, OPPOSITES, SHIFTS, Body, Instruction, Operand, Place, Variable
from kinekit.toolchain.thumb.reuse import with_invariants_hoisted, without_repeats

ARGUMENT_REGISTERS = tuple(Place("register", number) for number in range(4))

_BYTE = range(256)
_ITEMS_IN_REACH = 32  # of a load or a store with a constant offset
_EXTENSIONS = {0xFF: "uxtb", 0xFFFF: "uxth"}


def select(body: Body) -> Body:
    body = _fused(in_webs(pruned(_with_moving_loads(body))))
    names = (f"value {number}" for number in itertools.count())
    body = [step for instruction in body for step in _with_legal_constants(instruction, names)]
    body = _fused(pruned(without_repeats(with_invariants_hoisted(body))))
    kept = list(dict.fromkeys(each.label for each in body if each.operation == "keep"))
    return [step for instruction in body for step in _by_convention(instruction, kept)]


def _with_moving_loads(body: Body) -> Body:
    """`a = p[0]; b = p[1]; p = ptr32(uint(p) + 8)` becomes two of `next`, if nothing in between names `p`."""
    body = list(body)
    loads: dict[Operand, list[int]] = {}  # for each pointer, where its words 0, 1 and so on have just been loaded
    for at, instruction in enumerate(body):
        match instruction:
            case Instruction("load4", (value,), (str(pointer), int(offset))) if value != pointer:
                run = loads.pop(pointer, []) if offset else []
                loads.pop(value, None)
                loads[pointer] = [*run, at] if offset == 4 * len(run) else []
                continue
            case Instruction("+", (pointer,), (source, int(step))) if source == pointer and loads.get(pointer):
                for each in loads[pointer]:
                    body[each] = body[each].but("next", (body[each].results[0], pointer), pointer)
                rest = step - 4 * len(loads[pointer])
                body[at] = instruction.but("+", (pointer,), pointer, rest) if rest else Instruction("nothing")
        if instruction.is_branch or instruction.operation in ("label", "loop"):
            loads.clear()
        for variable in (*instruction.results, *instruction.reads):
            loads.pop(variable, None)
    return [instruction for instruction in body if instruction.operation != "nothing"]


def _fused(body: Body) -> Body:
    """Where an instruction's only reader follows it, the two may have a shorter form."""
    mentions = Counter(variable for each in body for variable in (*each.results, *each.reads))
    result: Body = body[:1]
    for second in body[1:]:
        first = result[-1]
        if first.results and first.results == second.operands[:1] and mentions[first.results[0]] == 2:
            result[-1:] = _pair(first, second)
        else:
            result.append(second)
    return result


def _pair(first: Instruction, second: Instruction) -> Body:
    match first.operation, first.operands, second.operation, second.operands[1:]:
        case "+", (str(base), str(index)), access, (0, *value) if access.startswith(("load", "store")):
            return [second.but(access, second.results, base, index, *value)]
        case "<<", (source, 16), ">>", (16,):
            return [second.but("sxth", second.results, source)]
        case ">>" | ">>>", (source, int(shift)), "&", (int(mask),) if shift > 0 and _is_low_mask(mask):
            if (above := 32 - shift - mask.bit_length()) == 0:
                return [second.but(">>>", second.results, source, shift)]
            if above > 0:
                raising = first.but("<<", first.results, source, above)
                return [raising, second.but(">>>", second.results, *first.results, above + shift)]
    return [first, second]


def _is_low_mask(number: int) -> bool:
    return number > 0 and (number + 1).bit_count() == 1


def _with_legal_constants(instruction: Instruction, names: Iterator[str]) -> Body:
    """A constant that the instruction has no room for is put in a variable first."""
    steps: Body = []

    def computed(operation: str, *operands: Operand) -> Variable:
        steps.append(instruction.but(operation, (result := next(names),), *operands))
        return result

    def held(value: Operand) -> Variable:
        return computed("move" if value in _BYTE else "constant", value) if isinstance(value, int) else value

    operation, operands = instruction.operation, instruction.operands
    match operation, operands:
        case "load1" | "load2" | "load4" | "store1" | "store2" | "store4", (base, int(offset), *value):
            width_bytes = int(operation[-1])
            near = 0 if offset % width_bytes or offset < 0 else offset % (_ITEMS_IN_REACH * width_bytes)
            far = offset - near
            base = computed("+", held(base), far if abs(far) in _BYTE else held(far)) if far else held(base)
            operands = (base, near, *map(held, value))
        case "&", (left, int(mask)) if mask in _EXTENSIONS:
            operation, operands = _EXTENSIONS[mask], (held(left),)
        case "&", (left, int(mask)) if mask > 0xFF and _is_low_mask(mask):
            operation, operands = ">>>", (computed("<<", held(left), 32 - mask.bit_length()), 32 - mask.bit_length())
        case "-", (0, right):
            operands = (0, held(right))
        case "+", (left, int(number)) if abs(number) in _BYTE:
            operands = (held(left), number)
        case _, (left, int(number)) if number in (range(1, 32) if operation in SHIFTS else ()):
            operands = (held(left), number)
        case _, (left, right) if operation in SHIFTS:  # in two steps, for it is written before its count is read
            operation, operands = "move", (computed(operation, held(left), held(right)),)
        case _, (left, int(number)) if operation in OPPOSITES and number in _BYTE:
            operands = (held(left), number)
        case _ if operation not in ("move", "return", *CALLS):
            operands = tuple(map(held, operands))
    return [*steps, replace(instruction, operation=operation, operands=operands)]


def _by_convention(instruction: Instruction, kept: list[str]) -> Body:
    """As in C, four arguments go in r0 to r3 and the rest on the stack, and a result comes back in r0."""

    def moves(targets: tuple[Variable, ...], sources: tuple[Operand, ...]) -> Body:
        return [instruction.but("move", (target,), source) for target, source in zip(targets, sources, strict=False)]

    def places(count: int, area: str, in_registers: int = 4) -> tuple[Place, ...]:
        return (*ARGUMENT_REGISTERS[:in_registers], *(Place(area, number) for number in range(count)))[:count]

    operation, results, operands = instruction.operation, instruction.results, instruction.operands
    if operation == "parameters":
        given = places(len(results), "incoming")
        return [replace(instruction, results=given), *moves(results, given)]
    if operation == "keep":
        return moves((Place("kept", kept.index(instruction.label)),), operands)
    if operation not in (*CALLS, "return"):
        return [] if operation == "loop" else [instruction]
    passed = places(len(operands), "outgoing", 2 if instruction.label == runtime.CALL else 4)
    passing = moves(passed, operands)  # the stack's first, while r0 to r3 are free; constants last, as they need none
    passing.sort(key=lambda move: (move.results[0] in ARGUMENT_REGISTERS, not move.reads))
    leap = replace(instruction, results=ARGUMENT_REGISTERS[: len(results)], operands=passed)
    return [*passing, leap, *moves(results, leap.results)]
