"""tests/processors holds linked apps equal to the virtual board's. These are the traps that equality would not show."""

import ast
from pathlib import Path

import pytest

import kinekit
from boards import edited
from kinekit.toolchain.bundle import modules_in
from kinekit.toolchain.linking import linker
from kinekit.toolchain.linking.definitions import definition, with_names
from kinekit.toolchain.linking.kernels import thumb_code
from kinekit.toolchain.linking.modules import ROOT, Symbol, read_module
from kinekit.toolchain.linking.stripping import stripped


@pytest.fixture
def linked(monkeypatch):
    """The source that an app's `start` is compiled from."""

    def linked(project):
        sources, compile_module = {}, linker.compile_module

        def noting(name, source, *rest, **options):
            return compile_module(name, sources.setdefault(name, source), *rest, **options)

        linker.link_app.cache_clear()
        monkeypatch.setattr(linker, "compile_module", noting)
        kinekit.build(project)
        return sources["kinekit_fw/start.py"]

    return linked


def test_all_of_the_firmware_can_be_linked():
    files = [path.relative_to(ROOT).as_posix() for path in Path(ROOT, "kinekit_fw").rglob("*.py")]
    symbols = [Symbol(module, name) for module in modules_in(files) for name in read_module(module).statements]
    assert all(definition(symbol).text for symbol in symbols)


@pytest.mark.parametrize(
    "name",
    ["motion.orientation._step", "motion.finger.step_fingers", "motion.hand._condition", "coaching.matching._climb"],
)
def test_the_busiest_kernels_have_not_fallen_back_to_viper(name):
    assert thumb_code(Symbol(*f"kinekit_fw.{name}".rsplit(".", 1)))


def test_constants_of_other_modules_become_numbers_and_tables_bytes():
    text = with_names(definition(Symbol("kinekit_fw.events", "Events")).text, lambda symbol: symbol.name)
    assert "protocol" not in text and "send_numbers(19," in text
    assert len(definition(Symbol("kinekit_fw.motion.fixed", "SINES")).constant) == 4 * 451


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


def test_stripping_keeps_all_that_another_class_or_module_may_name():
    source = """
class Base:
    def __init__(self, first, by_name=0):
        self._own, self._inherited, self._seen, self._asked = first, 2, 3, by_name
    def unused(self): pass
    def asked(self): return self._own
class Derived(Base):
    def __init__(self):
        super().__init__(1, by_name=4)
        self._more = 5
    def total(self, other): return self._inherited * self._more + other._seen
"""
    text, names = stripped(source, frozenset({"asked", "_asked", "total"}), ["p", "q"]), {"__name__": "app"}
    exec(text, names)
    thing = names["Derived"]()
    assert (thing.asked(), thing._asked, thing.total(thing)) == (1, 4, 13)
    assert not [name for name in ("unused", "_own", "_inherited", "_more", "first", "other") if name in text]
