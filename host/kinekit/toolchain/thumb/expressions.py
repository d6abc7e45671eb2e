"""From viper's expressions to instructions. Each part is evaluated once, where it is written, from left to right."""

import ast
from typing import NamedTuple, NoReturn

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.builder import FOLDS, Builder
from kinekit.toolchain.thumb.ir import OPPOSITES, Operand, word
from kinekit.toolchain.thumb.scope import CASTS, INTEGERS, WIDTHS_BYTES, Scope, UnsupportedError, name_of, nodes_of

NUMBERS = (*INTEGERS, "bool")

_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%", ast.LShift: "<<"}
_SIGNS |= {ast.RShift: ">>", ast.BitAnd: "&", ast.BitOr: "|", ast.BitXor: "^"}
_CONDITIONS = {ast.Eq: "eq", ast.NotEq: "ne", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}
_SMALL_INTEGERS = range(-(1 << 30), 1 << 30)


class Value(NamedTuple):
    """`kind` is one of viper's types, or "none". What viper would hold as an object may be a bare word here: a
    kernel's result, a large literal or a table. Such a one `is_owed_a_box`, and serves only where an object does."""

    operand: Operand
    kind: str
    is_owed_a_box: bool = False


class Expressions:
    def __init__(self, name: str, scope: Scope) -> None:
        self.code = Builder(name)
        self.kinds = dict(scope.signature(name).parameters)  # of the locals that have been assigned so far
        self.line = scope.kernels[name].lineno
        self._name, self._scope = name, scope
        names = [node for node in nodes_of(scope.kernels[name]) if isinstance(node, ast.Name)]
        for local in [*self.kinds, *(node.id for node in names if isinstance(node.ctx, ast.Store))]:
            if local in (*CASTS, "range", *scope.kernels, *scope.tables, *scope.buffers):
                self.refuse(f"the local `{local}` hides a global")

    def refuse(self, reason: str | ast.AST) -> NoReturn:
        if isinstance(reason, ast.AST):
            reason = f"`{ast.unparse(reason).splitlines()[0]}` needs more of Python than the compiler has"
        raise UnsupportedError(self._name, self.line, reason)

    def value(self, node: ast.expr) -> Value:
        if (number := literal(node)) is not None:
            return Value(word(number), "int") if number in _SMALL_INTEGERS else Value(word(number), "large", True)
        match node:
            case ast.Constant(bool(truth)):
                return Value(int(truth), "bool")
            case ast.Name(local) if local in self.kinds:
                return Value(local, self.kinds[local])
            case ast.Name(name) if name in self._scope.tables or name in self._scope.buffers:
                address = self.code.compute("address", label=name)
                self.code.table_pointers |= {address} if name in self._scope.tables else set()
                return Value(address, "table", True)
            case ast.Name(name):
                self.refuse(f"`{name}` is no local, constant, table or kernel")
            case ast.UnaryOp(ast.USub(), operand):
                value = self.typed(operand, *INTEGERS)
                return Value(self.code.operate("-", 0, value.operand), value.kind)
            case ast.UnaryOp(ast.Invert(), operand):
                return self.operate(self.typed(operand, *INTEGERS), ast.BinOp(operand, ast.BitXor(), ast.Constant(-1)))
            case ast.BinOp(left):
                return self.operate(self.typed(left, *INTEGERS), node)
            case ast.Compare():
                return self._choice(node, ast.Constant(True), ast.Constant(False))
            case ast.IfExp(test, if_true, if_false):
                return self._choice(test, if_true, if_false)
            case ast.BoolOp(junction, operands):
                return self._first_decisive(operands, "ne" if isinstance(junction, ast.Or) else "eq")
            case ast.Subscript(base, index):
                return self._item(self.typed(base, "object", *WIDTHS_BYTES), index)
            case ast.Call(ast.Name(cast), [argument], []) if cast in CASTS:
                return Value(self._cast(self.value(argument), cast), cast)
            case ast.Call(ast.Name(kernel), arguments, []) if kernel in self._scope.kernels:
                return self._call(kernel, [self.value(each) for each in arguments])
            case ast.Call(function, arguments, []):
                callee, values = self.typed(function, "object"), [self.value(each) for each in arguments]
                return self._python(runtime.CALL, callee.operand, len(values), *map(self._boxed, values))
        self.refuse(node)

    def typed(self, node: ast.expr, *kinds: str) -> Value:
        value = self.value(node)
        if (kind := "object" if value.is_owed_a_box else value.kind) not in kinds:
            self.refuse(f"`{ast.unparse(node)}` is {kind}, where the compiler needs {' or '.join(kinds)}")
        return Value(self._boxed(value), kind) if value.is_owed_a_box else value

    def operate(self, left: Value, node: ast.BinOp) -> Value:
        """The node's left side has been evaluated already."""
        sign = _SIGNS.get(type(node.op))
        if not sign or (left.kind == "uint" and sign in ("//", "%")):
            self.refuse(node)
        sign = ">>>" if (left.kind, sign) == ("uint", ">>") else sign
        return Value(self.code.operate(sign, left.operand, self.typed(node.right, *INTEGERS).operand), left.kind)

    def element(self, pointer: Value, index: ast.expr) -> tuple[Operand, int]:
        return self.code.element(pointer.operand, self.typed(index, *INTEGERS).operand, WIDTHS_BYTES[pointer.kind])

    def branch(self, test: ast.expr, label: str, when: bool) -> None:
        """Goes to `label` if the test's truth is `when`, and otherwise goes on."""
        code, past = self.code, self.code.new_name()
        match test:
            case ast.Constant(int(number)):
                if bool(number) == when:
                    code.add("jump", label=label)
            case ast.UnaryOp(ast.Not(), operand):
                self.branch(operand, label, not when)
            case ast.BoolOp(junction, [*earlier, last]):
                decisive = isinstance(junction, ast.Or)
                for operand in earlier:
                    self.branch(operand, label if decisive == when else past, decisive)
                self.branch(last, label, when)
            case ast.Compare(first, signs, [*middles, last]):
                left = self.typed(first, *INTEGERS)
                for sign, middle in zip(signs, middles, strict=False):
                    left = self._compare(left, sign, middle, past if when else label, False)
                self._compare(left, signs[-1], last, label, when)
            case _:
                if (value := self.value(test)).kind not in NUMBERS:
                    self.refuse(f"the truth of `{ast.unparse(test)}` is not that of a number")
                code.branch("ne" if when else "eq", value.operand, 0, label)
        code.add("label", label=past)

    def _compare(self, left: Value, sign: ast.cmpop, node: ast.expr, label: str, when: bool) -> Value:
        """Returns the right side, with which a chain of comparisons goes on."""
        if not (condition := _CONDITIONS.get(type(sign))):
            self.refuse("`is` and `in` are for objects")
        right = self.typed(node, left.kind)
        condition += "u" if left.kind == "uint" and condition not in ("eq", "ne") else ""
        self.code.branch(condition if when else OPPOSITES[condition], left.operand, right.operand, label)
        return right

    def _choice(self, test: ast.expr, if_true: ast.expr, if_false: ast.expr) -> Value:
        """A side that is only a name or a number is taken before the test, which saves a jump."""
        code = self.code
        result, otherwise, end = code.new_name(), code.new_name(), code.new_name()
        is_swapped = _is_plain(if_false)
        first, second = (if_false, if_true) if is_swapped else (if_true, if_false)
        if not _is_plain(first):
            self.branch(test, otherwise, False)
        value = self.typed(first, *CASTS, "bool", "object")
        code.assign(result, value.operand)
        if _is_plain(first):
            self.branch(test, end, not is_swapped)
        else:
            code.add("jump", label=end)
        code.add("label", label=otherwise)
        code.assign(result, self.typed(second, value.kind).operand)
        code.add("label", label=end)
        return Value(result, value.kind)

    def _first_decisive(self, operands: list[ast.expr], condition: str) -> Value:
        result, end, kinds = self.code.new_name(), self.code.new_name(), list(NUMBERS)
        for operand in operands:
            value = self.typed(operand, *kinds)
            kinds = [value.kind]
            self.code.assign(result, value.operand)
            self.code.branch(condition, result, 0, end)
        self.code.add("label", label=end)
        return Value(result, kinds[0])

    def _item(self, base: Value, index: ast.expr) -> Value:
        if base.kind == "object":
            return self._python(runtime.SUBSCRIPT, base.operand, self._boxed(self.value(index)), runtime.LOAD_SUBSCRIPT)
        return Value(self.code.compute(f"load{WIDTHS_BYTES[base.kind]}", *self.element(base, index)), "int")

    def _call(self, kernel: str, values: list[Value]) -> Value:
        """As in viper, the arguments are converted only once all of them have been evaluated."""
        signature = self._scope.signature(kernel)
        if len(values) != len(kinds := signature.parameters.values()):
            self.refuse(f"`{kernel}` takes {len(kinds)} arguments")
        operands = [self._cast(value, kind) for value, kind in zip(values, kinds, strict=True)]
        result = self.code.compute("callback" if "object" in kinds else "call", *operands, label=kernel)
        return Value(result, signature.result, True)

    def _python(self, routine: str, *operands: Operand) -> Value:
        return Value(self.code.compute("callback", *operands, label=routine), "object")

    def _cast(self, value: Value, kind: str) -> Operand:
        if kind == "object":
            return self._boxed(value)
        if value.kind == "object" and kind in INTEGERS:
            return self._python(runtime.UNBOX_INTEGER, value.operand).operand
        if value.kind == "object":
            return self.code.compute("call", value.operand, label=runtime.UNBOX_POINTER)
        if value.kind == "none" or (value.kind == "table" and kind in INTEGERS):
            self.refuse(f"{'None' if value.kind == 'none' else 'a table'} cannot be cast to {kind}")
        return value.operand

    def _boxed(self, value: Value) -> Operand:
        if value.kind == "object":
            return value.operand
        if value.kind == "int" and isinstance(value.operand, int) and value.operand in _SMALL_INTEGERS:
            return 2 * value.operand + 1
        if not (routine := runtime.BOXES.get("uint" if value.kind in WIDTHS_BYTES else value.kind)):
            self.refuse("a table, a large literal or None is needed as an object")
        return self.code.compute("call", value.operand, label=routine)


def literal(node: ast.expr) -> int | None:
    """MicroPython's parser works out arithmetic on literals exactly, before viper cuts anything to a word."""
    match node:
        case ast.Constant(int(number)) if not isinstance(number, bool):
            return number
        case ast.UnaryOp(ast.USub() | ast.Invert() as sign, operand) if (inner := literal(operand)) is not None:
            return -inner if isinstance(sign, ast.USub) else ~inner
        case ast.BinOp(left, sign, right) if (second := literal(right)) is not None and type(sign) in _SIGNS:
            try:
                return None if (first := literal(left)) is None else int(FOLDS[_SIGNS[type(sign)]](first, second))
            except (ZeroDivisionError, ValueError):
                pass
    return None


def _is_plain(node: ast.expr) -> bool:
    return bool(name_of(node)) or isinstance(node, ast.Constant) or literal(node) is not None
