"""Walks from the cable to the sensor, and explains the first thing that is wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from kinekit.board.bundle import FOLDER
from kinekit.board.port import Port
from kinekit.board.repl import Repl, interrupted
from kinekit.board.runtime import read_runtime
from kinekit.errors import BoardError
from kinekit.project import Project
from kinekit_fw import protocol

_WHO_AM_I = 0x75
_OTHER_PARTS = {0x74: "an MPU-6515", 0x78: "an MPU-6880", 0x12: "an ICM-20602", 0xAF: "an ICM-20608"}
_PROBE = """\
import os
from machine import I2C, Pin
def answers(address):
    try:
        bus.readfrom_into(address, byte)
        return True
    except OSError:
        return False
byte = bytearray(1)
"""


@dataclass(frozen=True)
class Finding:
    verdict: Literal["ok", "warning", "problem"]
    text: str


def examine(project: Project, port: Port) -> Iterator[Finding]:
    """The board's own program is stopped meanwhile, and started again afterwards."""
    yield Finding("ok", f"The port {port.name} is open.")
    try:
        with interrupted(port) as repl:
            runtime = read_runtime(repl)
            runtime.require_support(port.architecture or project.profile.architecture)
            yield Finding("ok", f"It runs {runtime}.")
            repl.run(_PROBE)
            yield _examine_sensor(project, repl)
            if repl.evaluate(f"{FOLDER!r} in os.listdir()"):
                yield Finding("ok", "kinekit's firmware is installed.")
            else:
                yield Finding("warning", "kinekit's firmware is not installed yet. Run `kinekit deploy`.")
    except BoardError as error:
        yield Finding("problem", str(error))


def _examine_sensor(project: Project, repl: Repl) -> Finding:
    bus, address = project.profile.i2c[0], project.settings.sensor.address
    pins = f"SDA on GPIO {bus.sda} and SCL on GPIO {bus.scl}"
    try:
        repl.run(f"bus = I2C({bus.id}, sda=Pin({bus.sda}), scl=Pin({bus.scl}), freq={bus.frequency_hz})")
    except BoardError as error:
        return Finding("problem", f"I2C {bus.id} will not open with {pins}. {error}. Check the board's profile.")
    found = repl.evaluate("[address for address in range(8, 120) if answers(address)]")
    if not found:
        return Finding("problem", f"Nothing answers on the I2C bus. Check 3.3 V, ground, {pins}.")
    if address not in found:
        others = ", ".join(f"{other:#04x}" for other in found)
        remedy = "Check that it is an MPU sensor."
        if (twin := address ^ 1) in found:
            remedy = f"Its AD0 pin chooses the address: set `address = {twin:#04x}` under [sensor] in kinekit.toml."
        return Finding("problem", f"No sensor answers at {address:#04x}, but something does at {others}. {remedy}")
    repl.run(f"bus.readfrom_mem_into({address}, {_WHO_AM_I}, byte)")
    return describe_sensor(repl.evaluate("byte[0]"), f"at {address:#04x}")


def describe_sensor(identity: int, place: str) -> Finding:
    if name := protocol.SENSOR_NAMES.get(identity):
        note = " Boards sold as MPU-9250 often carry one; it serves just as well." if name == "MPU-6500" else ""
        return Finding("ok", f"The sensor {place} is an {name}.{note}")
    part = _OTHER_PARTS.get(identity, "a clone or an unknown part")
    return Finding(
        "warning",
        f"The sensor {place} has the ID {identity:#04x}: {part}. It is treated as an MPU-9250, which usually "
        "works. Record it lying still and check that gravity reads 1 g.",
    )
