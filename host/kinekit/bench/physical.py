"""A stopwatch on a physical board, whose own files are left as they are."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePosixPath

from kinekit.bench.meter import STOPWATCH, Stopwatch, Timing
from kinekit.bench.result import Result
from kinekit.board.deployment import current_version, remove_folder
from kinekit.board.port import Port
from kinekit.board.repl import interrupted
from kinekit.board.runtime import read_runtime
from kinekit.board.self_test import app_health
from kinekit.errors import BoardError
from kinekit.toolchain.bundle import FOLDER
from kinekit.toolchain.compiler import compile_module

_SCRATCH = "kinekit-bench"


class PhysicalMeter(Stopwatch):
    def __init__(self, port: Port) -> None:
        super().__init__(port)
        self.enter()
        runtime = read_runtime(self)
        own = runtime.architecture or "unknown"
        self.architecture = port.architecture or ("armv7m" if own.startswith("armv7") else own)
        runtime.require_support(self.architecture)
        self._written: dict[str, bytes] = {}

    def reset(self) -> None:
        self.enter()
        self.run(f"import os, sys, time\nfrom array import array\nsys.path.insert(0, {_SCRATCH!r})")
        self.load({STOPWATCH.name: STOPWATCH.read_text(encoding="utf-8")})
        self.run("import stopwatch")

    def load(self, sources: Mapping[str, str]) -> None:
        for name, source in sources.items():
            self.put(*compile_module(name, source, self.architecture))

    def load_compiled(self, files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            self.put(name, content)

    def put(self, name: str, content: bytes) -> str:
        path = PurePosixPath(_SCRATCH, name)
        if self._written.get(name) != content:
            for folder in reversed(path.parents[:-1]):
                self.run(f"try: os.mkdir({str(folder)!r})\nexcept OSError: pass")
            self.write_file(str(path), content)
            self._written[name] = content
        return str(path)


def deployed_app(meter: Stopwatch) -> Result:
    if not (version := current_version(meter)):
        raise BoardError("No app is deployed on the board. Run `kinekit deploy`.")
    health = app_health(meter, f"{FOLDER}/{version}")
    if not all(health.sensors):
        raise BoardError("A sensor does not answer, so a pass's time would mean nothing. Run `kinekit doctor`.")
    timing = Timing(health.mean_us, health.longest_us, health.garbage_bytes * health.period_ms / 1000, 0)
    return Result.of("app", "a pass of the deployed app, with the time on the wires", timing, health.used_bytes)


@contextmanager
def physical_meter(port: Port) -> Iterator[PhysicalMeter]:
    with interrupted(port) as repl:
        try:
            yield PhysicalMeter(port)
        finally:
            repl.enter()
            remove_folder(repl, _SCRATCH)
