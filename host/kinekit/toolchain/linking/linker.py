"""From a module, and all that it reaches, to one .mpy file."""

import ast
import functools
import re
from collections.abc import Collection, Mapping

from kinekit.toolchain.compiler import compile_module
from kinekit.toolchain.linking.definitions import definition, import_of, in_order, mark, reach, with_names
from kinekit.toolchain.linking.kernels import thumb_code
from kinekit.toolchain.linking.modules import PACKAGE, Symbol, file_name, member, read_module
from kinekit.toolchain.linking.naming import borrowed_names, distinct_names, spare_names
from kinekit.toolchain.linking.start_up import SHED, shed_text
from kinekit.toolchain.linking.stripping import stripped
from kinekit.toolchain.mpy import with_first_functions
from kinekit.toolchain.thumb.kernel import opening
from kinekit_codegen.thumb import ARCHITECTURES
from kinekit_fw.parts import key_of

START = f"{PACKAGE}.start"

_PARTS = Symbol(f"{PACKAGE}.parts", "LINKED")
# A built-in is found only after a search of all the globals, unless it is made one of them.
_BUSY_BUILT_INS = ("abs", "bool", "len", "max", "min")
_MOST_PARAMETERS = 8
_UNPACKING = re.compile(r"^( *[^\s=]+(?:, [^\s=]+)+ = )(\(.*\))$", re.MULTILINE)


@functools.lru_cache(maxsize=256)
def link_module(root: str, architecture: str, apart: frozenset[str]) -> tuple[str, bytes]:
    """Its file's name and content. It keeps its public names, imports the modules `apart`, and absorbs any other."""
    texts = _reached(public := _public(root), architecture, apart - {root})
    return _compiled(root, with_names(_joined(texts), distinct_names(texts, public).__getitem__), texts, architecture)


@functools.lru_cache(maxsize=256)
def link_app(
    parts: tuple[str, ...], architecture: str, apart: frozenset[str], used_outside: frozenset[str]
) -> tuple[str, bytes]:
    """As `link_module` for START, with these parts in it too. It is stripped of all but the names `used_outside`."""
    public, found = _public(START), {key_of(name): member(*name.rsplit(".", 1)) for name in parts}
    assert len(found) == len(parts)
    texts = _reached([*public, _PARTS, *found.values()], architecture, apart - {START})
    texts[SHED] = shed_text(texts)
    source = _joined(texts) + "".join(f"{mark(_PARTS)}[{key}] = {mark(symbol)}\n" for key, symbol in found.items())

    names = distinct_names(texts, public)
    spare = spare_names(texts, names)
    hidden = [symbol for symbol, text in texts.items() if text and symbol not in public]
    names |= borrowed_names(hidden, texts, spare[_MOST_PARAMETERS:])
    source = stripped(with_names(source, names.__getitem__), used_outside, spare[:_MOST_PARAMETERS])
    return _compiled(START, source, texts, architecture)


def _public(module: str) -> list[Symbol]:
    return [Symbol(module, name) for name in read_module(module).statements if not name.startswith("_")]


def _reached(roots: list[Symbol], architecture: str, apart: Collection[str]) -> dict[Symbol, str]:
    """The text of each definition. What is imported has none, and a kernel that will be Thumb only keeps its place."""

    def text_of(symbol: Symbol) -> str:
        if not symbol.is_firmware or symbol.module in apart:
            return ""
        return _placeholder(symbol) if architecture in ARCHITECTURES and thumb_code(symbol) else definition(symbol).text

    return {symbol: text_of(symbol) for symbol in reach(roots, text_of)}


def _placeholder(symbol: Symbol) -> str:
    return f"@micropython.viper\ndef {mark(symbol)}(): pass"


def _in_thumb(texts: Mapping[Symbol, str]) -> list[Symbol]:
    return [symbol for symbol, text in texts.items() if text == _placeholder(symbol)]


def _joined(texts: Mapping[Symbol, str]) -> str:
    """The placeholders come first, where `with_first_functions` finds them."""
    first = _in_thumb(texts)
    rest = in_order(symbol for symbol, text in texts.items() if text and symbol not in first)
    lines = [texts[symbol] for symbol in first] + [import_of(symbol) for symbol, text in texts.items() if not text]
    used = {name for symbol in rest for name in definition(symbol).plain_names}
    lines += [f"{name} = {name}" for name in _BUSY_BUILT_INS if name in used]
    return "".join(f"{line}\n" for line in [*lines, *(texts[symbol] for symbol in rest)])


def _compiled(module: str, source: str, texts: Mapping[Symbol, str], architecture: str) -> tuple[str, bytes]:
    """Without line numbers, which would be those of no file."""
    name, content = compile_module(str(file_name(module)), _with_bare_tuples(source), architecture, has_lines=False)
    if kernels := _in_thumb(texts):
        content = with_first_functions(content, lambda table: [opening(table) + thumb_code(each) for each in kernels])
    return name, content


def _with_bare_tuples(source: str) -> str:
    """`ast.unparse` writes `a, b = (x, y)`, for which MicroPython would allocate a tuple."""

    def bare(line: re.Match[str]) -> str:
        value = ast.parse(line[2], mode="eval").body
        return line[1] + line[2][1:-1] if isinstance(value, ast.Tuple) else line[0]

    return _UNPACKING.sub(bare, source)
