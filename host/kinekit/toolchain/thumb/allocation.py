"""Gives each variable a place.

Most instructions reach only r0 to r7, so those go to the variables that are used most for the stretch of code that they
occupy. Any other is evicted to a high register or to the frame, and goes through a short-lived variable where an
instruction needs it. Those new variables need registers too, so the choice is made again until all have one.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.flow import Groups, live_after
from kinekit.toolchain.thumb.ir import CALLS, COMMUTATIVE, OPPOSITES, SHIFTS, Body, Instruction, Place, Variable

LOW = tuple(Place("register", number) for number in range(8))

_R12 = Place("register", 12)
_LOST_IN_A_CALL = (*LOW[:4], _R12)
_SAVED_HIGH = tuple(Place("register", number) for number in range(8, 12))
_GAIN_WORTH_SAVING = 16  # in cycles; saving a high register takes 6, and 8 bytes
_GAINS = {False: (1, 1), True: (0.25, 2)}  # by whether an instruction takes a high register as it is
_LONGEST_BURST = 24  # instructions, for which words that are loaded together may claim registers in their order
_RELAY = "relay "


def allocate(body: Body) -> Body:
    """The same body, with a `Place` for each variable."""
    relays = (f"{_RELAY}{number}" for number in itertools.count())
    homes: dict[Variable, Variable] = {}
    first = None
    while True:
        relayed = [step for instruction in body for step in _with_relays(instruction, homes, relays)]
        graph = _Graph(relayed)
        registers, evicted = graph.colour()
        if not evicted:
            return [instruction.renamed(registers, registers) for instruction in relayed]
        first = first or graph
        homes = first.homes([*homes, *evicted])


def _takes_high_registers(instruction: Instruction) -> bool:
    is_plain = instruction.operation == "+" or instruction.operation in OPPOSITES
    return instruction.operation == "move" or (is_plain and len(instruction.reads) == 2)


def _with_relays(instruction: Instruction, homes: dict[Variable, Variable], relays: Iterator[str]) -> Body:
    """Only a move reaches the frame, and then its other end must be a low register."""
    if instruction.operation == "move":
        move = instruction.renamed(homes, homes)
        target, source = move.results[0], move.operands[0]
        if target == source:
            return []
        ends = target, source
        if any(isinstance(end, str) or end in LOW for end in ends) or all(map(_is_register, ends)):
            return [move]
        return [move.but("move", (relay := next(relays),), source), move.but("move", (target,), relay)]
    if homes.keys().isdisjoint((*instruction.reads, *instruction.results)):
        return [instruction]

    def stand_in(variable: Variable) -> Variable:
        home = homes[variable]
        return home if _is_register(home) and _takes_high_registers(instruction) else next(relays)

    reads = {each: stand_in(each) for each in instruction.reads if each in homes}
    results = {each: reads.get(each) or stand_in(each) for each in instruction.results if each in homes}
    return [
        *(instruction.but("move", (own,), homes[each]) for each, own in reads.items() if own != homes[each]),
        instruction.renamed(results, reads),
        *(instruction.but("move", (homes[each],), own) for each, own in results.items() if own != homes[each]),
    ]


def _is_relay(variable: Variable) -> bool:
    return str(variable).startswith(_RELAY)


def _is_register(operand: object) -> bool:
    return isinstance(operand, Place) and operand.area == "register"


class _Graph:
    """Variables are rivals if they cannot share a place, and partners if sharing one saves a move."""

    def __init__(self, body: Body) -> None:
        self._rivals: defaultdict[Variable, set[Variable]] = defaultdict(set)
        self._partners: list[tuple[float, Variable, Variable]] = []
        # The cycles that a low register saves against a high one, and a high one against the frame.
        self._low_gains: defaultdict[Variable, float] = defaultdict(float)
        self._high_gains: defaultdict[Variable, float] = defaultdict(float)
        self._lengths: defaultdict[Variable, int] = defaultdict(int)
        self._bursts = [
            each.results[0]
            for pair in itertools.pairwise(body)
            if pair[0].operation == pair[1].operation == "next"
            for each in pair
        ]
        self._has_calls = any(each.operation in CALLS for each in body)
        for instruction, live in zip(body, live_after(body), strict=True):
            self._note(instruction, live)
        self._partners.sort(key=lambda partners: -partners[0])

    def _note(self, instruction: Instruction, live: frozenset[Variable]) -> None:
        operation, results, reads = instruction.operation, instruction.results, instruction.reads
        for variable in live:
            self._lengths[variable] += 1
        for variable in (*reads, *results):
            low_gain, high_gain = _GAINS[operation != "move" and _takes_high_registers(instruction)]
            self._low_gains[variable] += low_gain * instruction.frequency
            self._high_gains[variable] += high_gain * instruction.frequency

        rivals = live.difference(reads) if operation == "move" else live.union(results)
        if operation in SHIFTS and len(reads) == 2:
            rivals |= {reads[1]}
        if operation in CALLS:
            for lost in _LOST_IN_A_CALL:
                self._oppose(lost, live.difference(results))
        for result in results:
            self._oppose(result, rivals)

        # Most of Thumb's operations overwrite their first operand: a sum too, with a high register or a large number.
        is_long_sum = operation == "+" and not all(
            isinstance(x, str) or x in range(-7, 8) for x in instruction.operands
        )
        if operation == "move" or is_long_sum or (operation not in ("+", "-") and len(reads) == 2 and results):
            sources = reads if operation in COMMUTATIVE else reads[:1] if operation in ("move", *SHIFTS) else []
            self._partners += [(instruction.frequency, results[0], source) for source in sources]

    def _oppose(self, variable: Variable, rivals: frozenset[Variable]) -> None:
        for rival in rivals:
            if rival != variable:
                self._rivals[variable].add(rival)
                self._rivals[rival].add(variable)

    def _groups(self) -> list[list[Variable]]:
        """Of partners that have no quarrel, and so can be given one register."""
        groups: Groups[Variable] = Groups()
        members: dict[Variable, list[Variable]] = {each: [each] for each in self._low_gains if isinstance(each, str)}
        for _, *ends in self._partners:
            first, second = map(groups.find, ends)
            if first == second or first not in members or second not in members:
                continue
            if all(self._rivals[each].isdisjoint(members[second]) for each in members[first]):
                groups.join(first, second)
                members[first] += members.pop(second)
        return list(members.values())

    def _rank(self, group: list[Variable]) -> tuple[int, float]:
        """Relays come first, for they cannot be evicted. `ldm` fills registers from the lowest up."""
        length = sum(self._lengths[each] for each in group)
        if all(map(_is_relay, group)):
            return 0, 0
        bursts = [self._bursts.index(each) for each in group if each in self._bursts]
        if bursts and length <= _LONGEST_BURST:
            return 1, min(bursts)
        return 2, -sum(self._low_gains[each] for each in group) / (length + 1)

    def _wishes(self) -> defaultdict[Variable, list[Variable]]:
        wishes = defaultdict(list)
        for _, first, second in self._partners:
            wishes[first].append(second)
            wishes[second].append(first)
        return wishes

    def colour(self) -> tuple[dict[Variable, Variable], list[Variable]]:
        """A low register for each variable that can have one, and the variables to evict."""
        registers: dict[Variable, Variable] = {}
        evicted, wishes = [], self._wishes()
        for group in sorted(self._groups(), key=self._rank):
            taken = {registers.get(rival, rival) for each in group for rival in self._rivals[each]}
            wished = [registers.get(partner, partner) for each in group for partner in wishes[each]]
            if free := next((each for each in (*wished, *LOW) if each in LOW and each not in taken), None):
                registers |= dict.fromkeys(group, free)
            else:
                evicted.append(max(itertools.filterfalse(_is_relay, group), key=self._lengths.__getitem__))
        return registers, evicted

    def homes(self, evicted: list[Variable]) -> dict[Variable, Variable]:
        homes: dict[Variable, Variable] = {}
        wishes = self._wishes()
        saved = [each for each in _SAVED_HIGH if each.number != runtime.TABLE or not self._has_calls]
        for variable in sorted(evicted, key=lambda each: -self._high_gains[each] / math.sqrt(self._lengths[each] + 1)):
            taken = {homes.get(rival, rival) for rival in self._rivals[variable]}
            partners = [homes.get(partner, partner) for partner in wishes[variable]]
            choices = itertools.chain(
                [_R12],
                saved if self._high_gains[variable] >= _GAIN_WORTH_SAVING else [],
                (each for each in partners if isinstance(each, Place) and each.area in ("incoming", "evicted")),
                (Place("evicted", number) for number in itertools.count()),
            )
            homes[variable] = next(each for each in choices if each not in taken)
        return homes
