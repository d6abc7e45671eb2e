"""Help that reads as a manual does: DATA... and --board NAME, with no Python in it."""

import re
from typing import Any

from typer.core import TyperCommand

from kinekit.cli.repeated_options import notice_repeats

_TYPE = re.compile(r" ?<[^<>]+>")


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            notice_repeats(self.make_parser(ctx), args)
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        return ["[OPTIONS]", *(str(each.metavar) for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for title, kind in (("Arguments", "argument"), ("Options", "option")):
            own = [each for each in self.get_params(ctx) if each.param_type_name == kind]
            if rows := [_row(each, record) for each in own if (record := each.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows)


def _row(parameter: Any, record: tuple[str, str]) -> tuple[str, str]:
    """An option that names no placeholder gets the last word of its own name."""
    if parameter.param_type_name == "argument":
        return parameter.metavar, record[1].replace("[required]", "").strip()
    return _TYPE.sub(" " + parameter.opts[0].rpartition("-")[2].upper(), record[0]), record[1]
