"""Shows a guided session's prompts."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from kinekit.cli.terminal import progress_display, say

if TYPE_CHECKING:
    from kinekit.workflows.guide import Prompt


@contextmanager
def prompter() -> Iterator[Callable[["Prompt"], None]]:
    said = ""

    def show(prompt: "Prompt") -> None:
        nonlocal said
        if str(prompt) != said:
            say(said := str(prompt))
        display.update(task, description=prompt.label[:30], completed=prompt.elapsed_s, total=prompt.length_s or None)

    with progress_display() as display:
        task = display.add_task("", total=None)
        yield show
