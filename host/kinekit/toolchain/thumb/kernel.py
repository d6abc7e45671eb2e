"""A kernel's whole machine code: the way in from Python, the kernel, and a copy of all that it calls and reads."""

import functools

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.allocation import allocate
from kinekit.toolchain.thumb.assembler import LR, PC, Assembler
from kinekit.toolchain.thumb.emission import LARGEST_ARGUMENT_COUNT, LARGEST_FRAME_WORDS, Frame, emit_kernel
from kinekit.toolchain.thumb.ir import CALLS, Body, Instruction
from kinekit.toolchain.thumb.lowering import lower
from kinekit.toolchain.thumb.scope import INTEGERS, Scope, Signature, UnsupportedError
from kinekit.toolchain.thumb.selection import select

# Words into MicroPython's function object, and into its module.
_MODULE, _CONSTANTS = 1, 3
_FARTHEST_WORD = 31  # that a load reaches
_ARGUMENTS, _CALLERS_R8, _PADDING = 4, 5, 3  # registers; with the third, the stack stays aligned to 8 bytes


def opening(table_number: int) -> bytes:
    """Whole words that go before any `machine_code`, and make it a viper function of a module whose constant of this
    number is `mp_fun_table`. They put the table in r0, in place of the function."""
    code = Assembler()
    code.emit("ldri", 0, 0, _MODULE)
    code.emit("ldri", 0, 0, _CONSTANTS)
    for _ in range(table_number // _FARTHEST_WORD):
        code.emit("addi", 0, 4 * _FARTHEST_WORD)
    code.emit("ldri", 0, 0, table_number % _FARTHEST_WORD)
    code.align()
    return code.code()


def machine_code(name: str, scope: Scope) -> bytes:
    """Raises UnsupportedError if the kernel, or one that it calls, has to stay viper."""
    bodies: dict[str, Body] = {}
    called = [name]
    for label in called:  # which grows
        if not runtime.is_routine(label):
            bodies[label] = _checked_body(label, name, scope)
            called += [each for each in _labels(bodies[label], *CALLS) if each not in called]

    code = Assembler()
    called += _emit_entry(code, name, scope.signature(name))
    for label in dict.fromkeys(called):
        emit_kernel(code, label, bodies[label]) if label in bodies else runtime.emit_routine(code, label)
    contents = {**scope.tables, **scope.buffers}
    named = _labels([each for body in bodies.values() for each in body], "address")
    for label in sorted(named, key=lambda each: len(contents[each])):  # the nearest are the quickest to find
        code.table(label, contents[label])
    return code.code()


def _labels(body: Body, *operations: str) -> list[str]:
    return list(dict.fromkeys(each.label for each in body if each.operation in operations))


def _checked_body(name: str, outermost: str, scope: Scope) -> Body:
    body, line = _optimised(tuple(lower(name, scope))), scope.kernels[name].lineno
    if len(scope.signature(name).parameters) > LARGEST_ARGUMENT_COUNT or Frame(body).size_words > LARGEST_FRAME_WORDS:
        raise UnsupportedError(name, line, "it has too many parameters or locals")
    if name != outermost and any(label in scope.buffers for label in _labels(body, "address")):
        raise UnsupportedError(name, line, "its buffer would be copied into the kernel that calls it")
    return body


@functools.lru_cache(maxsize=256)  # a kernel that others call is part of each of them
def _optimised(body: tuple[Instruction, ...]) -> Body:
    return allocate(select(list(body)))


def _emit_entry(code: Assembler, name: str, signature: Signature) -> list[str]:
    """It is given the table, the counts of positional and keyword arguments, and where they are. Returns the routines
    that it calls."""
    count, routines = len(signature.parameters), []
    code.push(_PADDING, _ARGUMENTS, _CALLERS_R8, LR)
    code.move(_ARGUMENTS, 3)
    code.move(_CALLERS_R8, runtime.TABLE)
    code.move(runtime.TABLE, 0)
    _emit_count_check(code, count)

    code.reserve(frame_words := count + count % 2)
    for number, kind in enumerate(signature.parameters.values()):
        code.load_next(0, _ARGUMENTS)
        if kind != "object":
            routines.append(runtime.UNBOX_INTEGER if kind in INTEGERS else runtime.UNBOX_POINTER)
            code.call(routines[-1])
        code.emit("str_sp", 0, number)
    code.pop(*range(in_registers := min(frame_words, 4)))
    code.call(name)
    code.release(frame_words - in_registers)

    if signature.result == "none":
        runtime.load_entry(code, 0, runtime.NONE_ENTRY)
    else:
        routines.append(runtime.BOXES[signature.result])
        code.call(routines[-1])
    code.move(runtime.TABLE, _CALLERS_R8)
    code.pop(_PADDING, _ARGUMENTS, _CALLERS_R8, PC)
    return routines


def _emit_count_check(code: Assembler, count: int) -> None:
    """MicroPython is asked only when the count is wrong, to raise its own TypeError."""
    code.add_constant(0, 1, -count)
    code.emit("orr", 0, 2)
    code.jump(is_right := code.new_label(), "eq")
    code.move(0, 1)
    code.move(1, 2)
    code.constant(2, count << 17 | count << 1)  # the least and the most
    runtime.load_entry(code, 3, runtime.CHECK_COUNT_ENTRY)
    code.emit("blx", 3)
    code.label(is_right)
