"""The firmware's kernels, as the Thumb compiler takes them."""

import ast
import functools

from kinekit.toolchain.linking.definitions import definition, mark, reach, whole_text
from kinekit.toolchain.linking.modules import Symbol
from kinekit.toolchain.thumb.kernel import machine_code
from kinekit.toolchain.thumb.lowering import Scope, UnsupportedError


@functools.cache
def thumb_code(symbol: Symbol) -> bytes:
    """Empty if it is no kernel, or has to stay viper."""
    if not definition(symbol).is_kernel:
        return b""
    named = {mark(each): definition(each) for each in reach([symbol], whole_text) if each.is_firmware}
    kernels = {name: d.node for name, d in named.items() if d.is_kernel and isinstance(d.node, ast.FunctionDef)}
    tables = {name: d.constant for name, d in named.items() if isinstance(d.constant, bytes)}
    try:
        return machine_code(mark(symbol), Scope(kernels, tables))
    except UnsupportedError:
        return b""
