"""Commands that make, score and try out models."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kinekit.cli.options import AsJson, split_list
from kinekit.cli.terminal import print_json, print_table, progress, say
from kinekit.errors import DataError

Data = Annotated[list[Path], Argument(metavar="DATA...", help="Recordings, or folders laid out as PERSON/FILE.")]
Kind = Annotated[
    str,
    Option(
        "--model",
        metavar="KIND",
        help="tree, tree-5, forest, forest-5, knn, svm, svm-poly, svm-linear, auto, hmm or hmm-codebook.",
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


def train(
    data: Data,
    kind: Kind = "svm",
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL")] = Path("model.json"),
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
    reference: Annotated[Path | None, Option(metavar="FILE", help="Also write stock m2cgen's float code.")] = None,
) -> None:
    """Train a model that fits the board."""
    from kinekit.files import write_atomically
    from kinekit.learning import training
    from kinekit.learning.budget import cost_on
    from kinekit.learning.recipe import Recipe
    from kinekit.learning.trials import Workers
    from kinekit.project import nearest_project

    project = nearest_project(output.parent, Path(), board=board)
    chosen = split_list(labels) if labels else None
    recipe = Recipe(kind, input_name, vote_s, chosen, label_column, neutral, states, levels, codebook)
    with progress("Training") as on_progress:
        result = training.train(data, recipe, project, Workers(scheduler, on_progress))
    model = result.model
    model.save(output)
    if reference:
        write_atomically(reference, result.reference_source())
    if input_name == "auto" and model.input == "posture":
        say("Some labels differ only by a held pose, so this model reads gravity. Wear the sensor as recorded.")
    cost = cost_on(project.profile, model.program_for(project.profile).cost)
    print(f"{output}: {model.kind} with {model.program.size}, on {model.input} input")
    print(f"labels: {', '.join(model.labels)}")
    print(f"people: {result.people_count}, {'repetitions' if recipe.is_drawn else 'samples'}: {result.sample_count:,}")
    print(f"predicted on {project.settings.board}: {cost.time_us:,} µs a sample, {cost.ram_bytes:,} bytes")
    if result.accuracy is not None:
        print(f"accuracy: {result.accuracy:.1%}, on people who had no part in training or choosing")
    if neutral:
        say("This model expects a level sensor. Run `kinekit calibrate` on each wearer.")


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
    report_path: Annotated[
        Path | None, Option("--report", metavar="FILE", help="For hmm-codebook: run the paper's protocol into a page.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score a kind of model on people it has not seen."""
    from kinekit.learning import evaluation
    from kinekit.learning.recipe import Recipe
    from kinekit.learning.trials import Workers
    from kinekit.project import nearest_project

    chosen = split_list(labels) if labels else None
    recipe = Recipe(kind, input_name, vote_s, chosen, label_column, neutral, states, levels, codebook)
    if report_path and kind != "hmm-codebook":
        raise DataError("--report is for `--model hmm-codebook`. For classifiers, use `kinekit compare`.")
    project = nearest_project(Path(), board=board)
    with progress("Evaluating") as on_fold:
        result = evaluation.evaluate(data, recipe, project, test or None, Workers(scheduler, on_fold))
    if report_path:
        from kinekit.drawn.evaluation import paper_protocol
        from kinekit.drawn.takes import load_takes
        from kinekit.files import write_atomically
        from kinekit.views import codebooks

        takes = load_takes(data, recipe, project)
        with progress("Running the paper's protocol") as on_fold:
            folds = paper_protocol(takes, recipe, Workers(scheduler, on_fold))
        write_atomically(report_path, codebooks.report(folds, sorted({take.label for take in takes}), result.accuracy))
    report, unit = result.as_json(), "repetitions" if recipe.is_drawn else "samples"
    if as_json:
        print_json(report)
        return
    print(f"accuracy: {result.accuracy:.1%} of {report['samples']:,} {unit}; {', '.join(result.models)}\n")
    print_table(["person", "accuracy"], [[person, f"{share:.1%}"] for person, share in report["people"].items()])
    print()
    shares = [
        [label, *(f"{count / row.sum():.1%}" for count in row)]
        for label, row in zip(result.labels, result.confusion, strict=True)
        if row.sum()
    ]
    print_table(["true \\ answer", *result.labels, "(undecided)"], shares)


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


def replay(
    model_path: Annotated[Path, Argument(metavar="MODEL")],
    files: Annotated[list[str], Argument(metavar="FILE...")],
    whole: Annotated[bool, Option("--whole", help="Each file is one gesture.")] = False,
    commands: Annotated[bool, Option("--commands", help="Print the controller's commands instead.")] = False,
    port: Annotated[str, Option(help="sim (the virtual board) or emu (the emulated Pico).")] = "sim",
    as_json: AsJson = False,
) -> None:
    """Feed recordings to the firmware on a simulated board."""
    from kinekit.board import replay as replaying
    from kinekit.learning.model import load_model
    from kinekit.project import nearest_project

    model = load_model(model_path)
    for stretch in replaying.replay(model, files, nearest_project(model_path.parent, Path()), port, whole, commands):
        if as_json:
            print_json(dataclasses.asdict(stretch))
        else:
            print(f"{stretch.file}  {stretch.start:8.2f} to {stretch.end:8.2f} s  {stretch.label}")
