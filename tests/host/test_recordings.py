import gzip
from contextlib import suppress
from unicodedata import normalize

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinekit import DataError, Recording, read_recording, write_recording
from kinekit.recordings.dataset import find_recordings
from kinekit.recordings.resampling import resample

HEADER = "t,ax,ay,az,gx,gy,gz,label\n"
GOOD = HEADER + "".join(f"{n / 100},0,0,1,{n},0,0,nod\n" for n in range(5))


def load(path):
    recording = read_recording(path)
    return resample(recording, recording.motion(), 100)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (HEADER.encode(), "no samples"),
        (GOOD.replace(",3,0,0,nod", "").encode(), "line 5: 4 values under 8"),
        (gzip.compress(GOOD.encode())[:-12], "truncated or damaged gzip"),
        (GOOD.replace("0.03", "0.001").encode(), "line 5: t is blank or runs backwards"),
        (GOOD.replace(",3,", ",three,").encode(), "line 5: gx is 'three'"),
        (GOOD.replace(",3,", ",inf,").encode(), "line 5: gx is 'inf'"),
        (GOOD.replace("t,", "n,").encode(), "no column t.*--rate"),
        (GOOD.replace("gz", "gy").encode(), "two columns named 'gy'"),
        (GOOD.replace("gz", "other").encode(), "no column gz"),
        (GOOD.replace(",0,0,1,", ",0,0,0.01,").encode(), "gravity reads 0.01"),
        (GOOD.replace("0.0", "1").replace("\n1,", "\n9,").encode(), "--time-unit"),
        (GOOD.replace("nod", "n\x81d").encode("latin-1"), "Save it as UTF-8"),
        (HEADER.encode() + b"1" * 100_000, "limit of 65,536"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, content, cause):
    (tmp_path / "bad.csv").write_bytes(content)
    with pytest.raises(DataError, match=cause):
        load(tmp_path / "bad.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    (tmp_path / "a.csv").write_bytes(GOOD.replace("\n", "\r\n\r\n").encode(encoding))
    assert load(tmp_path / "a.csv").values[:, 3].tolist() == [0, 1, 2, 3, 4]


@given(
    st.integers(0, len(GOOD)),
    st.integers(0, 9),
    st.binary(max_size=9) | st.sampled_from([b",", b'"', b"nan"]),
)
def test_any_damage_is_read_or_refused(tmp_path, position, length, insert):
    content = GOOD.encode()
    (tmp_path / "a.csv").write_bytes(content[:position] + insert + content[position + length :])
    with suppress(DataError):
        assert np.isfinite(load(tmp_path / "a.csv").values).all()


texts = st.text(st.characters(codec="utf-8", exclude_characters="\0")).map(lambda text: normalize("NFC", text).strip())


@given(st.lists(texts | st.sampled_from(["=1+1", "'=x", "-5", "@a"]), min_size=1, max_size=5), st.booleans())
def test_what_is_written_is_read_back(tmp_path, labels, compressed):
    path = tmp_path / ("a.csv.gz" if compressed else "a.csv")
    motion = np.random.default_rng(0).normal(size=(len(labels), 6))
    write_recording(path, Recording.of_motion("a", np.arange(len(labels)) / 8, motion, labels))
    recording = read_recording(path)
    assert recording.times_s.tolist() == [n / 8 for n in range(len(labels))]
    assert recording.texts["label"].tolist() == labels
    assert recording.numbers["gz"] == pytest.approx(motion[:, 5], rel=1e-6)


def test_a_label_is_never_a_formula(tmp_path):
    write_recording(tmp_path / "a.csv", Recording.of_motion("a", np.zeros(1), np.zeros((1, 6)), ["=SUM(A1)"]))
    assert (tmp_path / "a.csv").read_text().endswith(",'=SUM(A1)\n")


def resampled(times_s, signal):
    return resample(Recording("a", times_s, {}), signal(times_s)[:, None], 100)


@pytest.mark.parametrize("rate_hz", [25, 100, 286, 1000])
def test_any_rate_with_jitter_comes_out_at_the_boards(rate_hz):
    times_s = (np.arange(4 * rate_hz) + np.random.default_rng(0).uniform(0, 0.2, 4 * rate_hz)) / rate_hz
    result = resampled(times_s, np.sin)
    assert np.diff(result.times_s) == pytest.approx(0.01)
    assert result.values[:, 0] == pytest.approx(np.sin(result.times_s), abs=0.005)


def test_nothing_is_invented_in_a_gap():
    result = resampled(np.r_[0:1:0.04, 9:10:0.04], lambda t: t)
    assert len(result.times_s) == 2 * 97
    assert result.values[:, 0] == pytest.approx(result.times_s)


def test_a_fast_vibration_does_not_alias():
    assert np.abs(resampled(np.arange(2000) / 1000, lambda t: np.cos(2 * np.pi * 99 * t)).values[2:]).max() < 0.1


def test_samples_that_share_a_stamp_are_spread():
    recording = Recording("a", np.repeat([0, 0.04, 0.08], 4), {})
    assert resample(recording, np.arange(12.0)[:, None], 100).values[:, 0] == pytest.approx(np.arange(12))


def test_a_file_named_twice_counts_once(data):
    paths = find_recordings([data, data / "p1", data / "p1" / "all.csv"])
    assert [path.parent.name for path in paths] == [f"p{n}" for n in range(4)]


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(2_000_000_001)
    with pytest.raises(DataError, match="larger than the limit"):
        read_recording(tmp_path / "big.csv")
