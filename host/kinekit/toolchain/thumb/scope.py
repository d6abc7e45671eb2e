"""What a kernel can name besides its locals, and how each kernel is called."""

import array
import ast
import contextlib
import functools
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field

from kinekit.errors import KinekitError

WIDTHS_BYTES = {"ptr8": 1, "ptr16": 2, "ptr32": 4}
INTEGERS = ("int", "uint")
CASTS = (*INTEGERS, *WIDTHS_BYTES)


class UnsupportedError(KinekitError):
    """The compiler cannot keep the meaning of this line of this kernel, which is then left to mpy-cross."""

    def __init__(self, kernel: str, line: int, reason: str) -> None:
        super().__init__(f"{kernel}, line {line}: {reason}")
        self.kernel, self.line, self.reason = kernel, line, reason


@dataclass(frozen=True)
class Signature:
    """Each type is one of viper's. The result is "none" for a kernel that says `-> object`."""

    parameters: Mapping[str, str]
    result: str


@dataclass(frozen=True)
class Scope:
    """Each kernel carries a copy of the `tables` that it reads. One of the `buffers` may be written, and so there must
    be one copy: only a single kernel may name it."""

    kernels: Mapping[str, ast.FunctionDef]
    tables: Mapping[str, bytes] = field(default_factory=dict)
    buffers: Mapping[str, bytes] = field(default_factory=dict)
    _signatures: dict[str, Signature] = field(default_factory=dict, init=False)

    def signature(self, name: str, callers: tuple[str, ...] = ()) -> Signature:
        if name not in self._signatures:
            for call in self._calls(name):
                if name_of(call.func) in (*callers, name):
                    raise UnsupportedError(name, call.lineno, "recursion needs MicroPython's check of the stack")
                self.signature(name_of(call.func), (*callers, name))
            self._signatures[name] = self._with_early_casts(name, _declared(name, self.kernels[name]))
        return self._signatures[name]

    def _calls(self, name: str) -> list[ast.Call]:
        nodes = nodes_of(self.kernels[name])
        return [node for node in nodes if isinstance(node, ast.Call) and name_of(node.func) in self.kernels]

    def _with_early_casts(self, name: str, declared: Signature) -> Signature:
        """A kernel that begins by casting all of its objects, and uses them only as buffers, can be given pointers.
        Nothing happens before those casts, and it has no way left to run Python code that might move a buffer."""
        kernel = self.kernels[name]
        objects = {local for local, kind in declared.parameters.items() if kind == "object"}
        statements = kernel.body[ast.get_docstring(kernel) is not None :]
        cast_first = set(itertools.takewhile(bool, map(_cast_by, statements)))
        pointers = [each for node in nodes_of(kernel) if _is_pointer_cast(node) for each in ast.iter_child_nodes(node)]
        for call in self._calls(name):
            kinds = self.signature(name_of(call.func)).parameters.values()
            pointers += [each for each, kind in zip(call.args, kinds, strict=False) if kind in WIDTHS_BYTES]
        if objects - cast_first or any(name_of(node) in objects and node not in pointers for node in nodes_of(kernel)):
            return declared
        return Signature({**declared.parameters, **dict.fromkeys(objects, "ptr8")}, declared.result)


def buffer_content(value: ast.expr, array_name: str = "array") -> bytes | None:
    """What a buffer begins with, if it is `bytearray(size)` or an array of words that are written out."""
    match value:
        case ast.Call(ast.Name("bytearray"), [ast.Constant(int(size))], []):
            return bytes(size)
        case ast.Call(ast.Name(maker), [ast.Constant("i"), items], []) if maker == array_name:
            with contextlib.suppress(ValueError):
                return array.array("i", ast.literal_eval(items)).tobytes()
    return None


@functools.lru_cache(maxsize=256)
def nodes_of(kernel: ast.FunctionDef) -> list[ast.AST]:
    return [node for statement in kernel.body for node in ast.walk(statement)]


def name_of(node: ast.AST | None) -> str:
    return node.id if isinstance(node, ast.Name) else ""


def _declared(name: str, kernel: ast.FunctionDef) -> Signature:
    given = kernel.args
    if given.posonlyargs or given.vararg or given.kwonlyargs or given.kwarg or given.defaults:
        raise UnsupportedError(name, kernel.lineno, "its parameters must be plain ones, with no defaults")
    if len(kernel.decorator_list) > 1:
        raise UnsupportedError(name, kernel.lineno, "it has another decorator")
    parameters = {each.arg: _type(each.annotation) for each in given.args}
    result = _type(kernel.returns)
    if not {*parameters.values()} <= {*CASTS, "object"} or result not in (*INTEGERS, "bool", "object"):
        raise UnsupportedError(name, kernel.lineno, "it must take integers, pointers or objects, and return no pointer")
    return Signature(parameters, "none" if result == "object" else result)


def _type(annotation: ast.expr | None) -> str:
    return name_of(annotation) if annotation else "object"


def _is_pointer_cast(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) and name_of(node.func) in WIDTHS_BYTES and len(node.args) == 1


def _cast_by(statement: ast.stmt) -> str:
    """The name in `local = ptr32(name)`."""
    match statement:
        case ast.Assign([ast.Name()], ast.Call(_, [ast.Name(name)]) as call) if _is_pointer_cast(call):
            return name
    return ""
