"""How a kernel reaches MicroPython: by `mp_fun_table`, as mpy-cross's own code does. r8 holds its address.

The numbers are those of py/nativeglue.h and py/obj.h, which are fixed for a version of the .mpy format.
"""

from kinekit.toolchain.thumb.assembler import LR, SP, Assembler

TABLE = 8
# The labels of routines. Each is called as a C function is.
UNBOX_INTEGER, UNBOX_POINTER, SUBSCRIPT, CALL = "(unbox integer)", "(unbox pointer)", "(subscript)", "(call)"
FLOOR_DIVIDE, MODULO = "(floor divide)", "(modulo)"
BOXES = {"bool": "(box bool)", "int": "(box int)", "uint": "(box uint)"}
REPEATABLE = (UNBOX_POINTER, FLOOR_DIVIDE, MODULO)  # a second call with the same arguments gives the same

NONE_ENTRY, CHECK_COUNT_ENTRY = 0, 44
LOAD_SUBSCRIPT = 4  # in place of a value to store

_ENTRIES = {UNBOX_INTEGER: 3, UNBOX_POINTER: 3, SUBSCRIPT: 15, CALL: 27, FLOOR_DIVIDE: 46, MODULO: 47}
_ENTRIES |= dict.fromkeys(BOXES.values(), 4)
_NATIVE_TYPES = {BOXES["bool"]: 1, BOXES["int"]: 2, BOXES["uint"]: 3, UNBOX_INTEGER: 2, UNBOX_POINTER: 4}
_FARTHEST_ENTRY = 31  # that a load reaches


def is_routine(label: str) -> bool:
    return label in _ENTRIES


def emit_routine(code: Assembler, label: str) -> None:
    """A small integer's object is twice its value plus one, so it is boxed and unboxed without MicroPython."""
    code.label(label)
    if label == UNBOX_INTEGER:
        code.emit("asri", 1, 0, 1)
        code.jump(is_large := code.new_label(), "ltu")  # no bit was carried out
        code.move(0, 1)
        code.emit("bx", LR)
        code.label(is_large)
    elif label == BOXES["int"]:
        code.emit("add", 1, 0, 0)
        code.jump(is_large := code.new_label(), "overflow")
        code.emit("add3i", 0, 1, 1)
        code.emit("bx", LR)
        code.label(is_large)
    elif label == CALL:  # the function's arguments are at the bottom of the frame
        code.move(2, SP)
    if label in _NATIVE_TYPES:
        code.constant(1, _NATIVE_TYPES[label])
    load_entry(code, 3, _ENTRIES[label])
    code.emit("bx", 3)


def load_entry(code: Assembler, register: int, entry: int) -> None:
    code.move(register, TABLE)
    if entry > _FARTHEST_ENTRY:
        code.emit("addi", register, 4 * entry)
    code.emit("ldri", register, register, entry if entry <= _FARTHEST_ENTRY else 0)
