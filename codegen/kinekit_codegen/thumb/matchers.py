"""The firmware's DTW and Viterbi kernels, unrolled for one model's features. Each is `_distance(observed, entry)`."""

import numpy as np

from kinekit_codegen.gesture_matchers import BAND, CHAIN_STEPS, TEMPLATE_STEPS, UNREACHED, Templates
from kinekit_codegen.gesture_signals import FEATURES_PER_OUTLINE_UNIT, OUTLINE_LIMIT
from kinekit_codegen.hmm import FEATURE_LIMIT, IMPOSSIBLE
from kinekit_codegen.program import Integers, indent, table
from kinekit_codegen.thumb import DIRECTIVE
from kinekit_codegen.thumb.words import as_words, for_each_word, taking
from kinekit_codegen.viper import viper_function

_WORDS_PER_STEP = 12
_LIMIT = 1024 * FEATURE_LIMIT  # which each mean is stored plus


def warp(templates: Templates) -> str:
    """_COSTS[1 + column] is the cheapest way to that step of the template."""
    count = templates.feature_count
    gaps = (f"gap = seen[{at}] - known[{at}]\ncost += gap if gap >= 0 else -gap" for at in range(count))
    body = f"""\
template = uint(ptr8(_TABLE)) + entry * {TEMPLATE_STEPS * count}
costs = ptr32(_COSTS)
for column in range({TEMPLATE_STEPS}):
    costs[1 + column] = {UNREACHED}
costs[0] = 0
for row in range({TEMPLATE_STEPS}):
    column = row - {BAND} if row > {BAND} else 0
    end = uint(costs) + 4 * (row + {BAND + 1} if row < {TEMPLATE_STEPS - BAND} else {TEMPLATE_STEPS})
    known = ptr8(template + column * {count})
    cell = ptr32(uint(costs) + 4 * column)
    diagonal = cell[0]
    costs[0] = cost = {UNREACHED}
    while True:
        if diagonal < cost:
            cost = diagonal
        diagonal = cell[1]
        if diagonal < cost:
            cost = diagonal
{indent(2, *gaps)}
        cell[1] = cost
        cell = ptr32(uint(cell) + 4)
        known = ptr8(uint(known) + {count})
        if uint(cell) == end:
            break
    seen = ptr8(uint(seen) + {templates.width})
return cost"""
    outlines = table("_TABLE", np.array(templates.outlines) + OUTLINE_LIMIT, "u1")
    return _with_tables(outlines, 1 + TEMPLATE_STEPS, "seen: ptr8", body)


def viterbi_on_features(rows: Integers) -> str:
    """For words in Q10."""
    features = [f"seen[{at}] + {_LIMIT}" for at in range(_feature_count(rows))]
    return _viterbi(rows, "ptr32", features, 4 * _WORDS_PER_STEP)


def viterbi_on_outline(rows: Integers) -> str:
    """The first feature is the progress, and bytes give the rest. The middle byte, so widened, is the limit."""
    width = _feature_count(rows) - 1
    progress = f"(step * {-(-(1 << 20) // CHAIN_STEPS)} >> 10) + {_LIMIT}"  # 1024 * step // CHAIN_STEPS
    return _viterbi(
        rows, "ptr8", [progress, *(f"seen[{at}] * {FEATURES_PER_OUTLINE_UNIT}" for at in range(width))], width
    )


def _feature_count(rows: Integers) -> int:
    return (rows.shape[2] - 3) // 2


def _viterbi(rows: Integers, pointer: str, features: list[str], step_bytes: int) -> str:
    """A state's row has the costs of staying and arriving, that of emitting, then each feature's mean and weight.
    `end` is after the states that can have been reached, and only the first step may enter the chain."""
    states = rows.shape[1]
    words = as_words(np.insert(rows.reshape(-1, rows.shape[2]), 3, 0, axis=1))
    squares = [
        f"gap = (feature{at} - {{word}} << 16 >> 16) * ({{word}} >> 16) + half >> 14\n"
        f"square {'+=' if at else '='} gap * gap"
        for at in range(len(features))
    ]
    body = f"""\
chain = uint(ptr32(_TABLE)) + entry * {4 * states * words.shape[1]}
costs = ptr32(_COSTS)
for state in range({states}):
    costs[state] = {IMPOSSIBLE}
half = 8192
end = uint(costs)
before = 0
for step in range({CHAIN_STEPS}):
{indent(1, *(f"feature{at} = {feature}" for at, feature in enumerate(features)))}
    seen = {pointer}(uint(seen) + {step_bytes})
    if step < {states}:
        end += 4
    row = ptr32(chain)
    cell = costs
    while True:
{indent(2, taking("row", "moves", "emitting"))}
        cost = before + (moves >> 16 & 65535)
        before = cell[0]
        staying = before + (moves & 65535)
        cost = (staying if staying < cost else cost) + emitting
{indent(2, for_each_word("row", squares))}
        cell[0] = cost + (square >> 4)
        cell = ptr32(uint(cell) + 4)
        if uint(cell) == end:
            break
    before = {IMPOSSIBLE}
cost = before
for state in range({states}):
    if costs[state] < cost:
        cost = costs[state]
return cost // {CHAIN_STEPS}"""
    return _with_tables(table("_TABLE", words, "<u4"), states, f"seen: {pointer}", body)


def _with_tables(entries: str, cost_count: int, observed: str, body: str) -> str:
    function = viper_function(f"_distance({observed}, entry: int) -> int", body)
    return f"{DIRECTIVE}\n{entries}\n_COSTS = bytearray({4 * cost_count})\n\n\n{function}"
