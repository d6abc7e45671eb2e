"""A kernel's whole machine code: the way in from Python, the kernel, and a copy of all that it calls and reads."""

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.assembler import LR, SP, Assembler
from kinekit.toolchain.thumb.emission import emit_kernel
from kinekit.toolchain.thumb.lowering import Scope, UnsupportedError, lower
from kinekit.toolchain.thumb.tree import Call, walk

# Words into MicroPython's function object, and into its module.
_MODULE, _CONSTANTS = 1, 3
_FARTHEST_WORD = 31  # that a load reaches
_ARGUMENTS, _CALLERS_R8, _OFFSET = 4, 5, 6  # registers
_SAVED = 0b111 << 4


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
    code = Assembler()
    labels = _emit_entry(code, name, scope)
    for label in labels:  # which grows
        if runtime.is_routine(label):
            runtime.emit_routine(code, label)
        elif label in scope.tables:
            _emit_table(code, label, scope.tables[label])
        else:
            emit_kernel(code, label, body := lower(label, scope))
            called = (node.label for statement, _ in body for node in walk(statement) if isinstance(node, Call))
            labels += [each for each in dict.fromkeys(called) if each not in labels]
    return code.code()


def _emit_entry(code: Assembler, name: str, scope: Scope) -> list[str]:
    """It is given the table, the counts of positional and keyword arguments, and where they are. Returns the labels
    that it calls."""
    kinds, result = scope.parameter_kinds(name), scope.result_kind(name)
    if "bool" in kinds or result not in ("none", *runtime.BOX_KINDS):
        raise UnsupportedError(f"the signature of {name}")
    code.emit("push_lr", _SAVED)
    code.emit("sub_sp", frame_words := len(kinds) + len(kinds) % 2)
    code.move(_ARGUMENTS, 3)
    code.move(_CALLERS_R8, runtime.TABLE)
    code.move(runtime.TABLE, 0)

    code.move(0, 1)
    code.move(1, 2)
    code.constant(2, len(kinds) << 17 | len(kinds) << 1)  # the least and the most
    code.call(runtime.CHECK_COUNT)
    _emit_arguments(code, kinds)
    code.call(name)

    if result == "none":
        code.move(0, runtime.TABLE)
        code.emit("ldri", 0, 0, runtime.NONE_ENTRY)
    else:
        code.constant(1, runtime.BOX_KINDS[result])
        code.call(runtime.BOX)
    code.move(runtime.TABLE, _CALLERS_R8)
    code.emit("add_sp", frame_words)
    code.emit("pop_pc", _SAVED)
    return [name, runtime.CHECK_COUNT, runtime.UNBOX, *[runtime.BOX] * (result != "none")]


def _emit_arguments(code: Assembler, kinds: list[str]) -> None:
    """From MicroPython's list of objects to the bottom of the frame."""
    if len(kinds) > 2 and "object" not in kinds:  # a loop is shorter
        code.constant(_OFFSET, 4 * len(kinds) - 4)
        code.label(again := code.new_label())
        code.emit("ldr", 0, _ARGUMENTS, _OFFSET)
        code.call(runtime.UNBOX)
        code.move(1, SP)
        code.emit("str", 0, 1, _OFFSET)
        code.emit("subi", _OFFSET, 4)
        code.jump(again, "ge")
        return
    for number, kind in enumerate(kinds):
        code.emit("ldri", 0, _ARGUMENTS, number)
        if kind != "object":
            code.call(runtime.UNBOX)
        code.emit("str_sp", 0, number)


def _emit_table(code: Assembler, label: str, content: bytes) -> None:
    """Behind a routine that returns its address."""
    code.align()
    code.label(label)
    code.emit("adr", 0, 0)
    code.emit("bx", LR)
    code.data(content)
