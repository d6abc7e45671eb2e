"""Names and labels in any writing system, and in either of Unicode's forms."""

import base64
import re
import warnings
from xml.etree import ElementTree

import pytest

import kinekit
from kinekit.apps.lost_bindings import lost_bindings
from kinekit.tables import lines_of

COMPOSED, DECOMPOSED = "Gr\u00f6\u00dfe", "Gro\u0308\u00dfe"


def drawn_texts(report):
    pictures = re.findall(r'src="data:image/svg\+xml;base64,([^"]+)"', report.read_text("utf-8"))
    return " ".join(text for each in pictures for text in ElementTree.fromstring(base64.b64decode(each)).itertext())


@pytest.mark.parametrize(("in_model", "typed"), [(COMPOSED, DECOMPOSED), (DECOMPOSED, COMPOSED)])
def test_a_binding_matches_its_label_in_either_form(run, project, model, in_model, typed):
    labels = [in_model if label == "nod" else label for label in model.labels]
    project.model_path.write_text(project.model_path.read_text().replace('"nod"', f'"{in_model}"'), "utf-8")
    settings = f'[controller]\nwake = ["shake", "{typed}"]\n[commands]\n"{typed}" = "f7"\n"shake, {typed}" = "f8"\n'
    (project.folder / "kinekit.toml").write_text('version = 1\napp = "head"\n' + settings, "utf-8")
    listed = run("commands", project.folder)
    assert re.search(f"awake +{in_model} +f7", listed) and re.search(f"shake, {in_model} +f8", listed)
    lost = lost_bindings(kinekit.load_project(project.folder).settings, labels, model.labels)
    assert "`f7`" in " ".join(lost)


@pytest.mark.parametrize(
    ("options", "drawn"), [("--model tree --input motion", "田中"), ("--model rules --labels 点头", "点头")]
)
def test_a_report_draws_chinese_names_and_labels(run, tmp_path, options, drawn):
    for seed, person in enumerate(["田中", "प्रिया <&\x01"]):
        recording = kinekit.Wearer(seed).perform([("nod", 8), ("tilt", 8)])
        recording.texts["label"][recording.texts["label"] == "nod"] = "点头"
        kinekit.write_recording(tmp_path / "data" / person / "a.csv", recording)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        run("evaluate", "data", *options.split(), "--report", "report.html")
    assert drawn in drawn_texts(tmp_path / "report.html")


def test_a_table_stays_in_line_with_wide_characters():
    assert lines_of(["who", "点头"], [["田中さん", "7"]]) == ["who       点头", "田中さん     7"]
