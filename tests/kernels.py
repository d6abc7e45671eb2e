"""Runs viper code in this process, where an overflow of 32 bits or a stray pointer raises."""

import builtins
import functools
import types

from kinekit.simulation.guest import cpython
from kinekit.toolchain import word32
from kinekit.toolchain.bundle import firmware_sources


def load(source, word=cpython.trap):
    module = types.ModuleType("kernel")
    module.__builtins__ = {**vars(builtins), **cpython.viper_builtins(word), "__import__": _import}
    exec(word32.for_cpython(source), vars(module))
    return module


@functools.cache
def firmware(name):
    return load(firmware_sources(f"kinekit_fw.{name}")[f"kinekit_fw/{name.replace('.', '/')}.py"])


def _import(name, _globals=None, _locals=None, fromlist=(), level=0):
    if name == "micropython":
        return cpython.micropython
    if name in ("kinekit_fw.rig", "kinekit_fw.loop", "kinekit_fw.link"):  # they need a board; no kernel needs them
        return types.SimpleNamespace(Rig=object, Stage=object, Link=object)
    if not name.startswith("kinekit_fw"):
        return __import__(name, fromlist=fromlist)
    if f"{name.replace('.', '/')}.py" in firmware_sources(name):
        return firmware(name.removeprefix("kinekit_fw."))
    return types.SimpleNamespace(**{part: firmware(f"{name}.{part}".partition(".")[2]) for part in fromlist})
