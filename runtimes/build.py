"""Builds MicroPython for the boards' three processors into the user's cache, unless it is there and up to date."""

import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from kinekit.files import write_atomically
from kinekit.simulation.runtimes import QEMU, runtime_path

_PORT = Path(__file__).parent / "port"
_SUITE = "trixie"  # the first Debian to have MicroPython with .mpy 6.3
_SOURCE_SHA256 = "7b25be99a502f070b2de81dafc08da7051d992325d6e67daa9045a918fffdbea"  # 1.25.0+ds
_ZIG_TARGETS = {"rv32imc": "riscv32-linux-musl", "armv7m": "thumb-linux-musleabihf", "xtensawin": ""}
_PACKAGES = {"xtensa-lx106-elf-gcc": "gcc-xtensa-lx106 picolibc-xtensa-lx106-elf", "qemu-xtensa": "qemu-user"}


def _fingerprint() -> str:
    files = sorted(path for path in _PORT.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return hashlib.sha256(b"".join([_SOURCE_SHA256.encode(), *map(Path.read_bytes, files)])).hexdigest()


def _mirror() -> str:
    """The one from which this machine takes Debian's packages."""
    query = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"]
    if not (mirrors := subprocess.run(query, check=True, capture_output=True, text=True).stdout.split()):
        sys.exit("error: apt knows no Debian mirror. Run `apt-get update`, on Debian or in a container of it.")
    return mirrors[0]


def _fetch_source(folder: Path) -> Path:
    """With lists of its own, so that the machine's apt is left as it is."""
    (folder / "lists" / "partial").mkdir(parents=True)
    (folder / "sources.list").write_text(f"deb-src {_mirror()} {_SUITE} main\n")
    places = {"Etc::SourceList": "sources.list", "Etc::SourceParts": "none", "State::Lists": "lists", "Cache": "."}
    apt = ["apt-get", "-qq", "-oAPT::Sandbox::User=", *(f"-oDir::{key}={folder / to}" for key, to in places.items())]
    subprocess.run([*apt, "update"], check=True)
    subprocess.run([*apt, "source", "--download-only", "micropython"], cwd=folder, check=True)
    (archive,) = folder.glob("micropython_*.orig.tar.*")
    if hashlib.sha256(archive.read_bytes()).hexdigest() != _SOURCE_SHA256:
        sys.exit(f"error: {archive.name} is not the source that this port was written for.")
    with tarfile.open(archive) as tar:
        tar.extractall(folder, filter="data")
    return next(folder.glob("micropython-*/"))


def _build(port: Path, processor: str) -> bytes:
    print(f"Building MicroPython for {processor}.", flush=True)
    settings = [f"BUILD=build-{processor}", f"ZIG_TARGET={_ZIG_TARGETS[processor]}", f"PYTHON={sys.executable}"]
    done = subprocess.run(["make", f"-j{os.cpu_count()}", *settings], cwd=port, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr}error: MicroPython did not build for {processor}.")
    return (port / f"build-{processor}" / "micropython").read_bytes()


def main() -> None:
    fingerprint = _fingerprint()
    stamps = {processor: runtime_path(processor).with_suffix(".sha256") for processor in QEMU}
    stale = [
        processor
        for processor, stamp in stamps.items()
        if not (runtime_path(processor).exists() and stamp.exists() and stamp.read_text() == fingerprint)
    ]
    if not shutil.which("apt-get") and stale:
        sys.exit("error: the runtimes are built from Debian's packages. Use Debian, or a container of it.")
    if missing := [packages for program, packages in _PACKAGES.items() if stale and not shutil.which(program)]:
        sys.exit(f"error: run `apt-get install {' '.join(missing)}` first.")
    with tempfile.TemporaryDirectory(prefix="kinekit-runtimes-") as folder:
        port = stale and Path(shutil.copytree(_PORT, _fetch_source(Path(folder)) / "ports" / "kinekit"))
        for processor in stale:
            assert port
            write_atomically(runtime_path(processor), _build(port, processor))
            runtime_path(processor).chmod(0o755)
            write_atomically(stamps[processor], fingerprint)
    print(f"The runtimes are in {runtime_path('').parent}.")


if __name__ == "__main__":
    main()
