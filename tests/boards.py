"""Helpers for tests that drive the firmware on the virtual board."""

import dataclasses

import numpy as np

from kinekit.board.bundle import make_bundle
from kinekit.board.deployment import install
from kinekit.board.link import Link
from kinekit.sensor import COUNTS_PER_UNIT
from kinekit_fw import protocol


def with_sensor(project, **changes):
    sensor = project.settings.sensor.model_copy(update=changes)
    return dataclasses.replace(project, settings=project.settings.model_copy(update={"sensor": sensor}))


def stream(board, project, motion, **sensor):
    """Start the firmware on this motion, and subscribe to its samples."""
    project = with_sensor(project, **{"calibrate_gyro": False, **sensor})
    install(make_bundle(project, None, board.architecture), board)
    board.perform(motion, project.settings.sensor.rate_hz)
    return Link(board, protocol.EVENTS | protocol.SAMPLES)


def collect(link, seconds, kind=protocol.SAMPLE):
    until_s = link.port.now_s() + seconds
    rows = []
    for frame in link:
        if frame.kind == kind:
            rows.append(frame.values)
        if link.port.now_s() >= until_s:
            return rows


def numbered_motion(count):
    """Every value of row n is n sensor steps, so that a sample says where it came from."""
    return np.arange(count)[:, None] * np.repeat([4, 8], 3) / COUNTS_PER_UNIT


def row_numbers(samples):
    steps = np.array(samples)[:, 1:] // np.repeat([4, 8], 3)
    assert (steps == steps[:, :1]).all(), "a frame was read out of alignment"
    return steps[:, 0]
