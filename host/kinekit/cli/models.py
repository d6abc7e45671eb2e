"""Commands that make and try out models."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from kinekit.cli.learning_options import Board, Data, Rate, Scheduler, with_recipe
from kinekit.cli.options import AsJson
from kinekit.cli.terminal import print_event, progress, say

if TYPE_CHECKING:
    from kinekit.methods.recipe import Recipe


@with_recipe()
def train(
    data: Data,
    recipe: "Recipe",
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="Where to save it.")] = Path("model.json"),
    board: Board = None,
    scheduler: Scheduler = None,
    reference: Annotated[Path | None, Option(metavar="FILE", help="Also write stock m2cgen's float code.")] = None,
) -> None:
    """Train a model that fits the board, and score it on data held out."""
    from kinekit.files import write_atomically
    from kinekit.methods.registry import method_for
    from kinekit.methods.workers import Workers
    from kinekit.project import nearest_project
    from kinekit.workflows import training

    project, method = nearest_project(output.parent, Path(), board=board), method_for(recipe.kind)
    with progress("Training") as on_progress:
        result = training.train(data, recipe, project, Workers(scheduler, on_progress))
    training.warn_of_lost_bindings(project, output, result.model)
    if kept := result.model.replace(output):
        say(f"The model that it replaces is kept as {kept}.")
    if reference:
        write_atomically(reference, result.reference_source())
    first, *others = method.describe(result, project)
    print(
        f"{output.with_suffix(method.suffix) if method.suffix else output}: {first}", *others, *result.choices, sep="\n"
    )
    if score := result.held_out:
        print(f"held-out {score.summary[0].lower()}{score.summary[1:]}", score.events, score.condition, sep="\n")
    if recipe.neutral:
        say("This model expects a level sensor. Run `kinekit calibrate` on each wearer.")


def replay(
    model_path: Annotated[Path, Argument(metavar="MODEL", help="A model.json, or a .gdl script.")],
    files: Annotated[list[str], Argument(metavar="FILE...", help="Recordings or logs.")],
    whole: Annotated[bool, Option("--whole", help="Each file is one gesture.")] = False,
    commands: Annotated[bool, Option("--commands", help="Print the controller's commands instead.")] = False,
    port: Annotated[str, Option(help="sim (the virtual board) or emu (the emulated Pico).")] = "sim",
    rate_hz: Rate = None,
    as_json: AsJson = False,
) -> None:
    """Feed recordings to the firmware on a simulated board."""
    from kinekit.methods.loading import load_model
    from kinekit.project import nearest_project
    from kinekit.recordings.hints import Hints
    from kinekit.workflows import replay as replaying

    model, project = load_model(model_path), nearest_project(model_path.parent, Path())
    for stretch in replaying.replay(model, files, project, port, whole, commands, Hints(rate_hz)):
        print_event(stretch, as_json)
