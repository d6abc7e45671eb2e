"""An option that takes one value and is given several. The parser would keep the last, and say nothing."""

from collections import Counter
from typing import Any

from kinekit.cli.terminal import say
from kinekit.errors import BoardError


def notice_repeats(parser: Any, arguments: list[str]) -> None:
    """A script may well override an option that it has set before, so only a second board is refused."""
    values, _, given = parser.parse_args(list(arguments))
    for option, count in Counter(given).items():
        if count == 1 or option.param_type_name != "option" or option.multiple or option.is_flag:
            continue
        if option.name == "port":
            raise BoardError(f"--port is given {count} times, and a command talks to one board. Run it once for each.")
        say(f"warning: {option.opts[0]} is given {count} times, and only the last counts: {values[option.name]}.")
