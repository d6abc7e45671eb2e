"""The head's pose for opentrack's "UDP over network" input."""

import struct
from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit_fw import protocol

DEFAULT_PORT = 4242


def head_angles(port: Port, seconds: float | None = None) -> Iterator[tuple[float, float, float]]:
    """Degrees of yaw to the right, pitch up and roll to the right, from the first pose that comes."""
    first = None
    with Link(port, protocol.EVENTS | protocol.POSES) as link:
        for frame in link.frames(seconds):
            if frame.kind == protocol.POSE:
                pose = Rotation.from_quat(np.array(frame.values[1:5], float), scalar_first=True)
                first = pose if first is None else first
                # The world is turned to face as the head first did, and the sensor's own tilt is taken out.
                heading = Rotation.from_euler("z", first.as_euler("ZYX")[0])
                yaw, pitch, roll = (heading.inv() * pose * first.inv() * heading).as_euler("ZYX", degrees=True)
                yield -yaw, -pitch, roll


def datagram(yaw_deg: float, pitch_deg: float, roll_deg: float) -> bytes:
    """Position, which an inertial sensor cannot give, is zero."""
    return struct.pack("=6d", 0, 0, 0, yaw_deg, pitch_deg, roll_deg)
