"""Finger bones for avatar programs, in the Virtual Motion Capture protocol over OSC."""

import math
from typing import Self

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg
from pythonosc.udp_client import UDPClient

from kinekit.errors import KinekitError
from kinekit.glove.pose import Pose

DEFAULT_PORT = 39539

_BONES = ("Proximal", "Intermediate", "Distal")
# Receivers apply a bone's position too, so zeros would fold the hand up. These are an adult's right hand in Unity's
# T-pose, in metres from each bone's parent: x along the fingers, y up, z towards the thumb.
_POSITIONS_M = {
    "thumb": ((0.015, -0.008, 0.018), (0.03, 0, 0.03), (0.02, 0, 0.02)),
    "index": ((0.08, 0, 0.022), (0.04, 0, 0), (0.024, 0, 0)),
    "middle": ((0.082, 0, 0.003), (0.045, 0, 0), (0.027, 0, 0)),
    "ring": ((0.078, 0, -0.015), (0.041, 0, 0), (0.026, 0, 0)),
    "little": ((0.072, 0, -0.031), (0.033, 0, 0), (0.019, 0, 0)),
}


class VmcSender:
    def __init__(self, address: str = "127.0.0.1") -> None:
        """`address` is HOST, HOST:PORT or PORT."""
        host, _, port = f"127.0.0.1:{address}".partition(":") if address.isdecimal() else address.partition(":")
        try:
            if not 0 < (number := int(port or DEFAULT_PORT)) < 65536:
                raise ValueError("no such port")
            self._client = UDPClient(host, number)
        except (OSError, ValueError) as error:
            raise KinekitError(f"Cannot send VMC to {address!r}: {error}. Give HOST:PORT.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def send(self, pose: Pose) -> None:
        bundle = OscBundleBuilder(IMMEDIATELY)
        mirror = 1 if pose.side == "right" else -1
        for finger, joints in pose.fingers.items():
            # An avatar's first thumb bone is the metacarpal, which has no sensor.
            angles_deg = (0, joints.mcp, joints.pip) if finger == "thumb" else (joints.mcp, joints.pip, joints.dip)
            for bone, (x, y, z), angle_deg in zip(_BONES, _POSITIONS_M[finger], angles_deg, strict=True):
                sine, cosine = mirror * math.sin(math.radians(angle_deg) / 2), math.cos(math.radians(angle_deg) / 2)
                rotation = (0, sine, 0, cosine) if finger == "thumb" else (0, 0, -sine, cosine)
                name = f"{pose.side.title()}{finger.title()}{bone}"
                bundle.add_content(build_msg("/VMC/Ext/Bone/Pos", [name, *map(float, (mirror * x, y, z, *rotation))]))
        bundle.add_content(build_msg("/VMC/Ext/OK", [1]))
        bundle.add_content(build_msg("/VMC/Ext/T", [pose.time_s]))
        try:
            self._client.send(bundle.build())
        except OSError as error:
            raise KinekitError(f"Cannot send VMC: {error.strerror}. Check the address.") from None
