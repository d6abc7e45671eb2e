"""What a project would send to a computer, had its wearer moved as in a recording."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from kinekit.apps.hid_player import HidPlayer
from kinekit.apps.signals import feed_of, with_rates
from kinekit.board.reports import Report, ReportReader
from kinekit.connection import connect_simulated
from kinekit.files import PathLike
from kinekit.methods.stored_model import StoredModel
from kinekit.project import Project
from kinekit.recordings.dataset import read_logs
from kinekit.recordings.hints import Hints
from kinekit.recordings.plausibility import warn_of_implausible
from kinekit.simulation.workbench import Workbench
from kinekit.workflows.project_models import project_models, recognisers_of
from kinekit.workflows.replay import replayed_models


def replay_hid(
    model: StoredModel | Project,
    files: Iterable[PathLike],
    project: Project,
    port: str = "sim",
    hints: Hints | None = None,
) -> Iterator[Report]:
    models = project_models(model) if isinstance(model, Project) else replayed_models(model, project, commands=True)
    recognisers = recognisers_of(models, project)
    _, recordings = read_logs(list(map(Path, files)), hints)
    warn_of_implausible(recordings, hints)
    with connect_simulated(port, project) as board:
        player = HidPlayer(Workbench(board), project, recognisers)
        for feed in [feed_of(with_rates(recording), player.signals, project) for recording in recordings]:
            reader = ReportReader(feed.name, project.settings.controller.keyboard_layout)
            # The file's clock may have gaps, which the board's has not.
            board_times_s = np.arange(len(feed.times_s)) / project.settings.sensor.rate_hz
            leads_s = feed.times_s - board_times_s
            for after_s, number, content in player.play(feed.counts):
                lead_s = leads_s[max(int(np.searchsorted(board_times_s, after_s + 1e-6)) - 1, 0)]
                yield reader.read(round(float(after_s + lead_s), 6), number, content)
