"""From a module, and all that it reaches, to one .mpy file."""

import ast
import builtins
import functools
from collections import Counter
from collections.abc import Collection, Mapping

from kinekit.board.compiler import compile_module
from kinekit.board.linking import start_up
from kinekit.board.linking.definitions import definition, import_of, in_order, mark, reach, symbols_in, with_names
from kinekit.board.linking.kernels import thumb_code
from kinekit.board.linking.modules import PACKAGE, Symbol, file_name, member, read_module
from kinekit.board.linking.stripping import GLOBAL_NAMES, stripped
from kinekit.board.mpy import with_first_functions
from kinekit.board.thumb.kernel import opening
from kinekit_codegen.thumb import ARCHITECTURES

_PARTS = Symbol(f"{PACKAGE}.parts", "LINKED")
# A built-in is found only after a search of all the globals, unless it is made one of them.
_BUSY_BUILT_INS = ("abs", "bool", "len", "max", "min")


@functools.lru_cache(maxsize=256)
def link(
    root: str, architecture: str, parts: tuple[str, ...] = (), apart: frozenset[str] = frozenset()
) -> tuple[str, bytes]:
    """`root` keeps its public names, and the firmware's `find` knows `parts`. The modules `apart` are imported."""

    def text_of(symbol: Symbol) -> str:
        if not symbol.is_firmware or symbol.module in apart - {root}:
            return ""
        if architecture in ARCHITECTURES and thumb_code(symbol):
            return f"@micropython.viper\ndef {mark(symbol)}(): pass"
        return definition(symbol).text

    own = [Symbol(root, name) for name in read_module(root).statements if not name.startswith("_")]
    found = {name: member(*name.rsplit(".", 1)) for name in parts}
    texts = {symbol: text_of(symbol) for symbol in reach([*own, *found.values()], text_of)}
    defined = in_order(symbol for symbol, text in texts.items() if text)
    kernels = [symbol for symbol in defined if texts[symbol] != definition(symbol).text]
    lines = [texts[symbol] for symbol in kernels]
    lines += [import_of(symbol) for symbol, text in texts.items() if not text]
    used = {name for symbol in defined if symbol not in kernels for name in definition(symbol).plain_names}
    lines += [f"{name} = {name}" for name in _BUSY_BUILT_INS if name in used]
    lines += [texts[symbol] for symbol in defined if symbol not in (*kernels, start_up.SHED)]
    if start_up.SHED in texts:
        lines.append(start_up.shed_text(texts))
    if found:  # in one string, since a module keeps every constant for ever, each in blocks of its own
        keys = " ".join(name.removeprefix(f"{PACKAGE}.") for name in found)
        lines.append(f"{mark(_PARTS)}.update(zip({keys!r}.split(), [{', '.join(map(mark, found.values()))}]))")

    names = _names(texts, own)
    if is_app := start_up.SHED in texts:
        lasting = start_up.running(texts)
        unseen = [each for each in defined if each not in own and not _shows_its_name(each, lasting)]
        names |= zip(unseen, GLOBAL_NAMES, strict=False)
    source = with_names("\n".join(lines) + "\n", names.__getitem__)
    source = stripped(source) if is_app else source
    name, content = compile_module(str(file_name(root)), source, architecture, has_lines=False)
    if kernels:
        content = with_first_functions(content, lambda table: [opening(table) + thumb_code(each) for each in kernels])
    return name, content


def _shows_its_name(symbol: Symbol, lasting: Collection[Symbol]) -> bool:
    """In the traceback or the profile of a running app."""
    own = definition(symbol)
    is_function = isinstance(own.node, ast.FunctionDef)
    return isinstance(own.node, ast.ClassDef) or own.is_kernel or (is_function and symbol in lasting)


def _names(texts: Mapping[Symbol, str], fixed: Collection[Symbol]) -> dict[Symbol, str]:
    """Its own name if that is unmistakable, and else with its module's before it."""
    shadows = {symbol: set(dir(builtins)) for symbol in texts}
    for symbol, text in texts.items():
        for other in symbols_in(text):
            shadows[other] |= definition(symbol).plain_names
    names = {symbol: symbol.name or symbol.module for symbol in texts}
    for _ in range(2):
        counts = Counter(names.values())
        for symbol, name in names.items():
            if symbol not in fixed and (counts[name] > 1 or name in shadows[symbol]):
                names[symbol] = f"{symbol.module.rpartition('.')[2]}_{name.lstrip('_')}"
    assert len(set(names.values())) == len(names)
    return names
