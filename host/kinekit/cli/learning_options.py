"""The options that say what to learn from, and how: written once, for every command that has a `recipe`."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from kinekit.methods.registry import KINDS
from kinekit.words import split_list

Data = Annotated[
    list[Path], Argument(metavar="DATA...", help="Recordings or logs, or folders laid out as PERSON/FILE.")
]
Board = Annotated[str | None, Option(help="The board to fit. [default: the project's, or pico]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the folds on this Dask cluster.")]
Rate = Annotated[float | None, Option("--rate", metavar="HZ", help="For logs with no clock.")]

_INPUTS = (
    "auto, motion, posture, rhythm, raw, window:SECONDS or summary:SECONDS; for gestures, signals, strokes or "
    "orientation."
)
_SIGNALS = "Sensors' names, or accel, gyro, joints or sensors. [default: every sensor]"
# A field of `Recipe`: its option, and its default.
_OPTIONS: dict[str, tuple[Any, object]] = {
    "kind": (Annotated[str, Option("--model", metavar="KIND", help=f"{', '.join(KINDS)}.")], "svm"),
    "labels": (Annotated[str | None, Option(metavar="A,B", help="Use only these labels.")], None),
    "label_column": (Annotated[str, Option(help="The column that holds the labels.")], "label"),
    "label_from": (Annotated[str, Option(help="column, name (the file's) or folder.")], "auto"),
    "signals": (Annotated[str | None, Option(metavar="A,B", help=_SIGNALS)], None),
    "rate_hz": (Rate, None),
    "input": (Annotated[str, Option("--input", help=_INPUTS)], "auto"),
    "vote_s": (Annotated[float, Option("--vote", metavar="SECONDS", help="The vote over time. 0 is none.")], 0.4),
    "neutral": (Annotated[str | None, Option(metavar="LABEL", help="Level each sensor from this upright pose.")], None),
    "allow_disagreement": (
        Annotated[
            bool, Option("--allow-disagreement", help="Take a classifier whose integers change over 1% of answers.")
        ],
        False,
    ),
    "states": (Annotated[int, Option(help="Of each gesture's model, for hmm.")], 8),
    "levels": (Annotated[int, Option(help="L, the levels in 180°, for hmm-codebook.")], 5),
    "codebook": (Annotated[str, Option(help="classic or proposed, for hmm-codebook.")], "proposed"),
    "features": (Annotated[str | None, Option(metavar="A,B", help="For rules: only these. [default: choose]")], None),
    "key_frames": (Annotated[int | None, Option(help="For rules: of each exercise. [default: choose]")], None),
    "epsilon": (Annotated[float, Option(help="For rules: the margin of each guard, in degrees.")], 10),
    "repetitions": (
        Annotated[int | None, Option(help="For rules: the true number in a set with no `rep` column.")],
        None,
    ),
}
_LISTS = ("labels", "signals", "features")


def with_recipe(*fields: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Give a command these options, or else all, in place of its parameter `recipe`."""
    options = {name: _OPTIONS[name] for name in fields or _OPTIONS}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            from kinekit.methods.recipe import Recipe

            values = {name: given.pop(name) for name in options}
            values |= {name: split_list(values[name] or "") or None for name in _LISTS if name in values}
            command(recipe=Recipe(**values), **given)

        parameters = []
        for each in inspect.signature(command).parameters.values():
            own = options.items() if each.name == "recipe" else [(each.name, (each.annotation, each.default))]
            parameters += [each.replace(name=name, annotation=kind, default=default) for name, (kind, default) in own]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate
