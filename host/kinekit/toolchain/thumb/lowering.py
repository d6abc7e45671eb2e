"""From a viper function's statements to instructions. Their meaning stays that of mpy-cross's code, or they are
refused."""

import ast
from collections.abc import Iterator
from contextlib import contextmanager

from kinekit.toolchain.thumb.expressions import NUMBERS, Expressions, Value, literal
from kinekit.toolchain.thumb.flow import live_after
from kinekit.toolchain.thumb.ir import Body
from kinekit.toolchain.thumb.scope import CASTS, WIDTHS_BYTES, Scope, name_of

# Guesses at how often a block runs, for each time that the statement around it does.
_LOOP_TURNS = 16
_BRANCH_SHARE = 0.5


def lower(name: str, scope: Scope) -> Body:
    return _Lowering(name, scope).body()


class _Lowering(Expressions):
    def __init__(self, name: str, scope: Scope) -> None:
        super().__init__(name, scope)
        self._kernel, self._result = scope.kernels[name], scope.signature(name).result
        self._loops: list[tuple[str, str]] = []  # where `continue` and `break` go

    def body(self) -> Body:
        self.code.add("parameters", results=tuple(self.kinds))
        self._block([*self._kernel.body, ast.Return(None, lineno=self.line)])
        parameters, *rest = body = self.code.body
        # Where viper would read whatever a register or the stack last held, a local with no value yet is 0.
        unassigned = sorted(live_after(body)[0].difference(parameters.results))
        return [parameters, *(parameters.but("move", (local,), 0) for local in unassigned), *rest]

    def _block(self, nodes: list[ast.stmt], frequency: float = 1) -> None:
        self.code.frequency *= frequency
        for node in nodes:
            self.line = node.lineno
            self._statement(node)
        self.code.frequency /= frequency

    def _statement(self, node: ast.stmt) -> None:
        code = self.code
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.Expr(expression):
                self.value(expression)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(sources)) if len(targets) == len(sources):
                self._assign_each(targets, [self._held(source) for source in sources])
            case ast.Assign([target], source):
                self._assign(target, self.typed(source, *CASTS, "bool", "object"))
            case ast.Assign(targets, source):
                self._assign_each(targets, [self._held(source)] * len(targets))
            case ast.AugAssign(ast.Name() as target, sign, source):
                self._assign(target, self.value(ast.BinOp(target, sign, source)))
            case ast.AugAssign(ast.Subscript(base, index) as target, sign, source):
                pointer = self._writable(base)
                width_bytes, place = WIDTHS_BYTES[pointer.kind], self.element(pointer, index)
                old = Value(code.compute(f"load{width_bytes}", *place), "int")
                code.add(f"store{width_bytes}", *place, self.operate(old, ast.BinOp(target, sign, source)).operand)
            case ast.If(test, body, otherwise):
                self._if(test, body, otherwise)
            case ast.While(ast.Constant(True), body, []):
                with self._loop(is_tested_first=False) as (top, _):
                    self._loops[-1] = top, self._loops[-1][1]
                    self._block(body)
                    code.add("jump", label=top)
            case ast.While(test, body, []):
                with self._loop(is_tested_first=True) as (top, check):
                    self._loop_body(body)
                    code.add("label", label=check)
                    self.line = node.lineno
                    self.branch(test, top, True)
            case ast.For(ast.Name() as target, ast.Call(ast.Name("range"), limits, []), body, []) if (
                0 < len(limits) < 4
            ):
                self._for(target, limits, body)
            case ast.Break() | ast.Continue() if self._loops:
                code.add("jump", label=self._loops[-1][isinstance(node, ast.Break)])
            case ast.Return(None | ast.Constant(None)):
                code.add("return", *(() if self._result == "none" else (0,)))
            case ast.Return(ast.expr() as result) if self._result != "none":
                code.add("return", self.typed(result, self._result).operand)
            case _:
                self.refuse(node)

    def _held(self, source: ast.expr) -> Value:
        value = self.typed(source, *CASTS, "bool", "object")
        return Value(self.code.copy(value.operand), value.kind)

    def _assign_each(self, targets: list[ast.expr], values: list[Value]) -> None:
        for target, value in zip(targets, values, strict=True):
            self._assign(target, Value(self.code.copy(value.operand), value.kind))

    def _assign(self, target: ast.expr, value: Value) -> None:
        if local := name_of(target):
            if self.kinds.setdefault(local, value.kind) != value.kind:
                self.refuse(f"`{local}` is {self.kinds[local]}, and is given {value.kind}")
            self.code.assign(local, value.operand)
            if value.kind == "object":  # a pointer into its buffer would not keep it alive
                self.code.add("keep", local, label=local)
        elif isinstance(target, ast.Subscript) and value.kind in NUMBERS:
            pointer = self._writable(target.value)
            self.code.add(f"store{WIDTHS_BYTES[pointer.kind]}", *self.element(pointer, target.slice), value.operand)
        else:
            self.refuse(f"`{ast.unparse(target)}` cannot be given {value.kind}")

    def _writable(self, node: ast.expr) -> Value:
        pointer = self.typed(node, *WIDTHS_BYTES)
        if pointer.operand in self.code.table_pointers:
            self.refuse("it writes to a table, of which each kernel has its own copy")
        return pointer

    def _if(self, test: ast.expr, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        skip, end = self.code.new_name(), self.code.new_name()
        self.branch(test, skip, False)
        self._block(body, _BRANCH_SHARE)
        self.code.add("jump", label=end)
        self.code.add("label", label=skip)
        self._block(otherwise, _BRANCH_SHARE)
        self.code.add("label", label=end)

    def _for(self, target: ast.Name, limits: list[ast.expr], body: list[ast.stmt]) -> None:
        """A hidden counter runs the loop, so the body may assign to the variable, and it keeps its last value."""
        code, counter = self.code, self.code.new_name()
        if not (step := literal(limits[2]) if len(limits) == 3 else 1) or abs(step) >= 1 << 30:
            self.refuse("the step of a range must be a small constant other than 0")
        end = code.copy(self.typed(limits[len(limits) > 1], "int").operand)  # MicroPython evaluates the end first
        first = self.typed(limits[0], "int").operand if len(limits) > 1 else 0
        code.assign(counter, first)
        turns = len(range(first, end, step)) if isinstance(first, int) and isinstance(end, int) else 0
        with self._loop(is_tested_first=not turns, turns=min(turns or _LOOP_TURNS // 2, _LOOP_TURNS)) as (top, check):
            self._assign(target, Value(counter, "int"))
            self._loop_body(body)
            code.assign(counter, code.operate("+", counter, step))
            code.add("label", label=check)
            code.branch("lt" if step > 0 else "gt", counter, end, top)

    @contextmanager
    def _loop(self, is_tested_first: bool, turns: int = _LOOP_TURNS) -> Iterator[tuple[str, str]]:
        """Gives the labels of its top and of its test. The test is at the bottom, so a turn takes one branch."""
        code = self.code
        top, onward, check, end = (code.new_name() for _ in range(4))
        code.add("loop", label=end)
        if is_tested_first:
            code.add("jump", label=check)
        code.frequency *= turns
        code.add("label", label=top)
        self._loops.append((onward, end))
        yield top, check
        self._loops.pop()
        code.frequency /= turns
        code.add("label", label=end)

    def _loop_body(self, body: list[ast.stmt]) -> None:
        self._block(body)
        self.code.add("label", label=self._loops[-1][0])
