"""Commands that score models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from kinekit.cli.learning_options import (
    Board,
    Codebook,
    Data,
    Epsilon,
    Features,
    InputName,
    KeyFrames,
    Kind,
    LabelColumn,
    Labels,
    Levels,
    Neutral,
    Scheduler,
    States,
    Vote,
)
from kinekit.cli.options import AsJson, split_list
from kinekit.cli.terminal import print_json, print_table, progress, say
from kinekit.errors import DataError

if TYPE_CHECKING:
    from kinekit.learning.scores import Evaluation
    from kinekit.rules.evaluation import Counts


def evaluate(
    data: Data,
    kind: Kind = "svm",
    test: Annotated[
        list[Path] | None, Option(metavar="DATA", help="Train on all of DATA, and score on these instead.")
    ] = None,
    labels: Labels = None,
    label_column: LabelColumn = "label",
    input_name: InputName = "auto",
    vote_s: Vote = 0.4,
    neutral: Neutral = None,
    board: Board = None,
    scheduler: Scheduler = None,
    states: States = 8,
    levels: Levels = 5,
    codebook: Codebook = "proposed",
    features: Features = None,
    key_frames: KeyFrames = None,
    epsilon: Epsilon = 10,
    repetitions: Annotated[
        int | None, Option(help="For rules: the true number in each set with no `rep` column.")
    ] = None,
    report_path: Annotated[
        Path | None, Option("--report", metavar="FILE", help="For hmm-codebook and rules: write the paper's report.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score a kind of model on people it has not seen."""
    from kinekit.files import write_atomically
    from kinekit.learning import evaluation
    from kinekit.learning.recipe import Recipe
    from kinekit.learning.trials import Workers
    from kinekit.project import nearest_project
    from kinekit.rules.evaluation import Counts

    chosen, named = (split_list(text) if text else None for text in (labels, features))
    recipe = Recipe(
        kind,
        input_name,
        vote_s,
        chosen,
        label_column,
        neutral,
        states,
        levels,
        codebook,
        named,
        key_frames,
        epsilon,
        repetitions,
    )
    if report_path and kind not in ("hmm-codebook", "rules"):
        raise DataError("--report is for `--model hmm-codebook` and `rules`. For classifiers, use `kinekit compare`.")
    project = nearest_project(Path(), board=board)
    with progress("Evaluating") as on_fold:
        workers = Workers(scheduler, on_fold)
        result = evaluation.evaluate(data, recipe, project, test or None, workers)
        if report_path:
            from kinekit.views import codebooks, counts

            if isinstance(result, Counts):
                write_atomically(report_path, counts.report_of(data, recipe, project, result, workers))
            else:
                write_atomically(report_path, codebooks.report_of(data, recipe, project, result.accuracy, workers))
    if as_json:
        print_json(result.as_json())
    elif isinstance(result, Counts):
        _print_counts(result)
    else:
        _print_scores(result, "repetitions" if recipe.is_drawn else "cycles" if kind == "coach" else "samples")


def _print_scores(result: "Evaluation", unit: str) -> None:
    report = result.as_json()
    print(f"accuracy: {result.accuracy:.1%} of {report['samples']:,} {unit}; {', '.join(result.models)}\n")
    print_table(["person", "accuracy"], [[person, f"{share:.1%}"] for person, share in report["people"].items()])
    print()
    shares = [
        [label, *(f"{count / row.sum():.1%}" for count in row)]
        for label, row in zip(result.labels, result.confusion, strict=True)
        if row.sum()
    ]
    print_table(["true \\ answer", *result.labels, "(undecided)"], shares)


def _print_counts(result: "Counts") -> None:
    print(result.summary, end="\n\n")
    rows = [[label, *(f"{share:.0%}" for share in result.shares(label))] for label in result.labels]
    print_table(
        ["done \\ counted as", *map(str, range(1, len(rows) + 1))],
        [[f"{n} {row[0]}", *row[1:]] for n, row in enumerate(rows, 1)],
    )


def compare(
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="REPORT")] = Path("comparison.html"),
    kinds: Annotated[str | None, Option("--models", metavar="A,B", help="[default: all]")] = None,
    inputs: Annotated[str, Option(metavar="A,B")] = "motion,posture,raw,window:0.1,window:1",
    shuffled: Annotated[bool, Option(help="Also the paper's optimistic 10-fold figure.")] = True,
    labels: Labels = None,
    label_column: LabelColumn = "label",
    vote_s: Vote = 0.4,
    neutral: Neutral = None,
    board: Board = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Score every classifier and input, and write a report."""
    from kinekit.files import write_atomically
    from kinekit.learning import comparison
    from kinekit.learning.learners import LEARNERS
    from kinekit.learning.recipe import Recipe
    from kinekit.learning.trials import Workers
    from kinekit.project import nearest_project
    from kinekit.views.comparison import report, summary, verdicts

    recipe = Recipe("svm", "auto", vote_s, split_list(labels) if labels else None, label_column, neutral)
    project = nearest_project(Path(), board=board)
    with progress("Comparing") as on_progress:
        chosen = split_list(kinds) if kinds else list(LEARNERS)
        result = comparison.compare(
            data, recipe, project, chosen, split_list(inputs), shuffled, Workers(scheduler, on_progress)
        )
    if as_json:
        print_json(result.as_json())
    else:
        print_table(*summary(result))
        print("", *verdicts(result), sep="\n")
    write_atomically(output, report(result))
    say(f"The report is {output}.")
