"""Shows a guided session's prompts."""

import math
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
        text = {
            "settle": "Hold still while the gyroscope calibrates.",
            "countdown": f"Next: {prompt.label}, in {math.ceil(prompt.length_s - prompt.elapsed_s)}",
            "take": f"Now: {prompt.label}, for {prompt.length_s:g} s",
        }[prompt.phase]
        if text != said:
            say(said := text)
        display.update(task, description=prompt.label[:30], completed=prompt.elapsed_s, total=prompt.length_s or None)

    with progress_display() as display:
        task = display.add_task("", total=None)
        yield show
