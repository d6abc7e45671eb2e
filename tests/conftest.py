import gc
import os
import pickle
import shutil
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

import kinekit
from kinekit.cli import main
from kinekit.files import write_atomically
from kinekit.simulation.emulated_pico import EmulatedPico, find_image
from kinekit.simulation.virtual_board import VirtualBoard
from kinekit.simulation.workbench import Workbench
from kinekit.wearers.head import GESTURE_AXES
from kinekit.workflows import scaffold

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


# These take long only on the emulated Pico.
LONG_ON_THE_PICO = {
    "test_the_loop_runs_with_the_heap_locked[emu]",
    "test_the_glove_runs_with_the_heap_locked[emu]",
    "test_each_board_gives_the_twins_cost[emu]",
    "test_the_guides_main_py_follows_a_turn_from_a_plain_bus[emu]",
    "test_real_viper_agrees_on_the_most_channels_and_allocates_nothing[emu]",
    "test_finding_allocates_nothing[emu]",
    "test_spotting_allocates_nothing[emu]",
    "test_the_pico_equals_the_virtual_board_bit_for_bit[madgwick]",
    "test_the_pico_equals_the_virtual_board_bit_for_bit[switching]",
}


def pytest_collection_finish():
    gc.freeze()  # or every collection would go through all the libraries again
    gc.set_threshold(20_000)


@pytest.fixture(scope="session", autouse=True)
def _keep_to_one_core():
    """Each core has tests of its own to run. Within a process, folds also share what has been compiled."""
    with threadpool_limits(1), mock.patch.dict(os.environ, LOKY_MAX_CPU_COUNT="1", OMP_NUM_THREADS="1"):
        yield


def pytest_itemcollected(item):
    if item.name in LONG_ON_THE_PICO:
        item.add_marker(pytest.mark.long)


@pytest.fixture(scope="session", autouse=True)
def _train_each_starter_model_once():
    train, models = scaffold.starter_model, {}

    def starter_model(project):
        key = project.settings.sensor, project.profile.model_dump_json()
        return models[key] if key in models else models.setdefault(key, train(project))

    with mock.patch.object(scaffold, "starter_model", starter_model):
        yield


@pytest.fixture(scope="session")
def shared(tmp_path_factory):
    """`shared(name, make)` makes a thing once for all the workers of a run, unless two ask at the same time."""
    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def shared(name, make):
        if not (path := folder / f"{name}.pickle").exists():
            write_atomically(path, pickle.dumps(make()))
        return pickle.loads(path.read_bytes())

    return shared


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("KINEKIT_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public recordings are not here; set KINEKIT_DATA")
    return folder


@pytest.fixture(scope="session")
def pico_image():
    try:
        find_image()
    except kinekit.BoardError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def _pico_bench(pico_image):
    return Workbench(EmulatedPico())


@pytest.fixture
def pico_bench(_pico_bench):
    _pico_bench.reset()
    return _pico_bench


@pytest.fixture
def board():
    with VirtualBoard() as board:
        yield board


@pytest.fixture(params=["sim", "emu"])
def bench(request):
    """A bare board of each kind."""
    if request.param == "emu":
        return request.getfixturevalue("pico_bench")
    return Workbench(request.getfixturevalue("board"))


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """Four simulated people."""
    folder = tmp_path_factory.mktemp("data")
    for seed in range(4):
        recording = kinekit.Wearer(seed).perform([(gesture, 10) for gesture in GESTURE_AXES])
        kinekit.write_recording(folder / f"p{seed}" / "all.csv", recording)
    return folder


@pytest.fixture(scope="session")
def _head_folder(tmp_path_factory):
    return kinekit.init("head", tmp_path_factory.mktemp("head")).folder


@pytest.fixture
def project(_head_folder, tmp_path):
    """A new head project, with its starter model."""
    return kinekit.load_project(shutil.copytree(_head_folder, tmp_path / "project"))


@pytest.fixture
def glove_project(tmp_path):
    return kinekit.init("glove", tmp_path / "glove")


@pytest.fixture(scope="session")
def model(_head_folder):
    return kinekit.load_model(_head_folder / "model.json")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command, and returns its standard output. With `fails`, returns its one error message."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        output, run.stderr = capsys.readouterr()
        assert bool(stop.value.code) == fails, run.stderr
        if not fails:
            return output
        (message,) = [line for line in (output + run.stderr).splitlines() if line.startswith(("error:", "problem:"))]
        return message

    return run
