"""The options that say what to learn from, and how: written once, for every command that has a `recipe`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from kinekit.cli.hint_options import HINT_OPTIONS, make_hints
from kinekit.cli.option_groups import Decorator, Options, in_place_of
from kinekit.methods.registry import KINDS
from kinekit.words import split_list

if TYPE_CHECKING:
    from kinekit.methods.recipe import Recipe

Data = Annotated[
    list[Path], Argument(metavar="DATA...", help="Recordings or logs, or folders laid out as PERSON/FILE.")
]
Board = Annotated[str | None, Option(help="The board to fit. [default: the project's, or pico]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the folds on this Dask cluster.")]

_INPUTS = (
    "auto, motion, posture, rhythm, raw, window:SECONDS or summary:SECONDS; for gestures, signals, strokes or "
    "orientation."
)
_SIGNALS = "Sensors' names, or accel, gyro, joints or sensors. [default: every sensor]"
_OPTIONS: Options = {  # by their fields in `Recipe`
    "kind": (Annotated[str, Option("--model", metavar="KIND", help=f"{', '.join(KINDS)}.")], "svm"),
    "labels": (Annotated[str | None, Option(metavar="A,B", help="Use only these labels.")], None),
    "label_column": (Annotated[str, Option(help="The column that holds the labels.")], "label"),
    "label_from": (Annotated[str, Option(help="column, name (the file's) or folder.")], "auto"),
    "signals": (Annotated[str | None, Option(metavar="A,B", help=_SIGNALS)], None),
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


def with_recipe(*fields: str) -> Decorator:
    """Give a command these options, or else all, and those for logs, in place of its parameter `recipe`."""
    return in_place_of("recipe", {**{name: _OPTIONS[name] for name in fields or _OPTIONS}, **HINT_OPTIONS}, _recipe)


def _recipe(**values: Any) -> "Recipe":
    from kinekit.methods.recipe import Recipe

    hints = make_hints(**{name: values.pop(name) for name in HINT_OPTIONS})
    values |= {name: split_list(values[name] or "") or None for name in _LISTS if name in values}
    return Recipe(**values, hints=hints)
