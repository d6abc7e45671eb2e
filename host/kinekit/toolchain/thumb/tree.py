"""A kernel as a list of statements on 32-bit words. An `int` is a constant, and a `str` a local."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

COMMUTATIVE = ("+", "*", "&", "|", "^")


@dataclass(frozen=True)
class Argument:
    number: int


@dataclass(frozen=True)
class Operation:
    """One of + - * & | ^ << >>, or >>> for a shift that brings in zeros."""

    operator: str
    left: "Value"
    right: "Value"


@dataclass(frozen=True)
class Load:
    width_bytes: int
    address: "Value"
    offset: int


@dataclass(frozen=True)
class Call:
    """`on_stack` are a kernel's arguments, and `in_registers` those of a routine of `runtime`."""

    label: str
    in_registers: tuple["Value", ...] = ()
    on_stack: tuple["Value", ...] = ()


@dataclass(frozen=True)
class Choice:
    test: "Test"
    if_true: "Value"
    if_false: "Value"


@dataclass(frozen=True)
class Comparison:
    condition: str  # as Arm names it
    left: "Value"
    right: "Value"


@dataclass(frozen=True)
class Junction:
    """Python's `or` if one true test `is_enough`, and else its `and`."""

    is_enough: bool
    tests: tuple["Test", ...]


@dataclass(frozen=True)
class Assignment:
    local: str
    value: "Value"


@dataclass(frozen=True)
class Store:
    place: Load
    value: "Value"


@dataclass(frozen=True)
class Label:
    name: str


@dataclass(frozen=True)
class Branch:
    label: str
    test: "Test | None" = None


@dataclass(frozen=True)
class Return:
    value: "Value | None"


Value = int | str | Argument | Operation | Load | Call | Choice
Test = Comparison | Junction
Statement = Assignment | Store | Label | Branch | Return | Call
Node = Value | Test | Statement
# Each statement with a guess at how often it runs.
Body = list[tuple[Statement, int]]

_N = TypeVar("_N", bound=Node)
_BRANCHES: dict[type, tuple[str, ...]] = {
    Operation: ("left", "right"),
    Comparison: ("left", "right"),
    Assignment: ("value",),
    Return: ("value",),
    Load: ("address",),
    Call: ("in_registers", "on_stack"),
    Choice: ("test", "if_true", "if_false"),
    Junction: ("tests",),
    Store: ("place", "value"),
    Branch: ("test",),
}
OPPOSITES = {"eq": "ne", "lt": "ge", "gt": "le", "cc": "cs", "hi": "ls"}
OPPOSITES |= {second: first for first, second in OPPOSITES.items()}


def walk(node: Node) -> Iterator[Node]:
    yield node
    for name in _BRANCHES.get(type(node), ()):
        below = getattr(node, name)
        for each in below if isinstance(below, tuple) else () if below is None else (below,):
            yield from walk(each)


def rewritten(node: _N, change: Callable[[Node], Node]) -> _N:
    """With `change` applied to each node, from the top down."""
    node = change(node)  # type: ignore[assignment]
    fields = {
        name: tuple(rewritten(each, change) for each in below) if isinstance(below, tuple) else rewritten(below, change)
        for name in _BRANCHES.get(type(node), ())
        if (below := getattr(node, name)) is not None
    }
    return replace(node, **fields) if fields else node  # type: ignore[type-var]


def has_call(node: Node) -> bool:
    return any(isinstance(each, Call) for each in walk(node))


def locals_in(node: Node) -> frozenset[str]:
    """Those that it reads."""
    return frozenset(each for each in walk(node) if isinstance(each, str))


def negated(test: Test) -> Test:
    if isinstance(test, Comparison):
        return replace(test, condition=OPPOSITES[test.condition])
    return Junction(not test.is_enough, tuple(map(negated, test.tests)))
