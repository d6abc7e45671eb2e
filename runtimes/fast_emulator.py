"""Compiles rp2040py's core for this very Python, so that the emulated Pico runs two to three times as fast.

Its wheel serves every Python through the stable ABI, where each call within the core first looks for an override.
The wheel brings its C files, and Python prefers a module made for its own version, so these go beside the others.
"""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from kinekit.files import write_atomically
from kinekit.files.atomic import scratch_folder
from kinekit.files.cache import cache_folder

_SUFFIX = sysconfig.get_config_var("EXT_SUFFIX")
_COMPILER = ["cc", "-O2", "-DNDEBUG", "-fwrapv", "-fPIC", "-shared", f"-I{sysconfig.get_path('include')}"]


def _compiled(source: Path) -> bytes:
    digest = hashlib.sha256(source.read_bytes() + repr((sys.version, _COMPILER)).encode()).hexdigest()
    if not (cached := cache_folder("emulator") / f"{digest}{_SUFFIX}").exists():
        with scratch_folder() as folder:
            subprocess.run([*_COMPILER, source, "-o", folder / "module"], check=True, capture_output=True)
            write_atomically(cached, (folder / "module").read_bytes())
    return cached.read_bytes()


def main() -> None:
    if sys.platform != "linux" or not shutil.which("cc"):
        return
    spec = importlib.util.find_spec("rp2040py")
    assert spec and spec.origin
    native = Path(spec.origin).parent / "native"
    sources = sorted(native.glob("*.c"), key=lambda path: -path.stat().st_size)
    try:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            modules = list(pool.map(_compiled, sources))
    except subprocess.CalledProcessError as error:
        print(f"The emulated Pico keeps its slower core, because {error.stderr.decode()[:200]}", file=sys.stderr)
        return
    for source, module in zip(sources, modules, strict=True):
        write_atomically(source.with_suffix(_SUFFIX), module)


if __name__ == "__main__":
    main()
