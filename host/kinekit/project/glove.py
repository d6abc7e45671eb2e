"""The [glove] table of kinekit.toml."""

from collections.abc import Iterable
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from kinekit.errors import suggestion
from kinekit.project.sensor import SensorSettings
from kinekit.project.wiring import SensorPlace, require_own_addresses
from kinekit.schema import Table
from kinekit_fw import protocol

FINGERS = ("thumb", "index", "middle", "ring", "little")
JOINTS = ("mcp", "pip", "dip")
SENSORS = ("hand", *(finger + link for finger in FINGERS for link in "12"))
FILTERS = ("adaptive", "switching", "madgwick")

_LIMITS_DEG = [-30, 100, -15, 115]  # MCP, then PIP
# The gyroscope's delay at each setting of its low-pass, from the MPU-9250's register map.
_DELAY_US = {184: 2900, 92: 3900, 41: 5900, 20: 9900, 10: 17850, 5: 33480}


def standard_wiring() -> dict[str, SensorPlace]:
    """The hand on channel 0, then a channel for each finger, whose second sensor has AD0 high."""
    return {
        name: SensorPlace(channel=(number + 1) // 2, address=0x69 if name.endswith("2") else 0x68)
        for number, name in enumerate(SENSORS)
    }


def fingers_of(sensors: Iterable[str]) -> list[str]:
    return [finger for finger in FINGERS if {finger + "1", finger + "2"} & set(sensors)]


class GloveSettings(Table):
    side: Literal["left", "right"] = "right"
    filter: Literal["adaptive", "switching", "madgwick"] = "adaptive"
    joint_limits: bool = True
    coupling: float = Field(default=1.0, ge=0, le=1)
    opengloves: bool = False
    mux_address: int = Field(default=0x70, ge=0x70, le=0x77)
    mux_reset_pin: int | None = Field(default=None, ge=0, le=255)
    sensors: dict[str, SensorPlace] = Field(default_factory=standard_wiring)

    @model_validator(mode="after")
    def _can_be_wired(self) -> Self:
        for name in self.sensors:
            if name not in SENSORS:
                hint = suggestion(name, SENSORS)
                raise ValueError(f"unknown sensor {name!r}. {hint} For names of your own, call the table [sensors]")
        require_own_addresses(self.sensors)
        if "hand" not in self.sensors:
            raise ValueError("the sensor `hand` is missing, and the fingers are measured against it")
        return self

    def tracking(self, sensor: SensorSettings, names: list[str]) -> dict[str, Any]:
        """The settings of the firmware's `Hand`, for these sensors."""
        return {
            "sensors": names,
            "fingers": fingers_of(names),
            "side": self.side,
            "filter": self.filter,
            "limits_deg": _LIMITS_DEG if self.joint_limits else None,
            "coupling_q8": round(self.coupling * 256),
            "lead_us": _DELAY_US[sensor.low_pass_hz],
            "saturation": sensor.gyro_range_dps * protocol.GYRO_COUNTS_PER_KDPS // 1000 * 98 // 100,
        }
