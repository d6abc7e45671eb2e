"""A bare board on which single modules are loaded and called."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from kinekit.board.bundle import FOLDER, Bundle
from kinekit.board.compiler import compile_module
from kinekit.board.repl import Repl
from kinekit.simulation.board import SimulatedBoard
from kinekit.simulation.emulated_pico import EmulatedPico

_ON_BOARD = Path(__file__).parent / "on_board"


@dataclass(frozen=True)
class Timing:
    us: float
    longest_us: float
    garbage_bytes: float


class Workbench(Repl):
    def __init__(self, board: SimulatedBoard) -> None:
        super().__init__(board)
        self.board = board
        self.architecture = board.architecture or "armv6m"
        self._folders: set[PurePosixPath] = set()
        self.enter()
        self.load({path.name: path.read_text(encoding="utf-8") for path in _ON_BOARD.glob("*.py")})
        self.reset()

    def reset(self) -> None:
        """Empty the board's memory. Its files stay."""
        self.enter()
        self.run(f"import stopwatch, sys, time\nfrom array import array\nsys.path.append({FOLDER!r})")

    def load(self, sources: Mapping[str, str]) -> None:
        for name, source in sources.items():
            self.write_file(*compile_module(name, source, self.architecture))

    def load_bundle(self, bundle: Bundle) -> None:
        for name, content in bundle.files.items():
            self.write_file(f"{FOLDER}/{name}", content)

    def write_file(self, path: str, content: bytes) -> None:
        for folder in reversed(PurePosixPath(path).parents[:-1]):
            if folder not in self._folders:
                self._folders.add(folder)
                self.run(f"import os\nos.mkdir({str(folder)!r})")
        if not isinstance(self.board, EmulatedPico):
            super().write_file(path, content)
            return
        # The emulated serial port takes a second a kilobyte.
        self.run(f"import uctypes\nblock = bytearray({len(content)})")
        self.board.poke(self.evaluate("uctypes.addressof(block)"), content)
        self.run(f"with open({path!r}, 'wb') as file: file.write(block)\ndel block")

    def ram_bytes(self, code: str) -> int:
        """How much more of the heap is in use once `code` has run."""
        return int(self.run(f"used = stopwatch.used_bytes()\n{code}\nprint(stopwatch.used_bytes() - used)"))

    def time(self, call: str, busy_usb: bool = True) -> Timing:
        """Run a function of `stopwatch`. With `busy_usb` the emulator behaves as rp2040py does by itself."""
        with self._usb(busy_usb):
            return Timing(*self.evaluate(f"stopwatch.{call}"))

    @contextmanager
    def _usb(self, busy: bool) -> Iterator[None]:
        assert isinstance(self.board, EmulatedPico)
        self.board.busy_usb = busy
        try:
            yield
        finally:
            self.board.busy_usb = False
