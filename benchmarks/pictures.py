"""The manual's pictures. Each comes from following a guide, on the virtual board."""

import contextlib
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, expect

from benchmarks.browser import chromium, press, served, turn_to
from benchmarks.common import ROOT
from benchmarks.guides import follow
from kinekit.cli import main

_REPORTS = {"counting": "counts", "coach": "practice", "head": "comparison"}


def _save(page: Page, name: str) -> None:
    page.mouse.move(0, 0)
    page.wait_for_timeout(400)
    image = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(ROOT / f"docs/images/{name}.png")


@contextlib.contextmanager
def _followed(guide: str) -> Iterator[None]:
    def run(words: list[str], needs_hardware: bool) -> str:
        with contextlib.suppress(SystemExit):
            main([word for word in words if word != "--view"])
        return ""

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        list(follow(f"docs/{guide}.md", run))
        yield


@contextlib.contextmanager
def _studio(browser: Browser, folder: object, is_dark: bool = False) -> Iterator[Page]:
    with (
        served("studio", folder, "--port", "sim", "--no-browser") as studio,
        browser.new_page(viewport={"width": 1200, "height": 750}, color_scheme="dark" if is_dark else "light") as page,
    ):
        page.set_default_timeout(120_000)
        page.goto(studio.url)
        yield page


def _first_project(page: Page) -> None:
    press(page, "Create the project")
    page.get_by_label("Labels, with").fill("punch, circle, bow")
    press(page, "Start recording")
    expect(page.locator("#prompt")).to_contain_text("Now: circle")
    page.wait_for_timeout(8000)
    _save(page, "studio-record")
    press(page, "Look at it")
    page.get_by_label("Takes", exact=True).select_option(index=7)
    expect(page.get_by_label("Label", exact=True)).to_have_value("punch")
    page.get_by_label("Label", exact=True).fill("bow")
    press(page, "Relabel")
    page.get_by_text("Unlike:").wait_for()
    press(page, "Zoom out")
    _save(page, "studio-data")
    turn_to(page, "Train")
    press(page, "Start training")
    page.locator("#verdict").wait_for()
    _save(page, "studio-train")
    press(page, "Bind commands and deploy")
    page.get_by_label("punch").fill("space")
    page.get_by_label("circle").fill("type:Hello")
    press(page, "Save and deploy")
    press(page, "Try it")
    expect(page.locator("#events")).to_contain_text("space")
    _save(page, "studio-live")


def take_pictures() -> None:
    expect.set_options(timeout=120_000)
    with chromium() as browser:
        with tempfile.TemporaryDirectory() as scratch, _studio(browser, Path(scratch, "wand")) as page:
            _first_project(page)
        for guide, name, label in (("glove", "glove", "point"), ("controller", "head", "tilt_right")):
            with _followed(guide), _studio(browser, ".", is_dark=guide == "glove") as page:
                expect(page.locator("#recognised")).to_have_text(label)
                _save(page, f"studio-{name}")
        for guide, name in _REPORTS.items():
            with _followed(guide), browser.new_page(viewport={"width": 1060, "height": 860}) as page:
                page.goto(Path(f"{name}.html").resolve().as_uri())
                _save(page, f"report-{name}")


if __name__ == "__main__":
    take_pictures()
