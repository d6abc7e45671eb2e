"""The coach's own command."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kinekit.cli.learning_options import Data
from kinekit.cli.options import AsJson
from kinekit.cli.terminal import print_json, print_table, say
from kinekit.errors import DataError


def practice(
    model_path: Annotated[Path, Argument(metavar="MODEL", help="A coach's model.json.")],
    data: Data,
    against: Annotated[list[Path] | None, Option(metavar="DATA", help="A second group to compare with.")] = None,
    output: Annotated[Path, Option("--output", "-o", metavar="REPORT", help="A page of HTML.")] = Path("practice.html"),
    as_json: AsJson = False,
) -> None:
    """Score recordings of practice against a coach's lesson, and write a report."""
    from kinekit.files.outputs import REPORT, check_output, write_output
    from kinekit.methods.coach.advice import verdict
    from kinekit.methods.coach.model import CoachModel
    from kinekit.methods.coach.report import report, summary, verdicts
    from kinekit.methods.loading import load_model
    from kinekit.project import nearest_project
    from kinekit.workflows import practice as practising

    if not isinstance(model := load_model(model_path), CoachModel):
        raise DataError(f"{model_path} is of kind {model.kind}. Make one with `kinekit train --model coach`.")
    check_output(output, REPORT, [*data, *(against or ())])
    result = practising.practice(model, data, against, nearest_project(model_path.parent, Path()))
    write_output(output, report(model, result), REPORT)
    if as_json:
        print_json({"measures": result.measures, "tests": {k: dataclasses.asdict(t) for k, t in result.tests.items()}})
    else:
        print_table(*summary(result))
        if result.tests:
            print()
            print_table(*verdicts(result))
    say(verdict(model, result))
    say(f"The report is {output}.")
