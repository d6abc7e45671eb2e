"""What the globals of many modules are called, once they share one."""

import ast
import builtins
from collections import Counter
from collections.abc import Collection, Mapping

from kinekit.toolchain.linking import start_up
from kinekit.toolchain.linking.definitions import definition, symbols_in
from kinekit.toolchain.linking.modules import Symbol
from kinekit.toolchain.linking.stripping import SHORT_NAMES


def distinct_names(texts: Mapping[Symbol, str], fixed: Collection[Symbol]) -> dict[Symbol, str]:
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


def spare_names(texts: Mapping[Symbol, str], names: Mapping[Symbol, str]) -> list[str]:
    """Those that the app has anyway, for its methods, and that no variable has."""
    definitions = [definition(symbol) for symbol, text in texts.items() if text]
    taken = {*names.values(), *dir(builtins), *(name for each in definitions for name in each.plain_names)}
    members = (member for each in definitions if isinstance(each.node, ast.ClassDef) for member in each.node.body)
    methods = dict.fromkeys(member.name for member in members if isinstance(member, ast.FunctionDef))
    return [name for name in methods if name.startswith("_") and name not in taken and not name.endswith("_")]


def borrowed_names(symbols: list[Symbol], texts: Mapping[Symbol, str], spare: list[str]) -> dict[Symbol, str]:
    """For data, whose names never show, and for the functions that are gone once the app runs."""
    lasting = start_up.running(texts)
    data = [each for each in symbols if isinstance(definition(each).node, ast.Assign)]
    functions = [each for each in symbols if isinstance(definition(each).node, ast.FunctionDef)]
    passing = [each for each in functions if each not in lasting and not definition(each).is_kernel]
    return dict([*zip(data, spare, strict=False), *zip(passing, SHORT_NAMES, strict=False)])
