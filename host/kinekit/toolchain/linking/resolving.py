"""Works out, by Python's rules of scope, which names in a definition are globals, and marks them."""

import ast
import builtins
import copy
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from kinekit.toolchain.linking.marks import mark
from kinekit.toolchain.linking.modules import PACKAGE, LinkError, Symbol, member, read_module
from kinekit.toolchain.unparsing import copied

BUILT_INS = frozenset({*dir(builtins), "ptr", "ptr8", "ptr16", "ptr32", "uint"})
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda)

# Linking changes what these would show.
_REVEALING = ("globals", "locals", "eval", "exec", "__name__", "__qualname__", "__module__", "__file__", "__globals__")
_EMITTERS = ("micropython.viper", "micropython.native")
_CONST = Symbol("micropython", "const")


def is_viper(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list)


def bound_in(nodes: Iterable[ast.AST]) -> set[str]:
    """The names that these nodes bind in their own scope."""
    names = set()
    for node in nodes:
        match node:
            case ast.FunctionDef(name) | ast.AsyncFunctionDef(name) | ast.Name(name, ast.Store() | ast.Del()):
                names.add(name)
            case ast.alias(name, alias):
                names.add(alias or name.partition(".")[0])
            case ast.ExceptHandler(_, str(name), body):
                names |= {name} | bound_in(body)
            case ast.comprehension(_, _, conditions):
                names |= bound_in(conditions)  # := binds outside a comprehension
            case _ if not isinstance(node, ast.Lambda):
                names |= bound_in(ast.iter_child_nodes(node))
    return names


def resolved(symbol: Symbol, number_of: Callable[[Symbol], int | None]) -> Any:
    """A copy of its statement with marks for globals, or the numbers that they stand for, and without docstrings."""
    statement = read_module(symbol.module).statements[symbol.name]
    return _Resolver(symbol.module, statement.lineno, number_of).visit(copied(statement))


class _Resolver(ast.NodeTransformer):
    def __init__(self, module: str, first_line: int, number_of: Callable[[Symbol], int | None]) -> None:
        self._module, self._first_line, self._number_of = module, first_line, number_of
        self._symbols = read_module(module).symbols
        self._locals: set[str] = set()
        self._members: set[str] = set()  # of a class, which its body sees and its methods do not
        self._is_in_function = self._is_in_viper = False

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if symbol := self._symbol(node):
            return self._reference(symbol, node)
        if node.id in self._members and node.id in self._symbols and isinstance(node.ctx, ast.Load):
            self._refuse(node, f"`{node.id}` may be the class's or the module's")
        if node.id not in self._locals | self._members and (node.id in _REVEALING or node.id not in BUILT_INS):
            self._refuse(node, f"`{node.id}` is not defined here, or would show that the module is linked")
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if node.attr in _REVEALING:
            self._refuse(node, f"`{node.attr}` would show that the module is linked")
        return self._reference(symbol, node) if (symbol := self._symbol(node)) else self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        match node:
            case ast.Call(callee, [argument]) if self._symbol(callee) == _CONST:
                return self.visit(argument)
            case ast.Call(ast.Name("__import__"), [ast.Constant(str(name)), *_]) if Symbol(name).is_firmware:
                self._refuse(node, "firmware is imported at the top of a module, or found with `parts.find`")
            case ast.Call(ast.Name("int"), [argument]) if symbol := self._symbol(argument):
                node.func, node.args = self.visit(node.func), [self._reference(symbol, argument, is_cast=True)]
                return node
        return self.generic_visit(node)

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        return ast.copy_location(ast.Pass(), node) if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        if node.value:
            return self.visit(ast.copy_location(ast.Assign([node.target], node.value), node))
        return ast.copy_location(ast.Pass(), node)

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        for each in node.body:
            if not _is_plain_member(each):
                self._refuse(each, "a class may hold only `def` and `name = value`")
        if self._is_in_function:
            self._refuse(node, "a class has to be at the top level of its module")
        node.decorator_list, node.bases = self._each(node.decorator_list), self._each(node.bases)
        self._members = bound_in(each for each in node.body if getattr(each, "value", True))
        node.body = self._each(node.body)
        return node

    def _visit_function(self, node: Any) -> Any:
        arguments, is_lambda = node.args, isinstance(node, ast.Lambda)
        parameters = [*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs]
        parameters += filter(None, (arguments.vararg, arguments.kwarg))
        arguments.defaults, arguments.kw_defaults = self._each(arguments.defaults), self._each(arguments.kw_defaults)
        if not is_lambda:
            node.decorator_list = [d if ast.unparse(d) in _EMITTERS else self.visit(d) for d in node.decorator_list]
        if not is_viper(node):  # which alone reads its annotations
            node.returns = None
            for parameter in parameters:
                parameter.annotation = None
        inner = self._within({each.arg for each in parameters} | bound_in([node.body] if is_lambda else node.body))
        inner._is_in_function, inner._is_in_viper = True, is_viper(node)
        node.body = inner.visit(node.body) if is_lambda else inner._each(node.body)
        return node

    def _visit_comprehension(self, node: Any) -> Any:
        first = node.generators[0]
        outermost, first.iter = self.visit(first.iter), ast.Constant(None)  # this alone belongs to the scope outside
        self._within(bound_in(each.target for each in node.generators)).generic_visit(node)
        first.iter = outermost
        return node

    def _visit_import(self, node: Any) -> Any:
        if getattr(node, "level", 0) or PACKAGE in ast.unparse(node):
            self._refuse(node, "firmware is imported at the top of a module, or found with `parts.find`")
        return node

    visit_FunctionDef = visit_AsyncFunctionDef = visit_Lambda = _visit_function
    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _visit_comprehension
    visit_Import = visit_ImportFrom = _visit_import

    def visit_Global(self, node: ast.Global) -> NoReturn:
        self._refuse(node, "a function may not rebind a global")

    def visit_NamedExpr(self, node: ast.NamedExpr) -> ast.AST:
        if not self._is_in_function:
            self._refuse(node, "`:=` may not bind a global")
        return self.generic_visit(node)

    def _each(self, nodes: list[Any]) -> list[Any]:
        return [node and self.visit(node) for node in nodes]

    def _within(self, names: set[str]) -> "_Resolver":
        inner = copy.copy(self)
        inner._locals, inner._members = self._locals | names, set()
        return inner

    def _symbol(self, node: ast.expr) -> Symbol | None:
        match node:
            case ast.Name(name) if name not in self._locals and name not in self._members:
                return self._symbols.get(name)
            case ast.Attribute(value, name) if (owner := self._symbol(value)) and owner.is_firmware and not owner.name:
                if not isinstance(node.ctx, ast.Load) or not (symbol := member(owner.module, name)):
                    self._refuse(node, f"only the public names of {owner.module} can be used, and none be changed")
                return symbol
        return None

    def _reference(self, symbol: Symbol, node: ast.expr, is_cast: bool = False) -> ast.expr:
        if symbol.is_firmware and not symbol.name:
            self._refuse(node, f"{symbol.module} is no object once it is linked, so name one of its members")
        own = read_module(self._module).statements[symbol.name] if symbol.module == self._module else None
        is_target = isinstance(getattr(node, "ctx", None), ast.Store)
        if own and own.lineno >= self._first_line and not self._is_in_function and not is_target:
            self._refuse(node, f"`{symbol.name}` is used before it is defined")
        # To viper a number is a machine word, and a global is an object unless it is its own module's const().
        is_word = is_cast or (own and isinstance(call := getattr(own, "value", None), ast.Call) and _is_const(call))
        number = self._number_of(symbol) if not is_target and (is_word or not self._is_in_viper) else None
        return ast.copy_location(ast.Name(mark(symbol), ast.Load()) if number is None else ast.Constant(number), node)

    def _refuse(self, node: ast.stmt | ast.expr, cause: str) -> NoReturn:
        raise LinkError(self._module, node.lineno, cause)


def _is_const(call: ast.Call) -> bool:
    return isinstance(call.func, ast.Name) and call.func.id == "const"


def _is_plain_member(node: ast.stmt) -> bool:
    match node:
        case ast.Assign(targets):
            return all(isinstance(each, ast.Name) for each in targets)
        case ast.AnnAssign(ast.Name()) | ast.Expr(ast.Constant()):
            return True
    return isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Pass)
