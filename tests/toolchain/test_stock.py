"""`--stock`: each module as mpy-cross compiles it."""

import itertools

import pytest

import kinekit
from kinekit.simulation.emulated_pico import EmulatedPico
from kinekit.simulation.workbench import Workbench
from kinekit.toolchain.compiler import compile_module
from kinekit.toolchain.linking.modules import read_source
from presets import PRESETS, events_of, preset_project


def firmware_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.glob("kinekit_fw/**/*.mpy")}


def assert_stock(files, architecture):
    names = [name.removesuffix(".mpy") + ".py" for name in files]
    assert "kinekit_fw/motion/orientation.py" in names
    assert files == dict(compile_module(name, read_source(name), architecture) for name in names)


def test_the_app_and_its_mip_package_are_as_mpy_cross_makes_them(project, run):
    run("build", project.folder, "--stock")
    (version,) = (path for path in (project.folder / "build" / "kinekit").iterdir() if path.is_dir())
    assert_stock(firmware_in(version), "armv6m")
    assert_stock(firmware_in(project.folder / "build" / "mip" / "6.3-armv6m"), "armv6m")
    assert version.name != kinekit.build(project).version


def test_the_library_is_too(run, tmp_path):
    run("build", "--library", "--stock")
    assert_stock(firmware_in(tmp_path / "build" / "mip" / "6.3-armv7m"), "armv7m")


def test_a_stock_model_is_not_the_thumb_one(project):
    assert (
        kinekit.build(project, stock=True).files["kinekit_model.mpy"]
        != kinekit.build(project).files["kinekit_model.mpy"]
    )


def test_a_stock_deployment_is_another_version_even_on_the_virtual_board(project, run):
    linked, stock = (run("deploy", project.folder, "--port", "sim", *flags) for flags in ([], ["--stock"]))
    assert linked.endswith("running\n") and stock.endswith("running\n")
    assert stock.split()[2] != linked.split()[2]


def first_events(project, stock, folder):
    """The files go in by the back door, for the emulated serial port would take minutes."""
    kinekit.build(project, stock=stock).save(folder)
    with EmulatedPico() as pico:
        pico.wire(project)
        bench = Workbench(pico)
        for path in filter(lambda path: path.is_file(), sorted(folder.rglob("*"))):
            bench.write_file(path.relative_to(folder).as_posix(), path.read_bytes())
        return [(event.kind, event.label) for event in itertools.islice(events_of(pico, project, 16), 2)]


@pytest.mark.parametrize(
    "preset",
    [pytest.param(name, marks=pytest.mark.long if name in ("head", "glove") else pytest.mark.slow) for name in PRESETS],
)
def test_a_preset_gives_the_same_events_on_the_pico(pico_image, tmp_path, preset):
    project = preset_project(preset, "pico", tmp_path / "app")
    linked = first_events(project, False, tmp_path / "linked")
    assert len(linked) == 2
    assert first_events(project, True, tmp_path / "stock") == linked
