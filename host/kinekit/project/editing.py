"""Changing kinekit.toml as a person would: its comments, order and spacing stay."""

from collections.abc import Callable, Mapping
from typing import Any

import tomlkit
from tomlkit.items import Comment, Table, Whitespace

from kinekit.files.locks import locked
from kinekit.files.outputs import SETTINGS, write_output
from kinekit.project.folder import FILE_NAME, Project, load_project, project_of
from kinekit.project.settings import Settings
from kinekit.schema import MAX_TOML_CHARACTERS, check_toml
from kinekit.text_files import read_text


def change_settings(
    project: Project, changes: Mapping[tuple[str, ...], Any], check: Callable[[Project], object] = lambda project: None
) -> Project:
    """Each key is a path, such as ("commands", "nod"), and None deletes. Nothing is written unless it all holds."""
    path = project.folder / FILE_NAME
    with locked(project.folder):  # from reading to writing, or another command's change would be undone
        while True:
            load_project(project.folder)  # it may have been spoilt meanwhile
            text = _edited(old_text := read_text(path, MAX_TOML_CHARACTERS), changes)
            check(changed := project_of(project.folder, check_toml(text, path, Settings)))
            if read_text(path, MAX_TOML_CHARACTERS) == old_text:  # an editor knows of no lock
                write_output(path, text, SETTINGS)
                return changed


def _edited(old_text: str, changes: Mapping[tuple[str, ...], Any]) -> str:
    document = tomlkit.parse(old_text.replace("\r\n", "\n"))
    for (*tables, key), value in changes.items():
        table: Any = document
        for name in tables:
            table = table.setdefault(name, tomlkit.table()) if value is not None else table.get(name, {})
        if value is None:
            table.pop(key, None)
        elif isinstance(table, Table) and key not in table:
            _add(table, key, value)
        else:
            table[key] = value
    return tomlkit.dumps(document).replace("\n", "\r\n" if "\r\n" in old_text else "\n")


def _add(table: Table, key: str, value: Any) -> None:
    """Above the table's first blank line that only comments follow: those belong to the next table."""
    body = table.value.body
    end = len(body)
    for at in reversed(range(len(body))):
        if not isinstance(body[at][1], Comment | Whitespace):
            break
        end = at if isinstance(body[at][1], Whitespace) else end
    following = body[end:]
    del body[end:]
    table[key] = value
    body += following
