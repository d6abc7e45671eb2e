"""Commands that make and try out models."""

import dataclasses
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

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
    features: Features = None,
    key_frames: KeyFrames = None,
    epsilon: Epsilon = 10,
    reference: Annotated[Path | None, Option(metavar="FILE", help="Also write stock m2cgen's float code.")] = None,
) -> None:
    """Train a model that fits the board."""
    from kinekit.coach.model import CoachModel
    from kinekit.files import write_atomically
    from kinekit.learning import training
    from kinekit.learning.budget import cost_on
    from kinekit.learning.recipe import Recipe
    from kinekit.learning.trials import Workers
    from kinekit.project import nearest_project
    from kinekit.rules.model import SUFFIX, RulesModel

    project = nearest_project(output.parent, Path(), board=board)
    chosen, named = (split_list(text) if text else None for text in (labels, features))
    recipe = Recipe(
        kind, input_name, vote_s, chosen, label_column, neutral, states, levels, codebook, named, key_frames, epsilon
    )
    with progress("Training") as on_progress:
        result = training.train(data, recipe, project, Workers(scheduler, on_progress))
    model = result.model
    model.save(output)
    if reference:
        write_atomically(reference, result.reference_source())
    if isinstance(model, CoachModel):
        print(f"{output}: a period of {model.period_s:.2f} s, watching {', '.join(model.signals)}")
        rows = [[s.cycles, f"{s.tempo:.2f}", f"{s.range:.2f}", f"{s.quality:.2f}"] for s in model.styles]
        cells = [[label, *map(str, row)] for label, row in zip(model.labels, rows, strict=True)]
        print_table(["class", "cycles", "tempo", "range", "distance (0 is steady)"], cells)
        return
    if isinstance(model, RulesModel):
        print(f"{output.with_suffix(SUFFIX)}: {len(model.script.rules)} rules, which you can read and edit")
        print(f"labels: {', '.join(model.labels)}")
        return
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
            more = (
                f", tempo {stretch.tempo:.2f}, range {stretch.range:.2f}"
                if isinstance(stretch, replaying.Cycle)
                else ""
            )
            print(f"{stretch.file}  {stretch.start:8.2f} to {stretch.end:8.2f} s  {stretch.label}{more}")
