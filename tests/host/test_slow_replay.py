import itertools

import pytest

import kinekit
from kinekit.apps import batches


@pytest.mark.long
def test_the_emulated_pico_tells_how_far_it_is_and_finds_the_same(run, project, pico_image, monkeypatch):
    monkeypatch.setattr(batches, "monotonic", itertools.count(step=60).__next__)
    kinekit.write_recording("show.csv", kinekit.Wearer(1).perform([("still", 1), ("shake", 9)]))
    found = run("replay", project.model_path, "show.csv")
    assert "shake" in found and run.stderr == ""
    assert run("replay", project.model_path, "show.csv", "--port", "emu") == found
    assert run.stderr.startswith("Starting the emulated Pico")
    assert "The emulated Pico has done 50% of this recording" in run.stderr
