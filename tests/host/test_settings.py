import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kinekit
from kinekit.project.profiles import profile_path
from kinekit.project.sensor import SensorSettings


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("rate_hz =", "rate_hs =", "unknown key 'sensor.rate_hs'. Did you mean 'rate_hz'"),
        ("rate_hz = 100", "rate_hz = 33", "sensor.rate_hz: should be 20, 25"),
        ('"pico"', '"pcio"', "Did you mean 'pico'"),
        ("version = 1", "version = 2", "Upgrade kinekit"),
        ("[sensor]", "[sensor", "not valid TOML.*line 6"),
        ("[sensor]", "x = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_in_kinekit_toml_is_named(project, old, new, cause):
    path = project.folder / "kinekit.toml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(kinekit.DataError, match=cause):
        kinekit.load_project(project.folder)


@given(st.integers(0, 900), st.integers(0, 12), st.text(st.characters(codec="utf-8"), max_size=8))
def test_any_damage_to_kinekit_toml_is_read_or_refused(project, tmp_path, position, length, insert):
    text = (project.folder / "kinekit.toml").read_text()
    (tmp_path / "kinekit.toml").write_text(text[:position] + insert + text[position + length :])
    with suppress(kinekit.DataError):
        assert kinekit.load_project(tmp_path).settings.app == "head"


def test_a_profile_of_ones_own_is_copied_into_the_project_and_used(tmp_path):
    (tmp_path / "mine.toml").write_text(profile_path("pico").read_text().replace("sda = 4", "sda = 16"))
    kinekit.init("head", tmp_path / "project", str(tmp_path / "mine.toml"))
    (tmp_path / "mine.toml").unlink()
    bundle = kinekit.build(kinekit.load_project(tmp_path / "project"))
    assert json.loads(bundle.files["settings.json"])["i2c"][0]["sda"] == 16


@pytest.fixture(scope="module", params=["tree", "svm"])
def model_text(request, data):
    return kinekit.train([data], kinekit.Recipe(request.param)).model.model_dump_json()


junk = st.none() | st.integers() | st.floats() | st.text(max_size=3) | st.lists(st.integers(), max_size=2)


@given(st.lists(st.integers(0, 999), min_size=1, max_size=6), junk)
def test_any_damage_to_a_model_is_harmless_or_refused(tmp_path, model_text, route, value):
    parent = key = None
    node = document = json.loads(model_text)
    for step in [-1, *route] if route[0] % 3 else route:  # mostly into the classifier
        if isinstance(node, dict | list) and node:
            keys = list(node) if isinstance(node, dict) else range(len(node))
            parent, key = node, keys[step % len(keys)]
            node = node[key]
    parent[key] = value
    (tmp_path / "model.json").write_text(json.dumps(document))
    with suppress(kinekit.DataError):
        model = kinekit.load_model(tmp_path / "model.json")
        assert model.decide(np.full((300, 6), 9999), SensorSettings()).max() < len(model.labels)


def test_a_model_is_read_back_whole(tmp_path, model_text):
    (tmp_path / "model.json").write_text(model_text)
    assert kinekit.load_model(tmp_path / "model.json").model_dump_json() == model_text
