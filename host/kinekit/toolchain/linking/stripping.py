"""Takes out of a linked app the members that nothing uses, and gives short, shared names to what nothing outside it
can name. A board never frees a name.

Classes, methods and kernels keep theirs, for tracebacks and for the profiler.
"""

import ast
import functools
import itertools
from collections import Counter
from collections.abc import Iterator, Mapping

# Names share the slots of MicroPython's cache of look-ups, so with fewer an app would be slower.
SHORT_NAMES = [f"_{first}{second}" for first in "abc" for second in "01234567"]
_COMMON_NAMES = 120
_PUBLIC_CLASSES = ("Kit",)  # a user's script may do anything with these


@functools.lru_cache(maxsize=256)
def names_used(source: str) -> set[str]:
    """The attributes and the keyword arguments."""
    nodes = list(ast.walk(ast.parse(source)))
    attributes = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    return attributes | {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}


def stripped(source: str, used_outside: frozenset[str], spare: list[str]) -> str:
    """`used_outside` are the `names_used` by the app's other modules. Parameters take the `spare` names."""
    module = ast.parse(source)
    nodes = list(ast.walk(module))
    attributes = [node for node in nodes if isinstance(node, ast.Attribute) and node.attr not in ("viper", "native")]
    called = used_outside | {node.attr for node in attributes}
    keywords = used_outside | {"self"} | {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}
    functions = [node for node in module.body if isinstance(node, ast.FunctionDef)]
    for node in module.body:
        if isinstance(node, ast.ClassDef) and node.name not in _PUBLIC_CLASSES:
            node.body = [each for each in node.body if not _is_dead(each, called)] or [ast.Pass()]
            functions += [each for each in node.body if isinstance(each, ast.FunctionDef)]
    for function in functions:
        _rename_parameters(function, keywords, spare)
    _shorten_attributes(module, used_outside | {node.attr for node in attributes if not _is_own(node)})
    return _common_names(attributes) + ast.unparse(module) + "\n"


def _common_names(attributes: list[ast.Attribute]) -> str:
    """A line that never runs. mpy-cross numbers names as it meets them, and the first 128 take one byte, not two."""
    counts = Counter(node.attr for node in attributes)
    return f"if not __name__: __name__.{'.'.join(name for name, _ in counts.most_common(_COMMON_NAMES))}\n"


def _is_dead(member: ast.stmt, called: frozenset[str]) -> bool:
    if isinstance(member, ast.Assign):
        return all(ast.unparse(target) not in called for target in member.targets)
    if not isinstance(member, ast.FunctionDef) or member.name.startswith("__"):
        return False
    return member.name not in called or ast.unparse(member.body[-1]) == "raise NotImplementedError"


def _rename_parameters(function: ast.FunctionDef, kept: frozenset[str], spare: list[str]) -> None:
    names = dict(zip((each.arg for each in function.args.args if each.arg not in kept), spare, strict=False))
    for node in itertools.chain(function.args.args, *map(ast.walk, function.body)) if names else ():
        if isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
        elif isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)


def _shorten_attributes(module: ast.Module, shared: frozenset[str]) -> None:
    """Those that are private, and are only ever reached through `self`."""
    short_names = itertools.cycle(SHORT_NAMES)
    for family in _families({node.name: node for node in module.body if isinstance(node, ast.ClassDef)}):
        members = [each for node in family for each in node.body]
        kept = shared | {each.name for each in members if isinstance(each, ast.FunctionDef)}
        kept |= {ast.unparse(target) for each in members if isinstance(each, ast.Assign) for target in each.targets}
        uses = [each for node in family for each in ast.walk(node) if isinstance(each, ast.Attribute)]
        private = dict.fromkeys(each.attr for each in uses if each.attr.startswith("_") and each.attr not in kept)
        names = dict(zip(list(private)[: len(SHORT_NAMES)], short_names, strict=False))
        for each in uses:
            each.attr = names.get(each.attr, each.attr)


def _families(classes: Mapping[str, ast.ClassDef]) -> Iterator[list[ast.ClassDef]]:
    """Classes that may share an instance's attributes, unless they descend from one of another module."""
    families: dict[str, list[ast.ClassDef]] = {}
    for name, node in classes.items():
        founder = name
        while founder in classes and (bases := classes[founder].bases) and _has_state(bases[0], classes):
            founder = ast.unparse(bases[0])
        families.setdefault(founder, []).append(node)
    return (family for founder, family in families.items() if founder in classes)


def _has_state(base: ast.expr, classes: Mapping[str, ast.ClassDef]) -> bool:
    """`Stage` has none, and so does not make one family of all the stages."""
    node = classes.get(ast.unparse(base))
    return not node or bool(node.bases) or any(map(_is_own, ast.walk(node)))


def _is_own(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name) and node.value.id == "self"
