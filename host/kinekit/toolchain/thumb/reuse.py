"""Computes a value once: where it is wanted twice, and where a loop never changes it. Loads are never reused."""

from collections import Counter
from dataclasses import replace

from kinekit.toolchain.thumb import runtime
from kinekit.toolchain.thumb.ir import CALLS, PURE, Body, Instruction, Operand, Variable

# An operation, its label and its operands; and the variable that holds its value.
_Known = dict[tuple[Operand, ...], Variable]
_COPY_OF = "copy of"


def without_repeats(body: Body) -> Body:
    """The body is in webs. A variable that is assigned only once gives way to the one that it copies."""
    assignments = _assignment_counts(body)
    known: _Known = {}
    arriving: dict[str, _Known] = {}
    result: Body = []
    for at, instruction in enumerate(body):
        instruction = instruction.renamed({}, {each: known.get((_COPY_OF, each), each) for each in instruction.reads})
        operation, label = instruction.operation, instruction.label
        if operation == "label" and label in arriving:
            known = _common(known, arriving[label]) if body[at - 1].falls_through else arriving[label]
        elif instruction.is_branch:
            arriving[label] = _common(known, arriving.get(label, known))
        elif operation == "loop":  # what the loop leaves alone holds at its top, on every turn
            known = _unspoiled(known, body[at : _end_of_loop(body, at)])
            arriving[next(each.label for each in body[at:] if each.operation == "label")] = dict(known)

        key = (operation, label, *instruction.operands)
        if key in known:
            instruction = instruction.but("move", instruction.results, known[key])
        if operation == "callback" or any(assignments[each] > 1 for each in instruction.results):
            known = _unspoiled(known, [instruction])
        if instruction.operation == "move":
            if instruction.reads and assignments[instruction.results[0]] == 1:
                known[_COPY_OF, instruction.results[0]] = instruction.reads[0]
        elif (operation in PURE or label in runtime.REPEATABLE) and instruction.results[0] not in instruction.operands:
            known[key] = instruction.results[0]
        result.append(instruction)
    return result


def with_invariants_hoisted(body: Body) -> Body:
    """Out of the innermost loops. One that makes calls has too few registers to gain by it."""
    assignments = _assignment_counts(body)
    body = list(body)
    for start in [at for at, each in enumerate(body) if each.operation == "loop"]:
        end = _end_of_loop(body, start)
        opening, *inside = body[start:end]
        if any(each.operation == "loop" or each.operation in CALLS for each in inside):
            continue
        varying = {variable for each in inside for variable in each.results}
        hoisted, left = [], []
        for each in inside:
            is_work = each.operation in PURE and each.operation != "move"
            if is_work and assignments[each.results[0]] == 1 and varying.isdisjoint(each.reads):
                varying.remove(each.results[0])
                hoisted.append(replace(each, frequency=opening.frequency))
            else:
                left.append(each)
        body[start:end] = [*hoisted, opening, *left]
    return body


def _assignment_counts(body: Body) -> Counter[Variable]:
    return Counter(variable for instruction in body for variable in instruction.results)


def _end_of_loop(body: Body, start: int) -> int:
    end = body[start].label
    return next(at for at in range(start, len(body)) if body[at].operation == "label" and body[at].label == end)


def _common(first: _Known, second: _Known) -> _Known:
    return {key: holder for key, holder in first.items() if second.get(key) == holder}


def _unspoiled(known: _Known, instructions: list[Instruction]) -> _Known:
    """What still holds after these. Python code may resize a buffer, and so move it."""
    spoiled: set[Operand] = {variable for each in instructions for variable in each.results}
    if any(each.operation == "callback" for each in instructions):
        spoiled.add(runtime.UNBOX_POINTER)
    return {key: holder for key, holder in known.items() if holder not in spoiled and spoiled.isdisjoint(key)}
