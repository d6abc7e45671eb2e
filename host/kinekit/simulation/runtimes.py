"""The interpreters that the virtual board can run on."""

import importlib.util
import os
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from kinekit.errors import BoardError
from kinekit.files.cache import cache_folder

QEMU = {"xtensawin": ("qemu-xtensa", "-cpu", "de212"), "rv32imc": ("qemu-riscv32",), "armv7m": ("qemu-arm",)}
_CHOICES = ("micropython", "cpython", "qemu")


@dataclass(frozen=True)
class Interpreter:
    """`architecture` is the kind of code that it takes."""

    architecture: str
    command: tuple[str, ...]


def runtime_path(processor: str) -> Path:
    """Where `make runtimes` leaves it."""
    return cache_folder("runtimes") / f"micropython-{processor}"


def has_micropython() -> bool:
    return bool(importlib.util.find_spec("micropython_unix"))


def choose_interpreter(architecture: str) -> Interpreter:
    """For a board of that architecture, as KINEKIT_SIM asks."""
    choice = os.environ.get("KINEKIT_SIM") or "micropython"
    if choice not in _CHOICES:
        raise BoardError(f"KINEKIT_SIM is {choice!r}. Set it to {' or '.join(_CHOICES[1:])}, or unset it.")
    if choice == "qemu":
        return under_qemu(architecture)
    if choice == "micropython" and has_micropython():
        return Interpreter("sim-micropython", (sys.executable, "-P", "-m", "micropython_unix", "-X", "heapsize=4M"))
    return Interpreter("sim-cpython", (sys.executable, "-B"))


def under_qemu(architecture: str) -> Interpreter:
    processor = "armv7m" if architecture.startswith("arm") else architecture  # it runs a Pico's code too
    qemu, *options = QEMU[processor]
    if not (path := runtime_path(processor)).exists():
        raise BoardError(f"KINEKIT_SIM=qemu needs {path}. Build it with `make runtimes` in kinekit's source.")
    if not (program := shutil.which(qemu)):
        raise BoardError(f"KINEKIT_SIM=qemu needs {qemu}. Install the package qemu-user.")
    return Interpreter(architecture, (program, *options, str(path)))
