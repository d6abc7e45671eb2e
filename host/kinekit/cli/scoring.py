"""Commands that score models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from kinekit.cli.learning_options import Board, Data, Scheduler, with_recipe
from kinekit.cli.options import AsJson
from kinekit.cli.terminal import print_json, print_table, progress, say
from kinekit.words import split_list

if TYPE_CHECKING:
    from kinekit.methods.recipe import Recipe


@with_recipe()
def evaluate(
    data: Data,
    recipe: "Recipe",
    test: Annotated[
        list[Path] | None, Option(metavar="DATA", help="Train on all of DATA, and score on these instead.")
    ] = None,
    background: Annotated[
        list[Path] | None, Option(metavar="DATA", help="Also count the false events in these, which hold no gesture.")
    ] = None,
    board: Board = None,
    scheduler: Scheduler = None,
    report_path: Annotated[Path | None, Option("--report", metavar="FILE", help="Also write a page of HTML.")] = None,
    as_json: AsJson = False,
) -> None:
    """Score a kind of model on people, sessions or takes that it has not seen."""
    from kinekit.files.outputs import REPORT, check_output, write_output
    from kinekit.methods.registry import method_for
    from kinekit.methods.workers import Workers
    from kinekit.project import nearest_project
    from kinekit.workflows.evaluation import score_sessions

    project = nearest_project(Path(), board=board)
    if report_path:
        check_output(report_path, REPORT, [*data, *(test or ()), *(background or ())])
    with progress("Evaluating") as on_fold:
        sessions, workers = recipe.read(data, project), Workers(scheduler, on_fold)
        unseen = recipe.read(test, project) if test else None
        score = score_sessions(sessions, unseen, recipe, project, workers, background or None)
        if report_path:
            page = method_for(recipe.kind).report(sessions, score, recipe, project, workers)
            write_output(report_path, page, REPORT)
    if report_path:
        say(f"The report is {report_path}.")
    if as_json:
        print_json(score.as_json())
        if score.is_of_one_person:
            say(score.condition)
        return
    print(score.summary, score.events, score.condition, sep="\n")
    for table in score.tables():
        print()
        print_table(*table)
    if score.background:
        print(f"\n{score.background}")
        for table in score.background.tables():
            print()
            print_table(*table)


@with_recipe("labels", "label_column", "label_from", "signals", "vote_s", "neutral")
def compare(
    data: Data,
    recipe: "Recipe",
    output: Annotated[Path, Option("--output", "-o", metavar="REPORT", help="A page of HTML.")] = Path(
        "comparison.html"
    ),
    kinds: Annotated[str | None, Option("--models", metavar="A,B", help="[default: all]")] = None,
    inputs: Annotated[
        str, Option(metavar="A,B", help="What each classifier sees.")
    ] = "motion,posture,raw,window:0.1,window:1",
    shuffled: Annotated[bool, Option(help="Also the paper's optimistic 10-fold figure.")] = True,
    board: Board = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Score every classifier and input, and write a report."""
    from kinekit.files.outputs import REPORT, check_output, write_output
    from kinekit.methods.classifier.learners import LEARNERS
    from kinekit.methods.classifier.report import recommendation, report, summary, verdicts
    from kinekit.methods.workers import Workers
    from kinekit.project import nearest_project
    from kinekit.workflows import comparison

    project = nearest_project(Path(), board=board)
    check_output(output, REPORT, data)
    with progress("Comparing") as on_progress:
        chosen = split_list(kinds) if kinds else list(LEARNERS)
        result = comparison.compare(
            data, recipe, project, chosen, split_list(inputs), shuffled, Workers(scheduler, on_progress)
        )
    if as_json:
        print_json(result.as_json())
        if (best := result.candidates[0].evaluation).is_of_one_person:
            say(best.condition)
    else:
        print_table(*summary(result))
        print("", *verdicts(result), recommendation(result), sep="\n")
    write_output(output, report(result), REPORT)
    say(f"The report is {output}.")
