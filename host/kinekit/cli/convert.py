"""The command that takes in other tools' logs."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from kinekit.cli.terminal import say
from kinekit.errors import DataError
from kinekit.words import split_list


def convert(
    files: Annotated[list[Path], Argument(metavar="FILE...", help="One log, or the files of one session.")],
    output: Annotated[Path, Option("--output", "-o", metavar="OUT.csv", help="The recording to write.")],
    rate: Annotated[float | None, Option(metavar="HZ", help="Use this rate, and no clock.")] = None,
    columns: Annotated[
        str | None, Option(metavar="A,B", help="Name every column, as t,ax,ay,az; or some, as OLD=NEW.")
    ] = None,
    time_unit: Annotated[str | None, Option(help="s, ms, us or ns.")] = None,
    accel_unit: Annotated[str | None, Option(help="g, m/s2 or mg.")] = None,
    gyro_unit: Annotated[str | None, Option(help="deg/s, rad/s or mdps.")] = None,
    accel_range: Annotated[float | None, Option(metavar="G", help="Raw 16-bit counts of this range.")] = None,
    gyro_range: Annotated[float | None, Option(metavar="DPS", help="Raw 16-bit counts of this range.")] = None,
    gravity_removed: Annotated[bool, Option("--gravity-removed", help="Keep the acceleration as free_ax…")] = False,
    accel_sign: Annotated[int | None, Option(help="-1 if the axis that points up reads -1 g, or else 1.")] = None,
) -> None:
    """Write another tool's log as a clean recording."""
    from kinekit.recordings.csv_format import write_recording
    from kinekit.recordings.hints import Hints
    from kinekit.workflows.converting import describe_log, read_log

    if any(output.resolve() == path.resolve() for path in files):
        raise DataError(f"{output} is one of the logs, and would be lost. Choose another name.")
    names = split_list(columns) if columns else None
    hints = Hints(rate, names, time_unit, accel_unit, gyro_unit, accel_range, gyro_range, gravity_removed, accel_sign)
    recording, notes = read_log(files, hints)
    if notes:
        say(f"warning: {files[0]}: {notes}.")
    write_recording(output, recording)
    print(f"{output}: {describe_log(recording)}")
