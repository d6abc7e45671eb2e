"""Versioned TOML and JSON documents, checked against pydantic models."""

import json
import re
import tomllib
import typing
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, TypeAdapter, ValidationError

from kinekit.errors import DataError, suggestion
from kinekit.text_files import read_text

MAX_TOML_CHARACTERS = 100_000
MAX_JSON_CHARACTERS = 20_000_000


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


_T = TypeVar("_T", bound=Table)


def one_or_more(item: Any, most: int) -> PlainValidator:
    """For a key that takes a value or a list of them. A union would report each fault twice, once for either form."""
    one, several = TypeAdapter(item), TypeAdapter(Annotated[list[item], Field(min_length=1, max_length=most)])
    return PlainValidator(lambda value: (several if isinstance(value, list) else one).validate_python(value))


def listed(value: str | list[str]) -> list[str]:
    """The values of a key that takes one or more."""
    return [value] if isinstance(value, str) else value


def read_toml(path: Path, schema: type[_T]) -> _T:
    return check_toml(read_text(path, MAX_TOML_CHARACTERS), path, schema)


def check_toml(text: str, path: Path, schema: type[_T]) -> _T:
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if twice := re.match(r"Cannot declare \('(\w+)',\) twice (.*)", str(error)):
            raise DataError(f"{path} has [{twice[1]}] twice {twice[2]}. Move those lines under the first.") from None
        raise DataError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    return _check_document(document, schema, path, f"{path}", "Correct the file.")


def read_json(path: Path, schema: type[_T], remedy: str) -> _T:
    return check_json(parse_json(path, remedy), schema, path, remedy)


def parse_json(path: Path, remedy: str) -> Any:
    try:
        return json.loads(read_text(path, MAX_JSON_CHARACTERS))
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is damaged: it is not complete JSON ({error}). {remedy}") from None


def check_json(document: Any, schema: type[_T], path: Path, remedy: str) -> _T:
    return _check_document(document, schema, path, f"{path} is damaged", remedy)


def check(values: Any, schema: type[_T], subject: str, remedy: str = "") -> _T:
    """Validate, and report the first fault as `subject: where: what. remedy`."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        faults = error.errors()
    # A mistyped key also makes the right one look missing, so name the mistyped one.
    fault = next((fault for fault in faults if fault["type"] == "extra_forbidden"), faults[0])
    where = ".".join(map(str, fault["loc"]))
    keys = _keys_of(schema, fault["loc"][:-1])
    if fault["type"] == "extra_forbidden" and keys:
        raise DataError(f"{subject}: unknown key {where!r}. {suggestion(str(fault['loc'][-1]), keys)}")
    problem = "missing" if fault["type"] == "missing" else fault["msg"].removeprefix("Value error, ")
    problem = problem.replace("Input should", "should")
    raise DataError(f"{subject}: {f'{where}: ' if where else ''}{problem}. {remedy}".strip())


def _check_document(document: Any, schema: type[_T], path: Path, subject: str, remedy: str) -> _T:
    version = document.get("version") if isinstance(document, dict) else None
    newest = max(typing.get_args(schema.model_fields["version"].annotation))
    if isinstance(version, int) and version > newest:
        raise DataError(f"{path} has format version {version}; this kinekit reads {newest}. Upgrade kinekit.")
    return check(document, schema, subject, remedy)


def _keys_of(schema: Any, location: tuple[int | str, ...]) -> list[str]:
    for key in location:
        if typing.get_origin(schema) in (list, dict):
            schema = typing.get_args(schema)[-1]
        else:
            schema = getattr(getattr(schema, "model_fields", {}).get(key), "annotation", None)
            if type(None) in typing.get_args(schema):  # a table that may be left out
                schema = typing.get_args(schema)[0]
    return list(getattr(schema, "model_fields", {}))
