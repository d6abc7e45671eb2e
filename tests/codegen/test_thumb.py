"""tests/processors has many more shapes, under qemu."""

import dataclasses

import numpy as np
import pytest

import kinekit
from benchmarks.random_models import random_model
from boards import bundle_of
from kinekit.project.profiles import load_profile
from kinekit.toolchain.mpy import contents_of
from kinekit.workflows.project_models import recogniser_of
from kinekit_codegen import generate
from kinekit_codegen.generation import cost_of_shape
from kinekit_codegen.thumb import is_for_the_compiler
from thumb_checks import check_classifier, check_matcher, telling_rows


@pytest.mark.parametrize("kind", ["compact", "pairwise", "rbf", "poly", "knn"])
def test_a_classifier_equals_its_twin_on_the_pico(pico_bench, kind):
    random = np.random.default_rng(0)
    program = generate(random_model(kind, random, 5, 5, 4), 0, "armv6m")
    check_classifier(pico_bench, program, telling_rows(program, 5, random, 10))


@pytest.mark.parametrize("shape", [{"templates": 1}, {"states": 3}], ids=str)
def test_a_matcher_equals_its_twin_on_the_pico(pico_bench, shape):
    check_matcher(pico_bench, np.random.default_rng(0), 5, **shape)


@pytest.mark.parametrize(("features", "classes"), [(6, 4), (200, 4), (6, 30)])
@pytest.mark.parametrize("architecture", ["armv6m", "armv7m", "rv32imc"])
def test_a_shapes_cost_is_that_of_the_back_end_that_takes_it(architecture, features, classes):
    model = random_model("rbf", np.random.default_rng(0), features, classes, 2)
    program = generate(model, 0, architecture)
    assert is_for_the_compiler(program.source()) == (architecture != "rv32imc" and (features, classes) == (6, 4))
    assert cost_of_shape(type(model), 2 * classes, features, classes, architecture) == program.cost


@pytest.mark.parametrize("board_name", ["pico", "pico-w", "pico2", "pico2-w", "esp32", "esp32-c3"])
def test_only_a_picos_own_processor_gets_thumb(project, board_name):
    profile = load_profile(board_name)
    recogniser = recogniser_of(kinekit.load_model(project.model_path), dataclasses.replace(project, profile=profile))
    assert is_for_the_compiler(recogniser.source_for(profile.architecture)) == board_name.startswith("pico")
    assert not is_for_the_compiler(recogniser.source_for("sim-micropython"))
    assert not is_for_the_compiler(recogniser.source_for(profile.architecture, stock=True))


def test_a_picos_bundle_has_the_tables_in_its_code(project):
    model = kinekit.load_model(project.model_path)
    contents = contents_of(bundle_of(project, model, "armv6m").files["kinekit_model.mpy"])
    assert contents.constant_bytes < 100 < contents.native_bytes < model.program_for(project.profile).cost.ram_bytes
