"""Decides which locals live in registers, and which addresses are worth a local of their own."""

from collections import Counter, defaultdict
from dataclasses import replace

from kinekit.toolchain.thumb.tree import (
    Assignment,
    Body,
    Branch,
    Label,
    Load,
    Node,
    Operation,
    Return,
    Value,
    has_call,
    locals_in,
    rewritten,
    walk,
)

_REGISTERS = (4, 5, 6, 7)  # which a call preserves


def with_rows(body: Body) -> Body:
    """`state[at + A]`, `state[at + B]` and so on share one sum, which is renewed whenever `state` or `at` is."""
    uses: Counter[Value] = Counter()
    assignments: Counter[str] = Counter()
    for statement, weight in body:
        if isinstance(statement, Assignment):
            assignments[statement.local] += weight
        for node in walk(statement):
            if isinstance(node, Load) and isinstance(node.address, Operation):
                uses[node.address] += weight
    rows = {
        address: f"row {number}"
        for number, (address, count) in enumerate(uses.items())
        if all(isinstance(node, int | str | Operation) for node in walk(address))
        and count > 2 * max(assignments[local] for local in locals_in(address))
    }

    def use_row(node: Node) -> Node:
        return replace(node, address=rows.get(node.address, node.address)) if isinstance(node, Load) else node

    result: Body = []
    for statement, weight in body:
        result.append((rewritten(statement, use_row), weight))
        if isinstance(statement, Assignment):
            stale = [address for address in rows if statement.local in locals_in(address)]
            result += [(Assignment(rows[address], address), weight) for address in stale]
    return result


def allocate(body: Body) -> tuple[Body, dict[str, int]]:
    """The body without idle assignments, and the registers of the most used locals. Those that take turns share."""
    pairs = [(line, live) for line, live in zip(body, _live_after(body), strict=True) if not _is_idle(line[0], live)]
    uses: Counter[str] = Counter()
    rivals = defaultdict(set)
    for (statement, weight), live in pairs:
        for node in walk(statement):
            if isinstance(node, str):
                uses[node] += weight
        if isinstance(statement, Assignment):
            uses[statement.local] += weight
            for other in live - {statement.local}:
                rivals[statement.local].add(other)
                rivals[other].add(statement.local)
    registers: dict[str, int] = {}
    for local, _ in uses.most_common():
        taken = {registers.get(rival) for rival in rivals[local]}
        if free := [register for register in _REGISTERS if register not in taken]:
            registers[local] = free[0]
    return [line for line, _ in pairs], registers


def _is_idle(statement: Node, live: frozenset[str]) -> bool:
    return isinstance(statement, Assignment) and statement.local not in live and not has_call(statement)


def _live_after(body: Body) -> list[frozenset[str]]:
    """For each statement, the locals whose values may yet be needed."""
    statements = [statement for statement, _ in body]
    labels = {each.name: at for at, each in enumerate(statements) if isinstance(each, Label)}
    reads = list(map(locals_in, statements))
    before: list[frozenset[str]] = [frozenset()] * (len(body) + 1)
    after = before[:-1]
    while True:
        known = before.copy()
        for at, statement in reversed(list(enumerate(statements))):
            live = frozenset() if isinstance(statement, Return) else before[at + 1]
            if isinstance(statement, Branch):
                live = before[labels[statement.label]] | (live if statement.test else frozenset())
            after[at] = live
            if not _is_idle(statement, live):
                live = (live - {statement.local} if isinstance(statement, Assignment) else live) | reads[at]
            before[at] = live
        if before == known:
            return after
