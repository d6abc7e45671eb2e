"""From a module, and all that it reaches, to one .mpy file."""

import ast
import functools
import re
from collections.abc import Collection, Mapping

from kinekit.errors import BoardError
from kinekit.toolchain.compiler import compile_module
from kinekit.toolchain.linking import naming
from kinekit.toolchain.linking.definitions import import_of, in_order
from kinekit.toolchain.linking.kernels import thumb_code
from kinekit.toolchain.linking.marks import mark, marked
from kinekit.toolchain.linking.modules import START, LinkError, Symbol, file_name, read_module, source_digest
from kinekit.toolchain.linking.reachability import PARTS, SHED, Piece, needed, pieces_of, spent
from kinekit.toolchain.linking.rules import check_module
from kinekit.toolchain.mpy import with_first_functions
from kinekit.toolchain.thumb.kernel import opening
from kinekit.toolchain.tracebacks import SourceMap, with_map
from kinekit.toolchain.unparsing import copied, numbered_lines
from kinekit_codegen.thumb import ARCHITECTURES
from kinekit_fw.parts import key_of


@functools.lru_cache(maxsize=256)
def link_module(root: str, architecture: str, apart: frozenset[str]) -> tuple[str, bytes]:
    """Its file's name and content. It keeps its public names, imports the modules `apart`, and absorbs any other."""
    unit = _Unit(root, architecture, apart - {root})
    return unit.compiled(naming.global_names(unit.statements, unit.public), {}, [])


@functools.lru_cache(maxsize=256)
def link_app(
    part_names: tuple[str, ...], architecture: str, apart: frozenset[str], used_outside: frozenset[str]
) -> tuple[str, bytes]:
    """As `link_module` for START, with these parts in it too, and with nothing that it cannot reach.

    `used_outside` are the `names_used` by the app's other modules.
    """
    parts = {key_of(name): read_module(name.rpartition(".")[0]).symbols[name.rpartition(".")[2]] for name in part_names}
    assert len(parts) == len(part_names)
    unit = _Unit(START, architecture, apart - {START}, [PARTS, *parts.values()])
    # Where `find` is outside, there is no telling when it is called.
    freed = spent(unit.pieces, {*used_outside, *[mark(PARTS)] * (PARTS.module in apart)}, parts.values())

    statements = unit.definitions
    mentioned = used_outside.union(*(piece.named for piece in unit.pieces))
    short = naming.short_names(mentioned.union(*map(naming.identifiers, statements.values())))
    naming.shorten_parameters(statements.values(), mentioned, short)
    attributes = naming.shorten_attributes(statements, used_outside, short)
    names = naming.global_names(unit.statements, unit.public)

    lines = [f"{names[PARTS]}[{key}] = {names[symbol]}" for key, symbol in parts.items()]
    return unit.compiled(names, attributes, lines + _shed(freed, names))


class _Unit:
    """All that goes into one file."""

    def __init__(self, root: str, architecture: str, apart: Collection[str], extra: Collection[Symbol] = ()) -> None:
        self.root, self.architecture, self._apart = root, architecture, apart
        modules = {root, *(symbol.module for symbol in extra)}
        for module in sorted(modules.union(*(read_module(each).imported for each in modules))):
            check_module(module)
        self.public = [Symbol(root, name) for name in read_module(root).statements if not name.startswith("_")]
        self.pieces = needed([*self.public, *extra], self._pieces)
        self.statements = {each.symbol: copied(each.node) for each in self.pieces if not each.members}
        self._kernels = list(filter(self._is_thumb, self.statements))
        self.definitions = {symbol: node for symbol, node in self.statements.items() if node}

    def _is_own(self, symbol: Symbol) -> bool:
        return symbol.is_firmware and symbol.module not in self._apart and (symbol, self.root) != (SHED, START)

    def _is_thumb(self, symbol: Symbol) -> bool:
        return self._is_own(symbol) and self.architecture in ARCHITECTURES and bool(thumb_code(symbol))

    def _pieces(self, symbol: Symbol) -> list[Piece]:
        return pieces_of(symbol) if self._is_own(symbol) and not self._is_thumb(symbol) else [Piece(symbol)]

    def compiled(
        self, names: Mapping[Symbol, str], attributes: Mapping[Symbol, dict[str, str]], ending: list[str]
    ) -> tuple[str, bytes]:
        # `with_first_functions` puts each Thumb kernel in the place of one of the functions that come first.
        own = [line for each in self._kernels for line in ("@micropython.viper", f"def {names[each]}(): pass")]
        defined = {*self._kernels, *self.definitions, *[SHED] * bool(ending)}
        own += [import_of(symbol, names[symbol]) for symbol in self.statements if symbol not in defined]
        lines = [(self.root, 0, line) for line in own]
        for symbol in in_order(self.definitions):
            statement = _with_names(self.definitions[symbol], names[symbol], names)
            lines += [(symbol.module, *line) for line in numbered_lines(statement)]
        lines += [(self.root, 0, line) for line in ending]

        modules = list(dict.fromkeys(module for module, _, _ in lines))
        called = (symbol for symbol, node in self.definitions.items() if not isinstance(node, ast.Assign))
        source_map = SourceMap(
            {(file := str(file_name(module))): source_digest(file) for module in modules},
            [(modules.index(module), number) for module, number, _ in lines],
            {names[symbol]: symbol.name for symbol in called if names[symbol] != symbol.name},
            {names[symbol]: each for symbol, each in attributes.items() if each},
        )
        stem, source = str(file_name(self.root)).removesuffix(".py"), "".join(f"{text}\n" for _, _, text in lines)
        try:
            code = compile_module(f"{stem}@{source_map.id}", source, self.architecture)[1]
        except BoardError as error:
            if not (found := re.search(r"line (\d+).*\n(.*)$", str(error))):
                raise
            raise LinkError(*lines[int(found[1]) - 1][:2], found[2]) from None
        if self._kernels:
            code = with_first_functions(code, lambda at: [opening(at) + thumb_code(each) for each in self._kernels])
        return f"{stem}.mpy", with_map(code, source_map)


def _with_names(statement: ast.stmt, own_name: str, names: Mapping[Symbol, str]) -> ast.stmt:
    for node in ast.walk(statement):
        if isinstance(node, ast.Name) and (symbol := marked(node)):
            node.id = names[symbol]
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        statement.name = own_name
    return statement


def _shed(freed: Collection[Piece], names: Mapping[Symbol, str]) -> list[str]:
    """The body of `parts.shed`. A class that loses its name lives on for as long as it has an instance."""
    if SHED not in names:
        return []
    members = dict.fromkeys(f"{names[each.symbol]}.{name}" for each in freed for name in each.members)
    spent_names = [names[each.symbol] for each in freed if not each.members]
    return [
        f"def {names[SHED]}():",
        *[f"    global {', '.join(spent_names)}"] * bool(spent_names),
        *[f"    {' = '.join(members)} = None"] * bool(members),  # `del` would leave each in its class's table
        *[f"    del {', '.join(spent_names)}"] * bool(spent_names),
        # A table never shrinks, and what has been deleted still lengthens every search of it.
        "    left_over = list(globals().items()); globals().clear(); globals().update(left_over)",
    ]
