"""Learned exercises as a script that a person can read and edit."""

import math
from collections.abc import Iterator, Sequence

from kinekit.methods.rules.features import needed
from kinekit.methods.rules.learning import Exercise
from kinekit.methods.rules.model import RulesModel


def to_model(exercises: Sequence[Exercise]) -> RulesModel:
    lines = ["# Learned by kinekit. Edit it freely: `kinekit replay` and `kinekit deploy` take this file."]
    defined: set[str] = set()
    for exercise in exercises:
        lines += ["", f"# {exercise.label}"]
        for name in (exercise.feature, *(guard.feature for guard in exercise.guards)):
            definitions = needed(name, exercise.definitions)
            lines += [f"FEATURE {text} AS {key}" for key, text in definitions.items() if key not in defined]
            defined |= set(definitions)
        lines += _rules(exercise)
    return RulesModel.of("\n".join(lines) + "\n")


def _rules(exercise: Exercise) -> Iterator[str]:
    bands, order = exercise.key_frames.bands, exercise.order
    words = ["low", *(f"mid{number}" for number in range(1, len(bands) - 1)), "high"]
    names, done = [f"{exercise.stem}_{word}" for word in words], f"{exercise.stem}_done"
    for number, (low, high) in enumerate(bands):
        tests = [
            f"{exercise.feature} {sign} {edge:g}" for sign, edge in ((">=", low), ("<=", high)) if math.isfinite(edge)
        ]
        for guard in exercise.guards:
            if guard.key_frame == number:
                tests.append(
                    f"abs({guard.feature} {'+' if guard.centre < 0 else '-'} {abs(guard.centre):g}) <= {guard.reach:g}"
                )
        yield "RULE " + "\n    & ".join(tests) + f" THEN {names[number]}"
    # No count may lie within a repetition, but the last one's end may be this one's beginning.
    groups = [
        f"[{names[key_frame]}, {'' if at == 0 and key_frame == order[-1] else f'!{done}, '}{limit_s:g}]"
        for at, (key_frame, limit_s) in enumerate(zip(order, exercise.limits_s, strict=False))
    ]
    yield f'RULE {names[order[-1]]} & sequenceexists("{"".join(reversed(groups))}") THEN {done}'
    quoted = exercise.label.replace("\\", "\\\\").replace('"', '\\"')
    yield f'RULE {done} THEN "{quoted}"'
