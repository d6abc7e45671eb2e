"""How a kernel reaches MicroPython: by `mp_fun_table`, as mpy-cross's own code does. r8 holds its address.

The numbers are those of py/nativeglue.h and py/obj.h, which are fixed for a version of the .mpy format.
"""

from kinekit.toolchain.thumb.assembler import LR, SP, Assembler

TABLE = 8
# Labels. Each routine takes its arguments in r0 to r2, and may change r0 to r3.
UNBOX, BOX, SUBSCRIPT, CALL, CHECK_COUNT = "(unbox)", "(box)", "(subscript)", "(call)", "(check count)"
FLOOR_DIVIDE, MODULO = "(floor divide)", "(modulo)"
BOX_KINDS = {"bool": 1, "int": 2}
NONE_ENTRY = 0
LOAD_SUBSCRIPT = 4  # in place of a value to store

_ENTRIES = {UNBOX: 3, BOX: 4, SUBSCRIPT: 15, CALL: 27, CHECK_COUNT: 44, FLOOR_DIVIDE: 46, MODULO: 47}
_POINTER_KIND = 4  # it takes an integer too


def is_routine(label: str) -> bool:
    return label in _ENTRIES


def emit_routine(code: Assembler, label: str) -> None:
    code.label(label)
    if label == UNBOX:
        code.emit("asri", 1, 0, 1)
        code.jump(is_large := code.new_label(), "cc")
        code.move(0, 1)
        code.emit("bx", LR)
        code.label(is_large)
        code.constant(1, _POINTER_KIND)
    elif label == CALL:  # its arguments are where a kernel's would be
        code.move(2, SP)
    code.move(3, TABLE)
    if (entry := _ENTRIES[label]) > 31:
        code.emit("addi", 3, 4 * entry)
    code.emit("ldri", 3, 3, entry if entry <= 31 else 0)
    code.emit("bx", 3)
