"""Which pieces of the firmware an app needs at all, and which of those it still needs once it has started.

Types are not known, so a method counts as needed wherever an attribute of its name is mentioned.
"""

import ast
import functools
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from kinekit.toolchain.linking.definitions import definition, reach, value_of
from kinekit.toolchain.linking.marks import mark, marked
from kinekit.toolchain.linking.modules import PACKAGE, Symbol
from kinekit.toolchain.linking.resolving import FUNCTIONS, bound_in
from kinekit.toolchain.linking.rules import loading_nodes
from kinekit.toolchain.linking.usage import ANY_ATTRIBUTE, callees, mentioned_in, mentions

PARTS, SHED = Symbol(f"{PACKAGE}.parts", "LINKED"), Symbol(f"{PACKAGE}.parts", "shed")

_CONSTRUCTOR = "__init__"
# It refuses to make a part once the app has started, so another class's `make` need not keep every constructor.
_MAKE = Symbol(f"{PACKAGE}.rig", "Rig"), frozenset({"make"})
_CALLED_BY_MICROPYTHON = {"read", "readinto", "write", "ioctl", "send", "throw", "close"}  # of streams and generators


@dataclass(frozen=True, eq=False)
class Piece:
    """A global, a class without its members, or one member."""

    symbol: Symbol
    node: ast.stmt | None = None  # none if it is imported, or compiled to Thumb
    members: frozenset[str] = frozenset()  # the names that it has in its class
    named: frozenset[str] = frozenset()  # as `mentions` has them
    held: frozenset[str] = frozenset()  # those of them that it takes as values, which may be called at any time
    later: frozenset[str] = frozenset()  # those in its closures, which may run after it has returned


@functools.cache
def pieces_of(symbol: Symbol) -> list[Piece]:
    node = definition(symbol).statement
    if not isinstance(node, ast.ClassDef):
        return [_piece(symbol, node)]
    header = frozenset(mentioned_in([*node.bases, *node.decorator_list]))
    pieces = [Piece(symbol, node, named=header, held=header | {mark(symbol)} if node.decorator_list else frozenset())]
    return pieces + [_piece(symbol, each, bound_in([each])) for each in node.body if not isinstance(each, ast.Pass)]


def needed(roots: Sequence[Symbol], pieces: Callable[[Symbol], list[Piece]]) -> list[Piece]:
    """All that can be reached from these globals."""
    found = reach(roots, lambda symbol: "".join(sorted(name for each in pieces(symbol) for name in each.named)))
    return [piece for symbol in found for piece in pieces(symbol)]


def spent(pieces: Collection[Piece], outside: Iterable[str], parts: Collection[Symbol]) -> list[Piece]:
    """The methods, and the names of globals, that nothing can use once `shed` has been called."""
    named = {*outside, *_CALLED_BY_MICROPYTHON, *_after_shed(pieces), *(name for each in pieces for name in each.later)}
    alive = (
        named | {name for each in pieces for name in each.held} | {mark(each) for each in parts if not _is_maker(each)}
    )

    def is_alive(piece: Piece) -> bool:
        if _CONSTRUCTOR in piece.members:
            return not alive.isdisjoint((mark(piece.symbol), _CONSTRUCTOR, ANY_ATTRIBUTE))
        return _is_named(piece, alive) if piece.members else mark(piece.symbol) in alive

    count, may_run = 0, [each for each in pieces if (each.symbol, each.members) != _MAKE]
    while count != (count := len(alive)):
        for piece in filter(is_alive, may_run):
            if isinstance(piece.node, FUNCTIONS):
                named |= piece.named
            if not isinstance(piece.node, ast.Assign):  # data no longer needs what it was made from
                alive |= piece.named
        if mark(PARTS) in alive:  # `find` still works
            alive |= set(map(mark, parts))
    methods = [each for each in pieces if each.members and isinstance(each.node, FUNCTIONS) and not is_alive(each)]
    return methods + [each for each in pieces if not each.members and mark(each.symbol) not in named]


def _is_maker(part: Symbol) -> bool:
    """A part that takes the rig is called by `Rig.make`, which does not keep it. Any other may be kept and called."""
    for piece in pieces_of(part):
        if isinstance(piece.node, ast.FunctionDef) and piece.members <= {_CONSTRUCTOR}:
            return [each.arg for each in piece.node.args.args if each.arg != "self"][:1] == ["rig"]
    bases = map(marked, getattr(definition(part).statement, "bases", ()))
    return any(base and base.is_firmware and _is_maker(base) for base in bases)


def _is_named(member: Piece, named: set[str]) -> bool:
    is_special = any(name.startswith("__") for name in member.members)
    return is_special or ANY_ATTRIBUTE in named or not member.members.isdisjoint(named)


def _piece(symbol: Symbol, node: ast.stmt, members: Collection[str] = ()) -> Piece:
    nodes = list(ast.walk(node))
    passing = {used for each in nodes for used in _used_in_passing(each)}
    closures = [each for each in nodes if each is not node and isinstance(each, (*FUNCTIONS, ast.GeneratorExp))]
    later = frozenset(mentioned_in([node] if _may_run_later(node) else closures))

    found = [(name, used) for name, used in mentions(node) if used not in getattr(node, "targets", ())]
    held = {name for name, used in found if used not in passing}
    if members:  # a class's body names other members without a dot
        loaded = (each for each in loading_nodes(node) if isinstance(each, ast.Name) and not marked(each))
        held |= {each.id for each in loaded if isinstance(each.ctx, ast.Load)}
    return Piece(
        symbol, node, frozenset(members), frozenset(held | {name for name, _ in found}), frozenset(held), later
    )


def _may_run_later(node: ast.stmt) -> bool:
    """A generator runs after its call has returned, and a decorator may hand on the function that it is given."""
    decorators = (each for decorator in getattr(node, "decorator_list", ()) for each in ast.walk(decorator))
    is_generator = any(isinstance(each, ast.Yield | ast.YieldFrom | ast.AsyncFunctionDef) for each in ast.walk(node))
    return is_generator or any(map(marked, decorators))


def _used_in_passing(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes through which it takes hold of no function or class. What data holds, its own piece has said."""
    match node:
        case ast.Name() if (symbol := marked(node)) and (value_of(symbol) or not symbol.is_firmware):
            yield node
        case ast.Call(ast.Name("isinstance"), [_, kinds]):
            yield from getattr(kinds, "elts", [kinds])
        case ast.Assign([ast.Tuple()], ast.Call(ast.Name("map"), [function, *_])):
            yield function
        case ast.Call():
            yield from callees(node)
        case ast.Attribute(owner) if marked(owner):
            yield owner


def _after_shed(pieces: Collection[Piece]) -> set[str]:
    """What the functions that are running as `shed` returns go on to mention."""
    callers = {mark(SHED)}
    while new := {mark(each.symbol) for each in pieces if each.named & callers} - callers:
        callers |= new
    named: set[str] = set()
    for piece in (each for each in pieces if each.named & callers):
        if piece.members or (piece.held | piece.later) & callers or not isinstance(piece.node, ast.FunctionDef):
            return {ANY_ATTRIBUTE, *(mark(each.symbol) for each in pieces)}  # there is no telling who calls it
        first = next(at for at, each in enumerate(piece.node.body) if mentioned_in([each]) & callers)
        named |= mentioned_in(piece.node.body[first:]) - callers
    return named
