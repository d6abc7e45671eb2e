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


def names(addresses: list[int]) -> list[str]:
    """Of the functions there, as module.Class.function."""
    functions: list[Any] = [_object_at(address) for address in addresses]
    # A function knows its module, even one that has left sys.modules. Assembler alone does not.
    homes = [None if type(each) is type(_object_at) else _object_at(mem32[id(each) + _MODULE]) for each in functions]
    modules = list(sys.modules.values()) + [home for home in homes if home]
    return [_name(each, [homes[number]] if homes[number] else modules) for number, each in enumerate(functions)]


def _name(function: Any, modules: list[Any]) -> str:
    for module in modules:
        for name, value in module.__dict__.items():
            if value is function:
                return f"{module.__name__}.{name}"
            for method, member in value.__dict__.items() if isinstance(value, type) else ():
                if member is function:
                    return f"{module.__name__}.{name}.{method}"
    return str(getattr(function, "__name__", "?"))
