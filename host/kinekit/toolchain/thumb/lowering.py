"""From a viper function to statements on words. Its meaning stays viper's, to the bit."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass, replace

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.arithmetic import operation, split, word
from kinekit.toolchain.thumb.tree import (
    Argument,
    Assignment,
    Body,
    Branch,
    Call,
    Choice,
    Comparison,
    Junction,
    Label,
    Load,
    Return,
    Statement,
    Store,
    Test,
    Value,
    has_call,
    negated,
    walk,
)

_WIDTHS_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}
_CASTS = ("int", "uint", *_WIDTHS_BYTES)
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.LShift: "<<"}
_SIGNS |= {ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"}
_CONDITIONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}
_UNSIGNED = {"lt": "cc", "le": "ls", "gt": "hi", "ge": "cs"}
_TURNS = 4  # of a loop, as a guess


class UnsupportedError(Exception):
    """The kernel is left to mpy-cross."""


@dataclass(frozen=True)
class Scope:
    """What a kernel can name, besides its locals."""

    kernels: Mapping[str, ast.FunctionDef]
    tables: Mapping[str, bytes]

    def parameter_kinds(self, name: str) -> list[str]:
        """An object that only ever serves as a pointer is taken as one, so that kernels pass it on for nothing."""
        kernel = self.kernels[name]
        kinds = {each.arg: _kind(each.annotation) for each in kernel.args.args}
        pointers: list[ast.expr] = []
        for node in ast.walk(kernel):
            if isinstance(node, ast.Call) and (callee := _name(node.func)) in _WIDTHS_BYTES:
                pointers += node.args
            elif isinstance(node, ast.Call) and callee in self.kernels and callee != name:
                pairs = zip(node.args, self.parameter_kinds(callee), strict=True)
                pointers += [argument for argument, kind in pairs if kind.startswith("ptr")]
        others = {node.id for node in ast.walk(kernel) if isinstance(node, ast.Name) and node not in pointers}
        buffers = set(map(_name, pointers)) - others
        return ["ptr" if kind == "object" and local in buffers else kind for local, kind in kinds.items()]

    def result_kind(self, name: str) -> str:
        """A kernel that says `object` has no result."""
        return _kind(self.kernels[name].returns).replace("object", "none")


def lower(name: str, scope: Scope) -> Body:
    return _Lowering(name, scope).body


def _kind(annotation: ast.expr | None) -> str:
    kind = _name(annotation) or "object"
    if kind not in (*_CASTS, "bool", "object"):
        raise UnsupportedError(kind)
    return kind


def _name(node: ast.expr | None) -> str:
    return node.id if isinstance(node, ast.Name) else ""


class _Lowering:
    def __init__(self, name: str, scope: Scope) -> None:
        self.body: Body = []
        self._name, self._scope, self._kernel = name, scope, scope.kernels[name]
        self._weight = 1
        self._count = 0
        self._loops: list[tuple[str, str]] = []  # where `continue` and `break` go
        names = [each.arg for each in self._kernel.args.args]
        self._kinds = dict(zip(names, scope.parameter_kinds(name), strict=True))
        for number, local in enumerate(names):
            self._add(Assignment(local, Argument(number)))
        self._block(self._kernel.body)
        if not isinstance(self.body[-1][0] if self.body else None, Return):
            self._add(Return(None if scope.result_kind(name) == "none" else 0))

    def _add(self, statement: Statement) -> None:
        self.body.append((statement, self._weight))

    def _fresh(self) -> str:
        self._count += 1
        return f"{self._name}.{self._count}"

    def _block(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            self._statement(node)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(ast.Call() as call) if isinstance(value := self._value(call)[0], Call):
                self._add(value)
            case ast.Assign([target], source):
                self._assign(target, *self._value(source))
            case ast.AugAssign(target, sign, source) if not has_call(self._value(target)[0]):
                self._assign(target, *self._value(ast.BinOp(target, sign, source)))
            case ast.If(test, [ast.Break() | ast.Continue() as leap], []):
                self._add(Branch(self._loops[-1][isinstance(leap, ast.Break)], self._test(test)))
            case ast.If(test, body, otherwise):
                self._if(test, body, otherwise)
            case ast.While(test, body, []):
                self._loop(body, None if isinstance(test, ast.Constant) and test.value else self._test(test))
            case ast.For(ast.Name(local), ast.Call(ast.Name("range"), limits, []), body, []):
                self._for(local, [self._word(limit) for limit in limits], body)
            case ast.Break() | ast.Continue():
                self._add(Branch(self._loops[-1][isinstance(node, ast.Break)]))
            case ast.Return(None | ast.Constant(None)) if self._scope.result_kind(self._name) == "none":
                self._add(Return(None))
            case ast.Return(ast.expr() as result) if self._scope.result_kind(self._name) != "none":
                self._add(Return(self._word(result)))
            case _:
                raise UnsupportedError(ast.unparse(node))

    def _assign(self, target: ast.expr, value: Value, kind: str) -> None:
        if isinstance(target, ast.Name) and kind != "none":
            if (self._kinds.setdefault(target.id, kind) == "object") != (kind == "object"):
                raise UnsupportedError(target.id)
            self._add(Assignment(target.id, value))
        elif isinstance(place := self._value(target)[0], Load) and kind not in ("none", "object"):
            self._add(Store(place, value))
        else:
            raise UnsupportedError(ast.unparse(target))

    def _if(self, test: ast.expr, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        skip, end = self._fresh(), self._fresh()
        self._add(Branch(skip, negated(self._test(test))))
        self._block(body)
        if otherwise:
            self._add(Branch(end))
        self._add(Label(skip))
        self._block(otherwise)
        self._add(Label(end))

    def _for(self, local: str, limits: list[Value], body: list[ast.stmt]) -> None:
        first, end, step = [0, *limits, 1] if len(limits) == 1 else [*limits, 1][:3]
        if not isinstance(step, int):
            raise UnsupportedError("a step that varies")
        self._kinds.setdefault(local, "int")
        if not isinstance(end, int):
            self._add(Assignment(kept := self._fresh(), end))
            end = kept
        counter = local if self._only_counts(local) else self._fresh()
        self._add(Assignment(counter, first))
        runs_once = isinstance(first, int) and isinstance(end, int) and (end - first) * step > 0
        before = [Assignment(local, counter)] * (counter != local)
        after = [Assignment(counter, operation("+", counter, step))]
        self._loop(body, Comparison("lt" if step > 0 else "gt", counter, end), runs_once, before, after)

    def _only_counts(self, local: str) -> bool:
        """Nothing assigns to it but loops, and nothing reads it after one."""
        nodes = list(ast.walk(self._kernel))
        loops = [node for node in nodes if isinstance(node, ast.For) and _name(node.target) == local]
        inside = {node for loop in loops for statement in loop.body for node in ast.walk(statement)}
        mentions = [node for node in nodes if isinstance(node, ast.Name) and node.id == local]
        return all(isinstance(node.ctx, ast.Load) == (node in inside) for node in mentions)

    def _loop(
        self,
        body: list[ast.stmt],
        test: Test | None,
        runs_once: bool = False,
        before: list[Assignment] | None = None,
        after: list[Assignment] | None = None,
    ) -> None:
        """Its test is at the bottom, so a turn takes one branch."""
        top, onward, check, end = (self._fresh() for _ in range(4))
        if test and not runs_once:
            self._add(Branch(check))
        self._weight *= _TURNS
        self._loops.append((onward, end))
        for opening in (Label(top), *(before or ())):
            self._add(opening)
        self._block(body)
        for closing in (Label(onward), *(after or ()), Label(check), Branch(top, test), Label(end)):
            self._add(closing)
        self._loops.pop()
        self._weight //= _TURNS

    def _test(self, node: ast.expr) -> Test:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return negated(self._test(operand))
            case ast.BoolOp(junction, operands):
                return Junction(isinstance(junction, ast.Or), tuple(map(self._test, operands)))
            case ast.Compare(left, signs, rights) if all(type(sign) in _CONDITIONS for sign in signs):
                values = [self._word(each) for each in (left, *rights)]
                if any(map(has_call, values[1:-1])):
                    raise UnsupportedError(ast.unparse(node))
                conditions = [_CONDITIONS[type(sign)] for sign in signs]
                if self._value(left)[1] == "uint":
                    conditions = [_UNSIGNED.get(condition, condition) for condition in conditions]
                return Junction(False, tuple(map(Comparison, conditions, values, values[1:])))
        return Comparison("ne", self._word(node), 0)

    def _word(self, node: ast.expr) -> Value:
        value, kind = self._value(node)
        if kind in ("object", "none"):
            raise UnsupportedError(ast.unparse(node))
        return value

    def _unboxed(self, node: ast.expr) -> Value:
        if _name(node) in self._scope.tables and _name(node) not in self._kinds:
            return Call(_name(node))
        value, kind = self._value(node)
        return Call(runtime.UNBOX, (value,)) if kind == "object" else self._word(node)

    def _boxed(self, node: ast.expr) -> Value:
        value, kind = self._value(node)
        if kind == "int" and isinstance(value, int) and abs(value) < 1 << 30:
            return 2 * value + 1
        if kind in runtime.BOX_KINDS:
            return Call(runtime.BOX, (value, runtime.BOX_KINDS[kind]))
        if kind != "object":
            raise UnsupportedError(ast.unparse(node))
        return value

    def _value(self, node: ast.expr) -> tuple[Value, str]:
        """And its kind: one of viper's types, or "none"."""
        match node:
            case ast.Constant(int() as number):
                return word(number), "bool" if isinstance(number, bool) else "int"
            case ast.Name(local) if local in self._kinds:
                return local, self._kinds[local]
            case ast.UnaryOp(ast.USub(), operand):
                return operation("-", 0, self._word(operand)), "int"
            case ast.UnaryOp(ast.Invert(), operand):
                return operation("^", self._word(operand), -1), "int"
            case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
                value, kind = self._value(left)
                if kind in ("int", "uint"):
                    is_unsigned_shift = kind == "uint" and isinstance(sign, ast.RShift)
                    return operation(">>>" if is_unsigned_shift else _SIGNS[type(sign)], value, self._word(right)), kind
            case ast.BoolOp(_, operands) if all(self._value(each)[1] == "bool" for each in operands):
                return Choice(self._test(node), 1, 0), "bool"
            case ast.Compare() | ast.UnaryOp(ast.Not()):
                return Choice(self._test(node), 1, 0), "bool"
            case ast.IfExp(test, if_true, if_false):
                (first, kind), (second, other) = self._value(if_true), self._value(if_false)
                if kind == other:
                    return Choice(self._test(test), first, second), kind
            case ast.Subscript(base, index):
                return self._subscript(base, index)
            case ast.Call(function, arguments, []):
                return self._call(function, arguments)
        raise UnsupportedError(ast.unparse(node))

    def _subscript(self, base: ast.expr, index: ast.expr) -> tuple[Value, str]:
        value, kind = self._value(base)
        if kind == "object":
            return Call(runtime.SUBSCRIPT, (value, self._boxed(index), runtime.LOAD_SUBSCRIPT)), "object"
        if kind not in _WIDTHS_BYTES:
            raise UnsupportedError(ast.unparse(base))
        width_bytes = _WIDTHS_BYTES[kind]
        varying, constant = split(self._word(index))
        address, offset = split(operation("+", value, operation("*", varying, width_bytes)))
        place = Load(width_bytes, address, offset + constant * width_bytes)
        if place.offset not in range(0, 32 * width_bytes, width_bytes):
            place = replace(place, address=operation("+", address, place.offset), offset=0)
        return place, "int"

    def _call(self, function: ast.expr, arguments: list[ast.expr]) -> tuple[Value, str]:
        name = _name(function)
        if name in _CASTS:
            return self._unboxed(arguments[0]), name
        if name in self._scope.kernels and name not in self._kinds:
            pairs = zip(arguments, self._scope.parameter_kinds(name), strict=True)
            values = tuple(self._boxed(each) if kind == "object" else self._unboxed(each) for each, kind in pairs)
            call, kind = Call(name, (), values), self._scope.result_kind(name)
        else:
            values = tuple(map(self._boxed, arguments))
            call, kind = Call(runtime.CALL, (self._boxed(function), len(values)), values), "object"
        # There is one place on the stack for arguments.
        later = [each for value in (*values[1:], *call.in_registers) for each in walk(value)]
        if any(isinstance(each, Call) and each.on_stack for each in later):
            raise UnsupportedError(f"a call among the arguments of {ast.unparse(function)}")
        return call, kind
