"""calibration.json, on the board and in the project."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field
from scipy.spatial.transform import Rotation

from kinekit.project.folder import Project
from kinekit.project.sensor import COUNTS_PER_UNIT, Floats
from kinekit.schema import Table, read_json
from kinekit_fw import protocol

_MATRIX_UNIT = 4096

_Word = Annotated[int, Field(ge=-(1 << 18), le=1 << 18)]
_Element = Annotated[int, Field(ge=-_MATRIX_UNIT, le=_MATRIX_UNIT)]


@dataclass(frozen=True)
class Alignment:
    """A mounting takes a sensor's frame to its link's, and a plane takes the hand's frame to a finger's."""

    offsets: dict[str, Floats]
    mountings: dict[str, Rotation]
    planes: dict[str, Rotation]


class Calibration(Table):
    """In the firmware's integers. For a sensor, six offsets and a matrix; for a finger, the matrix to its plane."""

    version: Literal[1]
    app: Literal["head", "glove"]
    sensors: dict[str, Annotated[list[_Word], Field(min_length=15, max_length=15)]]
    planes: dict[str, Annotated[list[_Element], Field(min_length=9, max_length=9)]]

    @classmethod
    def of(cls, app: Literal["head", "glove"], alignment: Alignment) -> Self:
        def words(rotation: Rotation) -> list[int]:
            return np.rint(rotation.as_matrix().ravel() * _MATRIX_UNIT).astype(int).tolist()

        sensors = {
            name: np.rint(alignment.offsets[name] * COUNTS_PER_UNIT).astype(int).tolist() + words(mounting)
            for name, mounting in alignment.mountings.items()
        }
        planes = {finger: words(plane) for finger, plane in alignment.planes.items()}
        return cls(version=1, app=app, sensors=sensors, planes=planes)

    def turn_deg(self, sensor: str) -> float:
        """How far the sensor is from sitting straight."""
        matrix = np.reshape(self.sensors[sensor][6:], (3, 3)) / _MATRIX_UNIT
        return float(np.degrees(Rotation.from_matrix(matrix).magnitude()))


def stored_planes(project: Project) -> dict[str, list[int]]:
    """The fingers' planes, which a recording does not carry. Empty if the project has not been calibrated."""
    path = project.folder / protocol.CALIBRATION_FILE
    if not project.settings.tracks_hand or not path.exists():
        return {}
    return read_json(path, Calibration, "Run `kinekit calibrate` again.").planes
