"""The command that takes in other tools' logs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from kinekit.cli.hint_options import with_hints
from kinekit.cli.terminal import say

if TYPE_CHECKING:
    from kinekit.recordings.hints import Hints


@with_hints
def convert(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="One log, or the files of one session.")],
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.csv", help="The recording to write.")],
    hints: "Hints",
) -> None:
    """Write another tool's log as a clean recording."""
    from kinekit.files.outputs import CONVERSION, check_output
    from kinekit.recordings.csv_format import write_recording_as
    from kinekit.workflows.converting import describe_log, read_log

    check_output(output, CONVERSION, files)
    recording, notes = read_log(files, hints)
    if notes:
        say(f"warning: {files[0]}: {notes}.")
    write_recording_as(CONVERSION, output, recording)
    print(f"{output}: {describe_log(recording)}")
