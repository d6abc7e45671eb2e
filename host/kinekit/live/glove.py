"""A running glove."""

from collections.abc import Iterator, Sequence
from typing import Self

import numpy as np

from kinekit.board.link import Link
from kinekit.board.port import Port
from kinekit.board.pose import FingerPose, Pose, pose_values
from kinekit.errors import BoardError
from kinekit_fw import protocol


class Glove:
    """Use it in a `with` block. Leaving it stops the glove's motors."""

    def __init__(self, port: Port) -> None:
        self.link = Link(port, protocol.EVENTS | protocol.POSES)
        if "glove" not in self.link.settings:
            raise BoardError(f"The board's {self.link.settings['app']} app tracks no hand. Deploy a glove project.")
        self.fingers: list[str] = self.link.settings["glove"]["fingers"]
        self.side: str = self.link.settings["glove"]["side"]
        self._shape = protocol.SHAPES[0]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.link.close()

    def poses(self, seconds: float | None = None) -> Iterator[Pose]:
        """Every pose, for so long or until the board goes."""
        for frame in self.link.frames(seconds):
            if frame.kind == protocol.DECISION and frame.values[1] < len(protocol.SHAPES):
                self._shape = protocol.SHAPES[frame.values[1]]
            elif frame.kind == protocol.POSE:
                values = pose_values(np.array([frame.values]))[0].tolist()
                fingers = {name: FingerPose(*values[4 * n : 4 * n + 4]) for n, name in enumerate(self.fingers, 1)}
                time_s = frame.values[0] / self.link.rate_hz
                yield Pose(time_s, self.side, tuple(values[:4]), fingers, self._shape, self.link.health.missing)

    def buzz(self, motor: str, pattern_s: float | Sequence[float] = 0.2, strength: float = 1) -> None:
        """Start a vibration: so many seconds, or seconds on, off, on and so on. It lasts only while poses are read."""
        self.link.buzz(motor, [pattern_s] if isinstance(pattern_s, int | float) else pattern_s, strength)
