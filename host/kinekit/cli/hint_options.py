"""The options that say what a log does not, for every command that reads one."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from kinekit.cli.option_groups import Options, in_place_of
from kinekit.words import split_list

if TYPE_CHECKING:
    from kinekit.recordings.hints import Hints

_COLUMNS = "For logs: name every column, as t,ax,ay,az; or some, as OLD=NEW."
_COUNTS = "For logs: raw 16-bit counts of this range."
_GYRO_AXES = "For logs: the gyroscope's axes that lie along the accelerometer's, as y,x,-z."
_PARTS = "For logs: the sheets, members or kinds of row to read, each as NAME or NAME=gyro."
_ZERO = "For logs: the count that stands for zero, where that is mid-scale."

HINT_OPTIONS: Options = {
    "rate_hz": (Annotated[float | None, Option("--rate", metavar="HZ", help="For logs: use this rate.")], None),
    "columns": (Annotated[str | None, Option(metavar="A,B", help=_COLUMNS)], None),
    "time_unit": (Annotated[str | None, Option(help="For logs: s, ms, us or ns.")], None),
    "accel_unit": (Annotated[str | None, Option(help="For logs: g, m/s2 or mg, or such as 1/256g.")], None),
    "gyro_unit": (Annotated[str | None, Option(help="For logs: deg/s, rad/s or mdps, or such as 0.01deg/s.")], None),
    "accel_range_g": (Annotated[float | None, Option("--accel-range", metavar="G", help=_COUNTS)], None),
    "gyro_range_dps": (Annotated[float | None, Option("--gyro-range", metavar="DPS", help=_COUNTS)], None),
    "accel_zero": (Annotated[float | None, Option(metavar="ZERO", help=_ZERO)], None),
    "gyro_zero": (Annotated[float | None, Option(metavar="ZERO", help=_ZERO)], None),
    "gravity_removed": (
        Annotated[bool, Option("--gravity-removed", help="For logs: keep the acceleration as free_ax…")],
        False,
    ),
    "accel_sign": (Annotated[int | None, Option(help="For logs: -1 if the axis that points up reads -1 g.")], None),
    "gyro_axes": (Annotated[str | None, Option(metavar="X,Y,Z", help=_GYRO_AXES)], None),
    "parts": (Annotated[str | None, Option(metavar="A,B", help=_PARTS)], None),
}


def make_hints(columns: str | None, parts: str | None, gyro_axes: str | None, **others: Any) -> "Hints":
    from kinekit.recordings.hints import Hints

    lists = {"columns": columns, "parts": parts, "gyro_axes": gyro_axes}
    others.update({name: split_list(text) for name, text in lists.items() if text})
    return Hints(**others)


with_hints = in_place_of("hints", HINT_OPTIONS, make_hints)
