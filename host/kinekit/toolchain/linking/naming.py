"""Names for what is linked. A board never frees a name, so what nothing else can name gets a short, shared one.

Globals and methods keep theirs, for the profiler and for whoever reads a bare traceback.
"""

import ast
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from kinekit.toolchain.linking.marks import marked
from kinekit.toolchain.linking.modules import Symbol
from kinekit.toolchain.linking.resolving import BUILT_INS
from kinekit.toolchain.linking.usage import ANY_ATTRIBUTE, ANY_KEYWORD, callees, mentions

# Names share the slots of MicroPython's cache of look-ups, so with fewer an app would be slower.
_SHORT_NAME_COUNT = 24


def identifiers(tree: ast.AST) -> set[str]:
    """Every name in it, other than attributes."""
    fields = (getattr(node, field, None) for node in ast.walk(tree) for field in ("id", "arg", "name", "asname"))
    return {name for name in fields if isinstance(name, str)}


def short_names(taken: Collection[str]) -> list[str]:
    names = (f"_{first}{second}" for first in "abcdefghijklmnopqrstuvwxyz" for second in "01234567")
    return [name for name in names if name not in taken][:_SHORT_NAME_COUNT]


def global_names(statements: Mapping[Symbol, ast.stmt | None], fixed: Collection[Symbol]) -> dict[Symbol, str]:
    """Each keeps its own name if that is free, and otherwise has its module's before it.

    A name is free if no built-in or other global has it, and no local of a definition that uses this global.
    """
    shadows: dict[Symbol, set[str]] = defaultdict(set)
    for statement in filter(None, statements.values()):
        own = identifiers(statement)
        for symbol in filter(None, map(marked, ast.walk(statement))):
            shadows[symbol] |= own
    names = {symbol: symbol.name for symbol in fixed}
    taken = {*names.values(), *BUILT_INS, "micropython"}
    for symbol in [each for each in statements if each not in names]:
        module = symbol.module.rpartition(".")[2]
        longer = (f"{module}_{symbol.name.lstrip('_')}{'_' * count}" for count in itertools.count())
        choices = itertools.chain([symbol.name or module], longer)
        names[symbol] = next(name for name in choices if name not in taken and name not in shadows[symbol])
        taken.add(names[symbol])
    return names


def shorten_parameters(statements: Iterable[ast.stmt], mentioned: Collection[str], short: list[str]) -> None:
    """Those that no call gives by keyword. Every use of the name within the function changes, whatever its scope."""
    members = (member for each in statements for member in (each.body if isinstance(each, ast.ClassDef) else [each]))
    for function in () if ANY_KEYWORD in mentioned else members:
        if not isinstance(function, ast.FunctionDef):
            continue
        nodes = [*function.args.args, *(node for each in function.body for node in ast.walk(each))]
        # These bind a name, or declare one, other than as a parameter or by assignment.
        kept = {getattr(node, field, None) for node in nodes for field in ("name", "asname")}
        kept |= {"self", *(name for node in nodes if isinstance(node, ast.Nonlocal) for name in node.names)}
        free = [each.arg for each in function.args.args if each.arg not in kept and f"{each.arg}=" not in mentioned]
        names = dict(zip(free, short, strict=False))
        for node in nodes:
            if isinstance(node, ast.arg):
                node.arg = names.get(node.arg, node.arg)
            elif isinstance(node, ast.Name):
                node.id = names.get(node.id, node.id)


def shorten_attributes(
    statements: Mapping[Symbol, ast.stmt], outside: Collection[str], short: list[str]
) -> dict[Symbol, dict[str, str]]:
    """Private attributes that are only ever reached through `self`. Two share a name only if no class has both.

    Returns what each short name stands for, in each class.
    """
    classes = {symbol: node for symbol, node in statements.items() if isinstance(node, ast.ClassDef)}
    uses = {symbol: list(_through_self(node)) for symbol, node in classes.items()}
    own_uses = {use for each in uses.values() for use in each}
    held = {symbol: {use.attr for each in _lineage(symbol, classes) for use in uses[each]} for symbol in classes}

    kept = {*outside, *(name for node in classes.values() for name in _members(node))}
    kept |= {name for each in statements.values() for name, node in mentions(each) if node not in own_uses}
    kept |= {name for symbol in _lenders(statements.values(), classes) for name in held[symbol]}
    private = {name for each in held.values() for name in each if name[0] == "_" and name[:2] != "__"} - kept

    names: dict[str, str] = {}
    in_turn = itertools.cycle(short)
    for name in () if ANY_ATTRIBUTE in kept else dict.fromkeys(use.attr for each in uses.values() for use in each):
        if name in private:
            taken = {names.get(other) for each in held.values() if name in each for other in each}
            names[name] = next((each for each in itertools.islice(in_turn, len(short)) if each not in taken), name)
    for use in own_uses:
        use.attr = names.get(use.attr, use.attr)
    return {symbol: {names[name]: name for name in sorted(held[symbol] & private & {*names})} for symbol in classes}


def _members(node: ast.ClassDef) -> Iterator[str]:
    for member in node.body:
        yield from (ast.unparse(each) for each in member.targets) if isinstance(member, ast.Assign) else ()
        yield getattr(member, "name", "")


def _through_self(node: ast.ClassDef) -> Iterator[ast.Attribute]:
    """The attributes of what is surely an instance of this class."""
    for method in (each for each in node.body if isinstance(each, ast.FunctionDef)):
        nodes = list(ast.walk(method))
        bindings = [each for each in nodes if getattr(each, "arg", None) == "self"]
        bindings += [each for each in nodes if _is_self(each) and not isinstance(getattr(each, "ctx", None), ast.Load)]
        is_plain = all(
            isinstance(each, ast.Attribute) or ast.unparse(each) == "property" for each in method.decorator_list
        )
        if is_plain and bindings and bindings == method.args.args[:1]:
            yield from (each for each in nodes if isinstance(each, ast.Attribute) and _is_self(each.value))


def _is_self(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id == "self"


def _lineage(symbol: Symbol, classes: Mapping[Symbol, ast.ClassDef]) -> set[Symbol]:
    bases = (base for base in map(marked, classes[symbol].bases) if base in classes)
    return {symbol}.union(*(_lineage(base, classes) for base in bases if base))


def _lenders(statements: Iterable[ast.stmt], classes: Mapping[Symbol, ast.ClassDef]) -> set[Symbol]:
    """Classes whose methods may be called on another's instance, as by `step = Other.step`."""
    methods = {each.name for node in classes.values() for each in node.body if isinstance(each, ast.FunctionDef)}
    lenders: set[Symbol | None] = set()
    for statement in statements:
        nodes = list(ast.walk(statement))
        bases: Sequence[ast.AST] = getattr(statement, "bases", ())
        safe = {*bases, *(used for each in nodes if isinstance(each, ast.Call) for used in callees(each))}
        safe |= {each.value for each in nodes if isinstance(each, ast.Attribute) and each.attr not in methods}
        safe |= {
            each.args[-1] for each in nodes if isinstance(each, ast.Call) and ast.unparse(each.func) == "isinstance"
        }
        lenders |= {marked(each) for each in nodes if each not in safe}
    return {symbol for symbol in classes if symbol in lenders}
