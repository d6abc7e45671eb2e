"""The real firmware, linked. tests/processors holds it equal to the virtual board's; these are the other traps."""

import ast
import re

import pytest

import kinekit
from apps import make_app
from boards import edited
from kinekit.toolchain.bundle import modules_in
from kinekit.toolchain.linking import linker
from kinekit.toolchain.linking.definitions import definition, table
from kinekit.toolchain.linking.kernels import thumb_code
from kinekit.toolchain.linking.modules import ROOT, Symbol, read_module
from kinekit.toolchain.linking.rules import check_module
from kinekit.toolchain.linking.usage import ANY_ATTRIBUTE, ANY_KEYWORD, mentions


@pytest.fixture
def linked(monkeypatch):
    """The source that an app's `start` is compiled from."""

    def linked(project):
        sources, compile_module = {}, linker.compile_module

        def noting(name, source, architecture):
            return compile_module(name, sources.setdefault(name.partition("@")[0], source), architecture)

        linker.link_app.cache_clear()
        monkeypatch.setattr(linker, "compile_module", noting)
        kinekit.build(project)
        return sources["kinekit_fw/start"]

    return linked


def scripted(project, source):
    (project.folder / "own.py").write_text(source)
    return project if project.settings.script else edited(project, "[motors]", '[script]\nfile = "own.py"\n[motors]')


def test_all_of_the_firmware_can_be_linked_with_every_pass():
    """A name that is worked out as the app runs would make it keep every name, at some 10 KB."""
    computed = []
    for module in modules_in(path.relative_to(ROOT).as_posix() for path in (ROOT / "kinekit_fw").rglob("*.py")):
        check_module(module)
        for name in read_module(module).statements:
            found = mentions(definition(Symbol(module, name)).statement)
            computed += [(module, node.lineno) for each, node in found if each in (ANY_ATTRIBUTE, ANY_KEYWORD)]
    assert computed == []


@pytest.mark.parametrize(
    "name",
    ["motion.orientation._step", "motion.finger.step_fingers", "motion.hand._condition", "coaching.matching._climb"],
)
def test_the_busiest_kernels_have_not_fallen_back_to_viper(name):
    assert thumb_code(Symbol(*f"kinekit_fw.{name}".rsplit(".", 1)))


def test_constants_of_other_modules_become_numbers_and_tables_bytes():
    assert "protocol" not in definition(Symbol("kinekit_fw.loop", "Loop")).text
    assert len(table(Symbol("kinekit_fw.motion.fixed", "SINES"))) == 4 * 451


def test_an_app_is_one_module_with_only_what_it_reaches(project, linked):
    assert modules_in(kinekit.build(project).files) == {"kinekit_fw", "kinekit_fw.start", "kinekit_model", "settings"}
    classes = {node.name for node in ast.parse(linked(project)).body if isinstance(node, ast.ClassDef)}
    assert "Calibration" in classes and "GroupCalibration" not in classes


def test_a_pair_is_assigned_without_a_tuple(project, linked):
    source = linked(edited(project, '"media"', '"pointer"'))
    pairs = [
        node.value
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Tuple) and isinstance(node.value, ast.Tuple)
    ]
    assert pairs and all(pair.col_offset == pair.elts[0].col_offset for pair in pairs)


def test_what_nothing_names_is_dropped_or_shortened(firmware):
    source = """
def never_called(): pass
class Stage:
    def __init__(self, rig, first_value=1):
        self._own_count = first_value
    def step(self, number): return self._own_count
"""
    names = (b"first_value", b"_own_count", b"never_called")
    stock, linked = (firmware.write(app=source).bundle(stock=each).files for each in (True, False))
    assert all(name in stock["kinekit_fw/app.mpy"] for name in names)
    assert not any(name in linked["kinekit_fw/start.mpy"] for name in names)


@pytest.mark.long
@pytest.mark.parametrize("name", ["head", "wrist, summary", "wrist, gestures", "glove"])
def test_an_app_frees_its_constructors(name, tmp_path, linked):
    """It keeps them all if `find` may still be called."""
    assert re.search(r"Controller\.__init__ = .*None", linked(make_app(name, "pico", tmp_path / "app")))


def test_what_is_freed_leaves_the_heap(firmware):
    filler = "\n        ".join(f"self.total = {number} * self.total" for number in range(400))
    source = f"""
import gc
class Stage:
    def __init__(self, rig):
        self.total = 0
        {filler}
    def step(self, number): return gc.collect() and 0 or gc.mem_alloc()
"""
    small = firmware.write(app=source.replace(filler, "")).output()
    assert int(firmware.write(app=source).output().split()[-1]) < int(small.split()[-1]) + 1000


def test_an_import_for_the_type_checker_adds_nothing(project):
    hook = "def setup(kit): pass\n"
    typed = f"TYPE_CHECKING = False\nif TYPE_CHECKING:\n    from kinekit_fw.outputs.script import Kit\n{hook}"
    plain = kinekit.build(project := scripted(project, hook)).files
    with_import = kinekit.build(scripted(project, typed)).files
    assert with_import.keys() == plain.keys()
    assert with_import["kinekit_fw/start.mpy"] == plain["kinekit_fw/start.mpy"]


def test_a_script_reads_the_same_table_on_every_board(project, bench):
    source = "import kinekit_fw.motion.fixed\ndef setup(kit):\n    return kinekit_fw.motion.fixed.SINES[90]"
    bench.load_bundle(kinekit.build(scripted(project, source), bench.architecture))
    assert bench.evaluate("__import__('kinekit_script').setup(None)") == 16384
