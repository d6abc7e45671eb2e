"""The modes that a wearer can get into, with the commands that they have."""

from typing import Any

from kinekit.apps.controller import MODES, commands_of
from kinekit.project import Settings
from kinekit_fw import protocol

_PAUSED = "paused"  # it has the bindings of pointing


def reachable_modes(control: dict[str, Any], settings: Settings) -> list[str]:
    """Of MODES, in their order. This follows the firmware's `Controller`."""
    bound = {
        mode: {name for number, *_ in rows for name, *_ in commands_of(control, number)}
        for mode, (rows, _) in zip(MODES, control["tables"], strict=True)
    }
    kinds = {name: kind for name, kind, *_ in control["commands"]}
    # What a script or a scan runs is in no table, and is taken to be possible in any mode.
    in_any_mode = set(list(kinds)[protocol.DWELL_COMMAND + 1 :]).difference(*bound.values())
    in_any_mode |= set(settings.script.actions if settings.script else ()) - {"none"}
    first = MODES[control["first_mode"]]
    reached = ["asleep", first] if control["wake"] else [first]
    for mode in reached:
        leads_to = {
            protocol.SLEEP: "asleep" if control["wake"] else "awake",
            protocol.TOGGLE_POINTER: "pointing" if mode == "awake" else "awake",
            protocol.TOGGLE_PAUSE: _PAUSED if mode == "pointing" else "pointing",
        }
        names = bound["pointing" if mode == _PAUSED else mode] | in_any_mode
        reached += {leads_to[kinds[name]] for name in names if kinds[name] in leads_to} - set(reached)
    return [mode for mode in MODES if mode in reached]
