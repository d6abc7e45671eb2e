"""A wrist project with a released model of three gestures, and its wearer."""

import shutil
import zlib
from pathlib import Path

import numpy as np

import kinekit
from boards import edited, with_text
from kinekit.wearers.feeds import act_out

_MODEL = Path(__file__).parent / "stored" / "version-2" / "wrist" / "model.json"
GESTURES = ["bow", "circle", "punch"]
SLOT_S = 3


def wrist_project(folder, text="", worn=None):
    """`text` begins under [commands]."""
    project = with_text(kinekit.init("wrist", folder), text)
    shutil.copy(_MODEL, project.model_path)
    return edited(project, '# worn = "usual"', f'worn = "{worn}"') if worn else project


def performed(project, labels):
    """At 100 Hz, with the band worn the usual way: a rest, and then a slot for each gesture or blank."""
    usual = project.with_settings(sensor=project.settings.sensor.model_copy(update={"worn": "usual"}))
    motion = act_out(usual, [("", SLOT_S), *((label, SLOT_S) for label in labels), ("", 1)], zlib.crc32(b"me"))
    motion[:, 3:] -= motion[:200, 3:].mean(axis=0)  # the gyroscope's offsets
    return motion


def saved(path, motion):
    times_s = np.arange(len(motion)) / 100
    kinekit.write_recording(path, kinekit.Recording.of_motion("", times_s, motion, [""] * len(motion)))
    return path
