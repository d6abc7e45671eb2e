"""kinekit's Python API, which docs/python-api.md shows in use. It loads on first use, so that --help is quick."""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kinekit.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # `from kinekit import submodule` asks here first, and must not load everything.
        is_public = name == "__all__" or not name.startswith("_")
        if is_public and not importlib.util.find_spec(f"kinekit.{name}"):
            api = importlib.import_module("kinekit.api")
            if hasattr(api, name):
                return getattr(api, name)
        raise AttributeError(f"module 'kinekit' has no attribute {name!r}")
