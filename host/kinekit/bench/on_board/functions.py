"""What the profiler has to know about the functions of a 32-bit Arm MicroPython."""

import sys

import micropython
from machine import mem8, mem32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Bytes into the structures of MicroPython's py/obj.h and py/objfun.h.
_CALL_SLOT_NUMBER = 10
_SLOTS = 20
_MODULE = 4


@micropython.native
def _native() -> None:
    pass


@micropython.viper
def _viper() -> object:
    pass


@micropython.asm_thumb
def _object_at(r0) -> object:  # type: ignore[no-untyped-def]  # noqa: ANN001  assembler takes no annotation
    pass


def entries() -> list[int]:
    """The addresses of the C routines that call a function of each kind. Their first argument is that function."""
    types = [id(type(function)) for function in (entries, _native, _viper, _object_at)]
    return [mem32[each + _SLOTS + 4 * (mem8[each + _CALL_SLOT_NUMBER] - 1)] & ~1 for each in types]


def names(calls: list[tuple[int, int]]) -> list[str]:
    """From the address of each function, and its first argument or 0."""
    return [_name(_object_at(function), _object_at(first) if first else None) for function, first in calls]


def _name(function: Any, first_argument: object) -> str:
    """A linked app's classes have no names among its globals, so a method is found by way of its instance."""
    is_assembler = type(function) is type(_object_at)  # which alone does not know its module
    modules: Any = sys.modules.values() if is_assembler else [_object_at(mem32[id(function) + _MODULE])]
    for module in modules:
        for name, value in module.__dict__.items():
            if value is function:
                return f"{module.__name__}.{name}"
    classes: list[Any] = [type(first_argument)]
    for each in classes:  # which grows
        for name, value in each.__dict__.items():
            if value is function:
                return f"{each.__module__}.{each.__name__}.{name}"
        classes.extend(each.__bases__)
    return str(getattr(function, "__name__", "?"))
