"""Options that are written once, and reach each command that has them as one object."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

Options: TypeAlias = Mapping[str, tuple[Any, object]]  # by name: its annotation, and its default
Decorator: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]


def in_place_of(parameter: str, options: Options, make: Callable[..., object]) -> Decorator:
    """Give a command these options in place of one parameter, which gets what `make` makes of their values."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**given: Any) -> None:
            made = make(**{name: given.pop(name) for name in options})
            command(**given, **{parameter: made})

        parameters = []
        for each in inspect.signature(command).parameters.values():
            own = options.items() if each.name == parameter else [(each.name, (each.annotation, each.default))]
            parameters += [each.replace(name=name, annotation=kind, default=default) for name, (kind, default) in own]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate
