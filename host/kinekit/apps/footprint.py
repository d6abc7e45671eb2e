"""Does a whole app fit a board's memory? It is worked out from the compiled files."""

from kinekit.apps.recogniser import Recogniser
from kinekit.apps.sources import driver_bytes
from kinekit.board.bundle import Bundle, Footprint
from kinekit.board.compiler import compile_module
from kinekit.board.mpy import contents_of
from kinekit.project import Project

# Fitted to apps on 32-bit MicroPython, and checked on others by `make test-boards`.
_BASE_BYTES = 21_700  # names, modules, and the link's and the loop's buffers
_BYTES_PER_FUNCTION = 35
_BYTES_PER_SETTINGS_BYTE = 5
_BYTES_PER_SENSOR = 400
NAME_TABLE_BYTES = 8  # for each: 7 in tables that are seldom full, but MicroPython has some names already
_RESERVE_BYTES = 14_000  # for the code and the garbage of starting, and for gaps in the heap


def footprint_of(bundle: Bundle, project: Project, recogniser: Recogniser | None) -> Footprint:
    """The bundle is for a real processor."""
    modules = {name: contents_of(content) for name, content in bundle.files.items() if name.endswith(".mpy")}
    data_bytes = _BASE_BYTES + _BYTES_PER_SETTINGS_BYTE * len(bundle.files["settings.json"])
    data_bytes += _BYTES_PER_SENSOR * len(project.settings.sensor_places) + driver_bytes(project)
    for module in modules.values():
        data_bytes += module.bytecode_bytes + module.constant_bytes + _BYTES_PER_FUNCTION * module.function_count
    if recogniser:
        # A program's cost is for a Pico, and has its tables and its code in it besides its buffers.
        on_pico = contents_of(compile_module("kinekit_model.py", recogniser.program.source(), "armv6m")[1])
        data_bytes += max(recogniser.program.cost.ram_bytes - on_pico.native_bytes - on_pico.constant_bytes, 0)
        data_bytes += recogniser.buffer_bytes
    return Footprint(data_bytes, sum(module.native_bytes for module in modules.values()))


def names_in(bundle: Bundle) -> set[bytes]:
    return {name for file, mpy in bundle.files.items() if file.endswith(".mpy") for name in contents_of(mpy).names}


def shortage(footprint: Footprint, project: Project) -> str | None:
    if not (memory := project.profile.memory):
        return None
    if memory.executable_bytes and footprint.code_bytes > memory.executable_bytes:
        return f"{footprint.code_bytes:,} bytes of executable memory, and there are {memory.executable_bytes:,}"
    radio_bytes = (
        memory.bluetooth_bytes * bool(project.settings.bluetooth) + memory.wifi_bytes * project.settings.uses_wifi
    )
    # Only the first ESP32 keeps its code in a memory apart.
    is_apart = project.profile.chip == "esp32" and memory.executable_bytes
    if (needed := (footprint.data_bytes if is_apart else footprint.total_bytes) + _RESERVE_BYTES) > (
        left := memory.heap_bytes - radio_bytes
    ):
        return f"{needed:,} bytes of memory, and there are {left:,}" + " beside the radios' own" * bool(radio_bytes)
    return None
