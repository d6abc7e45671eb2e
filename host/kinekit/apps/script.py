"""The user's own script, on its way into a bundle."""

import ast
from typing import Any

from kinekit.apps.event_labels import EventLabels
from kinekit.errors import DataError, suggestion
from kinekit.project import FILE_NAME, Project
from kinekit.text_files import read_text

MAX_CHARACTERS = 100_000
_HOOKS = {
    "setup": "kit",
    "update": "kit",
    "on_event": "kit, event",
    "on_command": "kit, name",
    "stop": "kit",
}


def script_source(project: Project) -> str:
    """A mistake that can be seen from here is not left for the board to find."""
    assert project.settings.script
    path = project.folder / project.settings.script.file
    source = read_text(path, MAX_CHARACTERS).replace("\r\n", "\n")
    try:
        module = ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        line, cause = getattr(error, "lineno", None) or 1, getattr(error, "msg", "it is not Python")
        raise DataError(f"{path}, line {line}: {cause}. Correct the script.") from None
    functions = [node for node in module.body if isinstance(node, ast.FunctionDef)]
    used = {node.id for node in ast.walk(module) if isinstance(node, ast.Name)}
    for function in functions:
        name, arguments = function.name, function.args
        if name.startswith("on_") and name not in _HOOKS and name not in used:
            raise DataError(f"{path}, line {function.lineno}: nothing calls {name}. {suggestion(name, _HOOKS)}")
        given, needed = _HOOKS.get(name, "").count(",") + 1, len(arguments.args) - len(arguments.defaults)
        if name in _HOOKS and not (needed <= given and (given <= len(arguments.args) or arguments.vararg)):
            raise DataError(f"{path}, line {function.lineno}: it should begin `def {name}({_HOOKS[name]}):`.")
    if not {function.name for function in functions} & set(_HOOKS):
        raise DataError(f"{path} would do nothing. Define one of {', '.join(_HOOKS)}, or take it out of {FILE_NAME}.")
    return source


def script_settings(project: Project, labels: EventLabels, control: dict[str, Any] | None) -> dict[str, Any]:
    assert project.settings.script
    names = [command[0] for command in control["commands"]] if control else []
    return {
        "labels": labels.names,
        "all_events": project.settings.script.all_events,
        "actions": {name: names.index(name) for name in project.settings.script.actions if name in names},
    }
