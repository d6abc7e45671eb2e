import re
import urllib.request
from pathlib import Path

import numpy as np
import pytest
import typer

import kinekit
from benchmarks.browser import served
from benchmarks.common import ROOT
from benchmarks.guides import blocks, follow
from kinekit.cli import app

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
GUIDES = [page for page in PAGES if any(language == "sh" for language, _ in blocks(page))]


def shows(sample, printed):
    """Each line of the sample is among those printed, whatever its numbers and spacing. … is anything."""

    def plain(text):
        return " ".join(re.sub(r"\d+([,.]\d+)*", "0", text).split())

    lines = list(map(plain, printed.splitlines()))
    for line in sample.splitlines():
        pattern = ".*".join(map(re.escape, plain(line).split("…")))
        assert any(re.fullmatch(pattern, each) for each in lines), f"{line!r} is not in:\n{printed}"


def write_the_readers_own_logs():
    recording = kinekit.Wearer(0).perform([("nod", 10), ("tilt", 10)])
    times_s, motion = recording.times_s[:, None], recording.motion()
    for name, unit, values in (
        ("Accelerometer", "m/s^2", 9.81 * motion[:, :3]),
        ("Gyroscope", "rad/s", np.radians(motion[:, 3:])),
    ):
        header = ",".join(["Time (s)", *(f"{axis} ({unit})" for axis in "XYZ")])
        np.savetxt(f"{name}.csv", np.hstack([times_s, values]), delimiter=",", header=header, comments="")
    np.savetxt("serial-dump.txt", motion, delimiter=",", header="aX,aY,aZ,gX,gY,gZ", comments="")


@pytest.mark.long
@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_can_be_followed_as_it_is_written(page, run):
    def run_words(words, needs_hardware):
        if needs_hardware:  # it must at least be a command that kinekit takes
            typer.main.get_command(app).commands[words[0]].make_context(words[0], words[1:])
            return ""
        if words[0] == "studio" or "--view" in words:
            with served(*words) as server, urllib.request.urlopen(server.url) as answer:
                assert b"kinekit" in answer.read()
                return server.first_line
        return run(*words) + run.stderr

    if page == "docs/logs.md":
        write_the_readers_own_logs()
    for sample, printed in follow(page, run_words):
        shows(sample, printed)
    if Path("kinekit.toml").exists():
        kinekit.load_project()


def test_a_sample_that_was_not_printed_fails():
    shows("  1.5 s  -> type:…", "x\n 12.25 s -> type:Hello")
    with pytest.raises(AssertionError):
        shows("1.5 s  -> space", "1.5 s  -> enter")


@pytest.mark.parametrize("page", [page for page in PAGES if page not in GUIDES])
def test_a_reference_pages_toml_can_be_pasted(page, project):
    for text in (text for language, text in blocks(page) if language == "toml" and not text.startswith("version")):
        with (project.folder / "kinekit.toml").open("a") as settings:
            settings.write(text)
    assert kinekit.load_project(project.folder).settings.app == "head"


def test_the_example_tool_reads_its_log(tmp_path):
    (text,) = [text for language, text in blocks("docs/logs.md") if language == "toml"]
    (tmp_path / "kinekit-logs.toml").write_text(text)
    header = "tick,push_x,push_y,push_z,spin_x,spin_y,spin_z\n"
    (tmp_path / "log.csv").write_text(header + "".join(f"{n},0,0,9.81,0,0,0\n" for n in range(100)))
    recording = kinekit.read_recording(tmp_path / "log.csv")
    assert (recording.times_s[50], recording.numbers["az"][0]) == pytest.approx((1, 1), abs=0.001)


@pytest.mark.parametrize("page", PAGES)
def test_every_link_and_picture_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text(encoding="utf-8")):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.is_file(), target
        headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8")) if anchor else [""]
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], target


def test_the_help_has_no_python_in_it(run):
    assert re.fullmatch(r"kinekit \d+\.\d+\.\d+\n", run("--version"))
    assert "..." not in run("-h").partition("Commands:")[2]
    for name in typer.main.get_command(app).commands:
        assert not re.search(r"[<>{}]|\.\.\.\]?\.\.\.", run(name, "-h")), name
    assert "train [OPTIONS] DATA...\n" in run("train", "-h")
