"""Finger bones for avatar programs, in the Virtual Motion Capture protocol over OSC."""

import math

from pythonosc.osc_bundle_builder import IMMEDIATELY, OscBundleBuilder
from pythonosc.osc_message_builder import build_msg

from kinekit.board.pose import Pose
from kinekit.live.udp import UdpSender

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


class VmcSender(UdpSender):
    def __init__(self, address: str = "127.0.0.1") -> None:
        super().__init__(address, DEFAULT_PORT)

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
        self.send_bytes(bundle.build().dgram)
