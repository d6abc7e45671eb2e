"""Tracks a file of frames in place of live sensors, for `kinekit track`."""

from array import array

from kinekit_fw.layout import reading_at
from kinekit_fw.motion.hand import Hand


def track(hand: Hand, sensor_count: int, source_path: str, target_path: str) -> None:
    """Each row of the source is 32-bit words: the step in microseconds, the sensors present, then a frame."""
    header = array("i", (0, 0))
    frame = array("i", [0] * reading_at(sensor_count))
    with open(source_path, "rb") as source, open(target_path, "wb") as target:
        while source.readinto(header):
            source.readinto(frame)
            hand.step(frame, header[1], header[0])
            target.write(hand.pose)
