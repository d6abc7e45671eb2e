"""The [bluetooth], [slimevr], [opentrack] and [battery] tables of kinekit.toml."""

import re
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from kinekit.schema import Table

_LONGEST_NAME_BYTES = 18  # what an advertisement has room for
# As SlimeVR numbers them, from 1.
POSITIONS = (
    *("head", "neck", "upper_chest", "chest", "waist", "hip"),
    *(f"{side}_{part}" for part in ("upper_leg", "lower_leg", "foot") for side in ("left", "right")),
    *(f"{side}_{part}" for part in ("lower_arm", "upper_arm", "hand", "shoulder") for side in ("left", "right")),
)


def _checked_name(name: str) -> str:
    if not (0 < len(name.encode()) <= _LONGEST_NAME_BYTES and name.isprintable()):
        raise ValueError(f"a name has 1 to {_LONGEST_NAME_BYTES} bytes of printable text")
    return name


def _checked_server(server: str) -> str:
    found = re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9.-]{0,252}(?::([0-9]{1,5}))?", server)
    if not found or not 0 < int(found[1] or 1) < 65_536:
        raise ValueError('give the computer\'s address as "HOST:PORT", such as "192.168.1.20:6969"')
    return server


def _checked_position(position: str) -> str:
    if position not in POSITIONS:
        raise ValueError(f"choose from {', '.join(POSITIONS)}")
    return position


class BluetoothSettings(Table):
    """Left out, `keyboard` and `link` are on where the board can bond."""

    name: Annotated[str, AfterValidator(_checked_name)] = "kinekit"
    keyboard: bool | None = None
    keypad: bool = False
    link: bool | None = None
    pair_pin: int | None = Field(default=None, ge=0, le=255)


class Server(Table):
    usual_port: ClassVar[int]
    server: Annotated[str, AfterValidator(_checked_server)]

    @property
    def host_and_port(self) -> tuple[str, int]:
        host, _, port = self.server.partition(":")
        return host, int(port or self.usual_port)


class SlimeVrSettings(Server):
    usual_port = 6969
    position: Annotated[str, AfterValidator(_checked_position)] | None = None


class OpentrackSettings(Server):
    usual_port = 4242


class BatterySettings(Table):
    """`divider` is the battery's voltage over the pin's."""

    pin: int = Field(ge=0, le=255)
    divider: float = Field(default=2, ge=1, le=10)
    chemistry: Literal["lithium", "linear"] = "lithium"
    empty_v: float = Field(default=3.3, ge=1.2, le=20)
    low_v: float = Field(default=3.6, ge=1.2, le=20)
    full_v: float = Field(default=4.2, ge=1.2, le=20)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if not (self.empty_v <= self.low_v < self.full_v and self.full_v - self.empty_v >= 0.3):
            raise ValueError("empty_v, low_v and full_v must rise in that order, over at least 0.3 V")
        if self.full_v / self.divider > 3.1:
            raise ValueError(
                f"a full battery would put {self.full_v / self.divider:.1f} V on the pin; use a larger divider"
            )
        return self
