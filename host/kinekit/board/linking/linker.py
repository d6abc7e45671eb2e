"""From a module, and all that it reaches, to one .mpy file."""

import ast
import builtins
import functools
import re
from collections import Counter
from collections.abc import Collection, Mapping

from kinekit.board.compiler import compile_module
from kinekit.board.linking import start_up
from kinekit.board.linking.definitions import definition, import_of, in_order, mark, reach, symbols_in, with_names
from kinekit.board.linking.kernels import thumb_code
from kinekit.board.linking.modules import PACKAGE, Symbol, file_name, member, read_module
from kinekit.board.linking.stripping import SHORT_NAMES, stripped
from kinekit.board.mpy import with_first_functions
from kinekit.board.thumb.kernel import opening
from kinekit_codegen.thumb import ARCHITECTURES
from kinekit_fw.parts import key_of

_PARTS = Symbol(f"{PACKAGE}.parts", "LINKED")
# A built-in is found only after a search of all the globals, unless it is made one of them.
_BUSY_BUILT_INS = ("abs", "bool", "len", "max", "min")
_MOST_PARAMETERS = 8
_UNPACKING = re.compile(r"^( *[^\s=]+(?:, [^\s=]+)+ = )(\(.*\))$", re.MULTILINE)


@functools.lru_cache(maxsize=256)
def link(
    root: str,
    architecture: str,
    apart: frozenset[str] = frozenset(),
    parts: tuple[str, ...] = (),
    used_outside: frozenset[str] = frozenset(),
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
    assert len(set(map(key_of, parts))) == len(parts)
    lines += [f"{mark(_PARTS)}[{key_of(name)}] = {mark(symbol)}" for name, symbol in found.items()]

    source, names = "\n".join(lines) + "\n", _names(texts, own)
    if start_up.SHED in texts:
        spare = _spare_names(texts, names)
        names |= _borrowed_names([each for each in defined if each not in own], texts, spare[_MOST_PARAMETERS:])
        source = stripped(with_names(source, names.__getitem__), used_outside, spare[:_MOST_PARAMETERS])
    else:
        source = with_names(source, names.__getitem__)
    source = _with_bare_tuples(source)
    name, content = compile_module(str(file_name(root)), source, architecture, has_lines=False)
    if kernels:
        content = with_first_functions(content, lambda table: [opening(table) + thumb_code(each) for each in kernels])
    return name, content


def _spare_names(texts: Mapping[Symbol, str], names: Mapping[Symbol, str]) -> list[str]:
    """Those that the app has anyway, for its methods, and that no variable has."""
    definitions = [definition(symbol) for symbol, text in texts.items() if text]
    taken = {*names.values(), *dir(builtins), *(name for each in definitions for name in each.plain_names)}
    members = (member for each in definitions if isinstance(each.node, ast.ClassDef) for member in each.node.body)
    methods = dict.fromkeys(member.name for member in members if isinstance(member, ast.FunctionDef))
    return [name for name in methods if name.startswith("_") and name not in taken and not name.endswith("_")]


def _borrowed_names(symbols: list[Symbol], texts: Mapping[Symbol, str], spare: list[str]) -> dict[Symbol, str]:
    """For data, whose names never show, and for the functions that are gone once the app runs."""
    lasting = start_up.running(texts)
    data = [each for each in symbols if isinstance(definition(each).node, ast.Assign)]
    functions = [each for each in symbols if isinstance(definition(each).node, ast.FunctionDef)]
    passing = [each for each in functions if each not in lasting and not definition(each).is_kernel]
    return dict([*zip(data, spare, strict=False), *zip(passing, SHORT_NAMES, strict=False)])


def _with_bare_tuples(source: str) -> str:
    """`ast.unparse` writes `a, b = (x, y)`, for which MicroPython would allocate a tuple."""

    def bare(line: re.Match[str]) -> str:
        value = ast.parse(line[2], mode="eval").body
        return line[1] + line[2][1:-1] if isinstance(value, ast.Tuple) else line[0]

    return _UNPACKING.sub(bare, source)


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
