"""A stored model of any kind."""

from pathlib import Path
from typing import Any

from kinekit.files import PathLike
from kinekit.methods.method import Method
from kinekit.methods.registry import KINDS, METHODS, method_for
from kinekit.methods.stored_model import StoredModel
from kinekit.schema import check_json, parse_json

_REMEDY = "Make it again with `kinekit train`."


def load_model(path: PathLike) -> StoredModel:
    """A model.json of any kind, or a method's own file, such as a .gdl script."""
    path = Path(path)
    if method := method_by_suffix(path):
        return method.load(path)
    document = parse_json(path, _REMEDY)
    return check_json(
        document, _method(document.get("kind") if isinstance(document, dict) else None).schema, path, _REMEDY
    )


def method_by_suffix(path: Path) -> Method[Any, Any] | None:
    """The method whose own kind of file this is, if it is no model.json."""
    methods = (method_for(kinds[0]) for kinds in METHODS.values() if path.suffix.lower() != ".json")
    return next((method for method in methods if method.suffix == path.suffix.lower()), None)


def method_of(model: StoredModel) -> Method[Any, Any]:
    return _method(model.kind)


def _method(kind: object) -> Method[Any, Any]:
    """A classifier's kind is only a name, so it may be one that the user has made up."""
    return method_for(kind if isinstance(kind, str) and kind in KINDS else "svm")
