"""The firmware's kernels, as the Thumb compiler takes them."""

import ast
import functools
import logging

from kinekit.toolchain.linking.definitions import definition, mark, reach, symbols_in, whole_text, with_names
from kinekit.toolchain.linking.modules import Symbol, file_name, read_module
from kinekit.toolchain.thumb.kernel import machine_code
from kinekit.toolchain.thumb.scope import Scope, UnsupportedError, buffer_content

_log = logging.getLogger(__name__)


@functools.cache
def thumb_code(symbol: Symbol) -> bytes:
    """Empty if it is no kernel, or has to stay viper, which it then says once."""
    if not definition(symbol).is_kernel:
        return b""
    try:
        return machine_code(mark(symbol), _scope(symbol))
    except UnsupportedError as error:
        _log.warning(
            "%s, line %d: %s. So `%s` stays viper, which is slower and larger.",
            file_name(symbols_in(error.kernel)[0].module),
            error.line,
            with_names(error.reason, lambda each: each.name),
            symbol.name,
        )
        return b""


def _scope(kernel: Symbol) -> Scope:
    kernels, tables, buffers = {}, {}, {}
    for symbol in reach([kernel], whole_text):
        match definition(symbol).node if symbol.is_firmware else None:
            case ast.FunctionDef() as function if definition(symbol).is_kernel:
                kernels[mark(symbol)] = function
            case ast.Assign(_, ast.Constant(bytes(content))):
                tables[mark(symbol)] = content
            case ast.Assign(_, value) if _has_one_user(symbol):
                if (initial := buffer_content(value, mark(Symbol("array", "array")))) is not None:
                    buffers[mark(symbol)] = initial
    return Scope(kernels, tables, buffers)


def _has_one_user(symbol: Symbol) -> bool:
    """Its name is private, and only one other definition of its module has it."""
    others = (Symbol(symbol.module, name) for name in read_module(symbol.module).statements if name != symbol.name)
    return symbol.name.startswith("_") and sum(mark(symbol) in whole_text(each) for each in others) == 1
