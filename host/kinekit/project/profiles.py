"""Board profiles: what kinekit has to know about a kind of board."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from kinekit.errors import DataError, suggestion
from kinekit.files import shipped
from kinekit.schema import Table, read_toml

DEFAULT_BOARD = "pico"


class Budget(Table):
    """What a model may take."""

    ram_bytes: int = Field(gt=0, le=16_000_000)
    time_us: int = Field(gt=0, le=50_000)


class I2cBus(Table):
    id: int = Field(ge=0, le=3)
    sda: int = Field(ge=0, le=255)
    scl: int = Field(ge=0, le=255)
    frequency_hz: int = Field(400_000, ge=50_000, le=1_000_000)


class Image(Table):
    """What `kinekit flash` installs."""

    chip: Literal["rp2040", "rp2350", "esp32", "esp32s3", "esp32c3"]
    url: str
    sha256: str | None = None


class Profile(Table):
    version: Literal[1]
    description: str = ""
    architecture: Literal["armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp", "xtensawin", "rv32imc"]
    cpu_mhz: int = Field(ge=10, le=2000)
    uart_baud: int = Field(0, ge=0, le=5_000_000)
    usb_hid: bool = False
    motor_pins: list[int] = Field(default=[], max_length=16)  # for `init` to suggest
    mux_reset_pin: int | None = None
    safe_mode_pin: int | None = Field(default=None, ge=0, le=255)
    micropython: Image | None = None
    budget: Budget
    i2c: list[I2cBus] = Field(min_length=1, max_length=2)


def builtin_boards() -> list[str]:
    return sorted(path.stem for path in shipped("boards").glob("*.toml"))


def profile_path(board: str, folder: Path = Path()) -> Path:
    """`board` is a TOML file, the name of one in `folder/boards`, or the name of a built-in board."""
    if board.endswith(".toml"):
        return folder / board
    own = sorted(path.stem for path in (folder / "boards").glob("*.toml"))
    if board in own:
        return folder / "boards" / f"{board}.toml"
    if board in builtin_boards():
        return shipped("boards") / f"{board}.toml"
    hint = suggestion(board, [*own, *builtin_boards()])
    raise DataError(f"Unknown board {board!r}. {hint} For another board, give the path of its TOML profile.")


def load_profile(board: str = DEFAULT_BOARD, folder: Path = Path()) -> Profile:
    return read_toml(profile_path(board, folder), Profile)
