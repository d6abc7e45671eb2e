"""Live poses as CSV, under the columns that `kinekit track` writes."""

import dataclasses
from typing import TextIO

from kinekit.board.pose import Pose, pose_columns


class PoseWriter:
    def __init__(self, file: TextIO, fingers: list[str]) -> None:
        self._file = file
        print("t", *pose_columns(fingers), "shape", sep=",", file=file)

    def send(self, pose: Pose) -> None:
        joints = (value for finger in pose.fingers.values() for value in dataclasses.astuple(finger))
        numbers = (f"{value:.6g}" for value in (*pose.orientation, *joints))
        print(round(pose.time_s, 3), *numbers, pose.shape, sep=",", file=self._file)
