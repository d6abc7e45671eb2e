"""The studio in a real Chromium, for its tests, its benchmark and the manual's pictures."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

from kinekit.errors import KinekitError

_FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@dataclass(frozen=True)
class Served:
    url: str
    first_line: str
    process: subprocess.Popen[str]


@contextmanager
def served(*arguments: object, cwd: Path | None = None) -> Iterator[Served]:
    """Runs a command whose output gives an address, and ends it with Ctrl-C."""
    command = [sys.executable, "-m", "kinekit", *map(str, arguments)]
    no_desktop = os.environ | {"DISPLAY": "", "WAYLAND_DISPLAY": "", "BROWSER": "true"}
    errors = subprocess.STDOUT if arguments[0] == "monitor" else None
    with subprocess.Popen(
        command, cwd=cwd, env=no_desktop, stdout=subprocess.PIPE, stderr=errors, text=True
    ) as process:
        try:
            assert process.stdout
            if not (address := re.search(r"http://127\.0\.0\.1:\d+/", line := process.stdout.readline())):
                raise KinekitError(f"The first line holds no address: {line}")
            yield Served(address[0], line, process)
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(30)
            finally:
                process.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    if not (path := find_chromium()):
        raise KinekitError("This needs Chromium.")
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser:
        yield browser


def find_chromium() -> str | None:
    return shutil.which("chromium") or shutil.which("chromium-browser")


def turn_to(page: Page, tab: str) -> None:
    page.get_by_role("tab", name=tab).click()


def press(page: Page, button: str) -> None:
    page.get_by_role("button", name=button, exact=True).click()
