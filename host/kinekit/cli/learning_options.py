"""The options that say what to learn from, and how."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Data = Annotated[list[Path], Argument(metavar="DATA...", help="Recordings, or folders laid out as PERSON/FILE.")]
Kind = Annotated[
    str,
    Option(
        "--model",
        metavar="KIND",
        help="tree, tree-5, forest, forest-5, knn, svm, svm-poly, svm-linear, auto, hmm, hmm-codebook, rules or coach.",
    ),
]
Labels = Annotated[str | None, Option(metavar="A,B", help="Use only these labels.")]
LabelColumn = Annotated[str, Option(help="The column that holds the labels.")]
InputName = Annotated[
    str,
    Option("--input", help="motion, posture (also held poses), raw, window:SECONDS, or auto."),
]
Vote = Annotated[float, Option("--vote", metavar="SECONDS", help="The length of the vote over time. 0 is none.")]
Board = Annotated[str | None, Option(help="The board to fit. [default: the project's, or pico]")]
Neutral = Annotated[str | None, Option(metavar="LABEL", help="Level each person's sensor from this upright pose.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run the folds on this Dask cluster.")]
States = Annotated[int, Option(help="Of each gesture's model, for hmm.")]
Levels = Annotated[int, Option(help="L, the levels in 180°, for hmm-codebook.")]
Codebook = Annotated[str, Option(help="classic or proposed, for hmm-codebook.")]
Features = Annotated[str | None, Option(metavar="A,B", help="For rules: use only these. [default: choose]")]
KeyFrames = Annotated[int | None, Option(help="For rules: of each exercise. [default: choose]")]
Epsilon = Annotated[float, Option(help="For rules: the margin of each guard, in degrees.")]
