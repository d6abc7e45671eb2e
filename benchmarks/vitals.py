"""Sensors that die or freeze on the virtual board, amid real ordinary life."""

import json
import tempfile
from pathlib import Path

import numpy as np

import kinekit
from benchmarks.common import data_set, spotter_of, table
from kinekit import Project
from kinekit.apps.assembly import bundle_app
from kinekit.board.deployment import install
from kinekit.board.events import EventReader
from kinekit.board.link import Link
from kinekit.project.sensor import AXES, Floats
from kinekit.recordings.resampling import resample
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit.toolchain.bundle import Part
from kinekit.workflows.project_models import recogniser_of

_RATE_HZ = 100
_FILES, _SOUND_S, _FAULT_S, _AFTER_S = 60, 5, 3, 1  # each file gives one fault, with sound readings before it
_PIECE = (_SOUND_S + _FAULT_S) * _RATE_HZ
_SAME_S = 1


def _life(name: str) -> Floats:
    """[file, sample, axis]"""
    paths, pieces = sorted(data_set(name).glob("*/*.csv.gz")), []
    for number in np.linspace(0, len(paths) - 1, _FILES).astype(int):
        recording = kinekit.read_recording(paths[number])
        values = resample(recording, recording.columns(AXES), _RATE_HZ).values
        pieces.append(values[len(values) // 2 :][:_PIECE])
    return np.array(pieces)


def _spoilt(pieces: Floats, share: float) -> Floats:
    start, pieces = _SOUND_S * _RATE_HZ, pieces.copy()
    pieces[:, start:] = share * pieces[:, start : start + 1]
    return pieces


def _played(project: Project, pieces: Floats, is_checked: bool = True) -> tuple[Floats, int]:
    """The times of its commands, and how often a stuck sensor was named."""
    recognisers, told = [recogniser_of(kinekit.load_model(project.model_path), project)], list[str]()
    with VirtualBoard() as board:
        bundle = bundle_app(project, recognisers, board.architecture)
        if not is_checked:
            stages = json.loads(bundle.files["settings.json"])["stages"]
            bundle = bundle_app(project, recognisers, board.architecture, stages=list(map(Part, stages[1:])))
        install(bundle, board)
        board.perform(np.vstack(list(pieces)), _RATE_HZ)
        link = Link(board, on_flaw=told.append)
        reader = EventReader(link.settings)
        events = map(reader.read, link.frames(len(pieces) * _PIECE / _RATE_HZ, log_troubles=False))
        times_s = [each.start / _RATE_HZ for each in events if each and each.kind == "command"]
    return np.array(times_s), sum(text.startswith("The sensor") for text in told)


def _caused(times_s: Floats, sound_times_s: Floats) -> int:
    """Commands during a fault or just after it, which the sound readings do not give at about that time."""
    are_near = (times_s >= _SOUND_S) & ((times_s - _SOUND_S) % (_SOUND_S + _FAULT_S) < _FAULT_S + _AFTER_S)
    return sum(not (np.abs(sound_times_s - time_s) < _SAME_S).any() for time_s in times_s[are_near])


def _edited(project: Project, changes: dict[str, str]) -> Project:
    path = project.folder / "kinekit.toml"
    text = path.read_text()
    for old, new in changes.items():
        text = text.replace(old, new)
    path.write_text(text)
    project = kinekit.load_project(project.folder)
    return project.with_settings(sensor=project.settings.sensor.model_copy(update={"calibrate_gyro": False}))


def false_commands() -> str:
    with tempfile.TemporaryDirectory() as folder:
        head, wrist = (kinekit.init(preset, Path(folder, preset)) for preset in ("head", "wrist"))
        model = spotter_of(sorted((data_set("wrist_commands") / "p11").glob("*_0[0-4].csv.gz")))
        model.replace(wrist.model_path)
        bound = "".join(f'\n{label} = "enter"' for label in model.labels)
        apps = [
            (
                "`head`, media keys",
                _edited(head, {'["shake", "nod"]': "[]", "sleep_after_s = 30": ""}),
                "head_everyday",
            ),
            ("`head`, a pointer", _edited(head, {'"media"': '"pointer"'}), "head_everyday"),
            ("`wrist`, ten gestures", _edited(wrist, {"[commands]": "[commands]" + bound}), "wrist_everyday"),
        ]
        rows = []
        for title, project, name in apps:
            pieces = _life(name)
            sound_times_s, false_alarms = _played(project, pieces)
            for fault, share in (("zeros", 0), ("frozen", 1)):
                (times_s, named), (unchecked_s, _) = (
                    _played(project, _spoilt(pieces, share), on) for on in (True, False)
                )
                counts = [_caused(each, sound_times_s) for each in (times_s, unchecked_s)]
                rows.append([title, fault, f"{named} of {_FILES}", *counts, false_alarms])
    return table(["App", "Fault", "Named", "False commands", "Without the check", "Named in the sound readings"], rows)
