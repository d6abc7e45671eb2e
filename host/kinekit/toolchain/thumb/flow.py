"""Which values are still needed at each instruction, and the tidying that follows from that."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Generic, TypeVar

from kinekit.toolchain.thumb.ir import OPPOSITES, PURE, Body, Instruction, Variable

Live = frozenset[Variable]
_T = TypeVar("_T", bound=Hashable)


class Groups(Generic[_T]):
    """Disjoint sets, each known by one of its members."""

    def __init__(self) -> None:
        self._parents: dict[_T, _T] = {}

    def find(self, member: _T) -> _T:
        while member in self._parents:
            member = self._parents[member]
        return member

    def join(self, kept: _T, other: _T) -> None:
        if (kept := self.find(kept)) != (other := self.find(other)):
            self._parents[other] = kept


def live_after(body: Body) -> list[Live]:
    """For each instruction, the variables whose values may yet be needed. What only feeds idle ones is not."""
    at_labels: dict[str, Live] = {}
    nothing: Live = frozenset()
    steps = [(each, each.reads, each.is_branch, each.falls_through) for each in reversed(body)]
    while True:
        after, live, taken = [], nothing, []
        for instruction, reads, is_branch, falls_through in steps:
            if not falls_through:
                live = nothing
            if is_branch:
                taken.append((instruction.label, at_labels.get(instruction.label, nothing)))
                live |= taken[-1][1]
            after.append(live)
            if instruction.operation == "label":
                at_labels[instruction.label] = live
            elif not _is_idle(instruction, live):
                live = live.difference(instruction.results).union(reads)
        if all(at_labels[label] == assumed for label, assumed in taken):
            return after[::-1]


def pruned(body: Body) -> Body:
    """Without what cannot be reached, what nothing needs, and needless branches."""
    body = list(_reachable(_straightened(_reachable(body))))
    return [each for each, live in zip(body, live_after(body), strict=True) if not _is_idle(each, live)]


def in_webs(body: Body) -> Body:
    """Gives unrelated uses of one name a variable each, so that each can have a register of its own."""
    lives = live_after(body)
    at_labels = {each.label: live for each, live in zip(body, lives, strict=True) if each.operation == "label"}
    webs: Groups[Variable] = Groups()
    current: dict[Variable, Variable] = {}
    numbered = []
    for at, instruction in enumerate(body):
        is_label = instruction.operation == "label"
        if is_label or instruction.is_branch:
            meeting: dict[Variable, Variable] = {
                each: f"{each}@{instruction.label}" for each in at_labels[instruction.label]
            }
            for variable in meeting if not is_label or body[at - 1].falls_through else ():
                webs.join(meeting[variable], current[variable])
            current = meeting if is_label else current
        written: dict[Variable, Variable] = {each: f"{each}@{at}" for each in instruction.results}
        numbered.append(instruction.renamed(written, current))
        if instruction.operation == "next":  # it moves its pointer in place
            webs.join(numbered[-1].reads[0], numbered[-1].results[1])
        current |= written
    names = {each: webs.find(each) for instruction in numbered for each in (*instruction.results, *instruction.reads)}
    return [instruction.renamed(names, names) for instruction in numbered]


def _is_idle(instruction: Instruction, live: Live) -> bool:
    if instruction.operation not in PURE:
        return False
    return isinstance(result := instruction.results[0], str) and result not in live


def _reachable(body: Body) -> Iterator[Instruction]:
    """Keeps the labels of a loop's top and end, and those that a branch has named."""
    named: set[str] = set()
    is_reached, is_before_top = True, False
    for instruction in body:
        if instruction.operation == "label":
            if not (is_before_top or instruction.label in named):
                continue
            is_reached, is_before_top = True, False
        if is_reached:
            yield instruction
            if instruction.is_branch or instruction.operation == "loop":
                named.add(instruction.label)
            is_before_top |= instruction.operation == "loop"
            is_reached = instruction.falls_through


def _straightened(body: Iterable[Instruction]) -> Body:
    """Drops a branch to the next instruction, and turns a branch over a jump into the opposite branch."""
    kept: Body = []
    for instruction in body:
        if instruction.operation == "label":
            at = len(kept)
            while kept[at - 1].operation == "label":
                at -= 1
            last, before = kept[at - 1], kept[max(at - 2, 0)]
            if last.is_branch and last.label == instruction.label and before.operation != "loop":
                del kept[at - 1]
            elif last.operation == "jump" and before.operation in OPPOSITES and before.label == instruction.label:
                kept[at - 2 : at] = [replace(before, operation=OPPOSITES[before.operation], label=last.label)]
        kept.append(instruction)
    return kept
