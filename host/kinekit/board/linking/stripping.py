"""Gives short, shared names to what nothing outside a linked app can name. A board never frees a name.

Classes, methods and kernels keep theirs, for tracebacks and for the profiler.
"""

import ast
import itertools
from collections.abc import Iterator, Mapping

# Names share the slots of MicroPython's cache of look-ups, so with fewer an app would be slower.
_SHORT_NAMES = [f"_{first}{second}" for first in "abcdefgh" for second in "01234567"]
_PARAMETER_NAMES, GLOBAL_NAMES = _SHORT_NAMES[:8], _SHORT_NAMES[8:]


def stripped(source: str) -> str:
    module = ast.parse(source)
    nodes = list(ast.walk(module))
    _shorten_attributes(module, {node.attr for node in nodes if isinstance(node, ast.Attribute) and not _is_own(node)})
    keywords = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    for node in module.body:
        methods = node.body if isinstance(node, ast.ClassDef) else []
        for function in (node, *methods):
            if isinstance(function, ast.FunctionDef) and (function is node or function.name.startswith("_")):
                _shorten_parameters(function, {"self", *keywords})
    return ast.unparse(module) + "\n"


def _shorten_parameters(function: ast.FunctionDef, kept: set[str | None]) -> None:
    names = dict(zip((each.arg for each in function.args.args if each.arg not in kept), _PARAMETER_NAMES, strict=False))
    for node in itertools.chain(function.args.args, *map(ast.walk, function.body)):
        if isinstance(node, ast.arg):
            node.arg = names.get(node.arg, node.arg)
        elif isinstance(node, ast.Name):
            node.id = names.get(node.id, node.id)


def _shorten_attributes(module: ast.Module, shared: set[str]) -> None:
    """Those that are private, and are only ever reached through `self`."""
    short_names = itertools.cycle(_SHORT_NAMES)
    for family in _families({node.name: node for node in module.body if isinstance(node, ast.ClassDef)}):
        members = [each for node in family for each in node.body]
        kept = shared | {each.name for each in members if isinstance(each, ast.FunctionDef)}
        kept |= {ast.unparse(target) for each in members if isinstance(each, ast.Assign) for target in each.targets}
        uses = [each for node in family for each in ast.walk(node) if isinstance(each, ast.Attribute)]
        private = dict.fromkeys(each.attr for each in uses if each.attr.startswith("_") and each.attr not in kept)
        names = dict(zip(list(private)[: len(_SHORT_NAMES)], short_names, strict=False))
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
