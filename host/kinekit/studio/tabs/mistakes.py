"""The Live tab's buttons that mark a false or a missed gesture."""

import functools

from kinekit.live.watcher import Watcher
from kinekit.project import Project
from kinekit.recordings.labels import NONE
from kinekit.recordings.marks import NoExampleError
from kinekit.studio.widgets.parts import Notice, aside, box, button, card
from kinekit.workflows.marks import keep_mark
from kinekit.workflows.project_models import gesture_labels, gesture_models


def mistakes_card(watcher: Watcher, project: Project) -> None:
    """There is none unless the board runs gestures of this project."""
    labels = gesture_labels(gesture_models(project))
    if not (watcher.recent and watcher.recent.gestures(labels)):
        return

    async def keep(label: str) -> None:
        assert watcher.recent
        mark = watcher.recent.mark(label, labels)
        try:
            outcome.show(await aside(keep_mark, mark, project), "good")
            watcher.recent.note_marked(mark)
        except NoExampleError as error:
            outcome.show(f"Nothing is marked, because {error}.", "doubt")

    with card("Mistakes").props("id=mistakes"):
        with box("line"):
            button("That was false", functools.partial(keep, NONE))
            for label in labels:
                button(f"Missed {label}", functools.partial(keep, label))
        outcome = Notice()
