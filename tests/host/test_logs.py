import json
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinekit import DataError, Hints, Wearer, read_recording

MOTION = Wearer(0).perform([("nod", 4)], 50).motion()
TIMES_S = np.arange(len(MOTION)) / 50
ACCEL = {"g": 1, "m/s^2": 9.80665, "mg": 1000}
GYRO = {"°/s": 1, "rad/s": np.pi / 180, "mdps": 1000}
CLOCKS = {
    "Time (s)": lambda t: f"{t:.3f}",
    "timestamp": lambda t: str(1_700_000_000_000 + round(t * 1000)),
    "micros": lambda t: str((2**32 - 10**6 + round(t * 1e6)) % 2**32),
    "time_ns": lambda t: str(round(t * 1e9)),
    "Date": lambda t: (datetime(2024, 12, 31, 23, 59, 58) + timedelta(seconds=t)).isoformat("T", "milliseconds"),
}


def write(path, header, rows, separator=","):
    path.write_text("\n".join(separator.join(map(str, row)) for row in (header, *rows)), "utf-8")
    return path


@given(
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    *map(st.sampled_from, map(list, (CLOCKS, ACCEL, GYRO))),
    st.sampled_from(
        [("Acc{}", "Gyr{}"), ("accelerometer {}", "GYROSCOPE {}"), ("{}_accel", "{}_gyro"), ("a{}", "g{}")]
    ),
    st.booleans(),
    st.permutations(range(8)),
)
def test_a_log_saved_any_way_reads_the_same(tmp_path, marks, encoding, clock, accel, gyro, names, has_units, order):
    header = [clock, "Label"]
    for name, unit in zip(names, (accel, gyro), strict=True):
        header += [name.format(axis) + f" [{unit}]" * has_units for axis in "XYZ"]
    values = MOTION * np.repeat([ACCEL[accel], GYRO[gyro]], 3)
    rows = [[CLOCKS[clock](t), "né", *(f"{x:.6g}" for x in row)] for t, row in zip(TIMES_S, values, strict=True)]
    lines = [marks[0].join(row[at] for at in order).replace(".", marks[1]) for row in (header, *rows)]
    text = "\r\n".join(["My logger, v2", "", *lines[:9], "", lines[0], *lines[9:], lines[1][:9]])
    (tmp_path / "log.txt").write_bytes(text.encode(encoding))
    recording = read_recording(tmp_path / "log.txt")
    assert np.allclose(recording.times_s, TIMES_S, atol=1e-5) and np.allclose(recording.motion(), MOTION, rtol=1e-4)
    assert set(recording.texts["label"]) == {"né"}


@pytest.mark.parametrize(
    ("header", "values", "flag", "hints"),
    [
        ([], MOTION, "--columns", Hints(columns=["t", "ax", "ay", "az", "gx", "gy", "gz"])),
        (["(m/s2)", "(dps)"], MOTION, "--accel-unit g", Hints(accel_unit="g")),
        (["(g)", "(rad/s)"], MOTION, "--gyro-unit deg/s", Hints(gyro_unit="dps")),
        (
            ["", ""],
            np.rint(MOTION * np.repeat([8192, 131.072], 3)),
            "--gyro-range 250",
            Hints(accel_range_g=4, gyro_range_dps=250),
        ),
        (["(g)", "(furlongs)"], MOTION, "--gyro-unit", Hints(gyro_unit="deg/s")),
    ],
)
def test_a_doubt_is_refused_with_the_flag_that_settles_it(tmp_path, header, values, flag, hints):
    names = [f"{kind}_{axis} {unit}" for kind, unit in zip(("acc", "gyro"), header, strict=False) for axis in "xyz"]
    path = write(tmp_path / "a.csv", ["time", *names] if names else [], np.column_stack([TIMES_S, values]))
    with pytest.raises(DataError, match=flag):
        read_recording(path)
    assert np.allclose(read_recording(path, hints=hints).motion(), MOTION, atol=0.01)


def test_files_on_their_own_clocks_are_joined_and_gravity_is_put_back(run, tmp_path):
    gravity = np.tile(MOTION[:, :3].mean(axis=0), (len(MOTION), 1))
    free = np.random.default_rng(0).normal(0, 0.01, gravity.shape)
    write(tmp_path / "Accelerometer.csv", ["time", *"xyz"], np.column_stack([5 + TIMES_S, 9.80665 * free]))
    write(tmp_path / "Gravity.csv", ["time", *"xyz"], np.column_stack([5 + TIMES_S, 9.80665 * gravity]))
    later_s = np.arange(5.11, 9.5, 1 / 80)
    write(tmp_path / "g.csv", ["time", "x (dps)", "y (dps)", "z (dps)"], np.outer(later_s, [1, 1, 0, 0]))
    assert "--gravity-removed" in run("convert", "Accelerometer.csv", "g.csv", "-o", "out.csv", fails=True)
    run("convert", "Accelerometer.csv", "g.csv", "Gravity.csv", "-o", "out.csv")
    motion = read_recording("out.csv").motion()
    assert np.allclose(motion[:, :4], np.column_stack([free + gravity, 5 + TIMES_S])[6:], atol=1e-5)
    assert "would be lost" in run("convert", "out.csv", "-o", "out.csv", fails=True)


json_values = st.recursive(st.none() | st.floats() | st.text(max_size=4), st.lists, max_leaves=5)


@settings(max_examples=100)
@given(st.sampled_from(["interval_ms", "sensors", "values"]), json_values)
def test_damaged_json_is_read_or_refused(tmp_path, key, value):
    sensors = [{"name": f"acc{axis}", "units": "g"} for axis in "XYZ"]
    payload = {"interval_ms": 20, "sensors": sensors, "values": [[0, 0, 1]] * 3, key: value}
    (tmp_path / "a.json").write_text(json.dumps({"payload": payload}))
    with suppress(DataError):
        assert np.isfinite(read_recording(tmp_path / "a.json").times_s).all()


@pytest.mark.parametrize(
    ("files", "flags", "seconds", "first"),
    [
        ("arduino_serial/*.csv", "--rate 119", 16.99, {"ay": -1.346, "gy": 45.41}),
        ("edge_impulse_json/*.json", "", 9.98, {"ax": -0.7036}),
        ("metawear/*.csv", "", 75.06, {"ax": 0.722, "gx": 4.841}),
        ("phyphox_comma/*.csv", "", 47.98, {"ax": 0.9016, "gx": 8.617}),
        ("pico_mpu6050_raw/m*.txt", "--rate 10 --accel-range 2 --gyro-range 250", 18.4, {"ax": 0.5337, "gx": -140.76}),
        ("sensor_logger/*.csv", "--gravity-removed", 4.97, {"gx": -4.836}),
        ("st_unico_tab/nod.txt", "--rate 26", 49.38, {"ay": 0.931, "gy": -5.075}),
        ("xio_fusion/*.csv", "", 135.33, {"az": 0.9971, "gy": -0.1517}),
        ("xsens_dot/*.csv", "", 6.35, {"qw": 0.3065}),
    ],
)
def test_real_logs(run, real_data, files, flags, seconds, first):
    paths = sorted((real_data / "logs").glob(files))
    if flags:
        assert flags.split()[0] in run("convert", *paths, "-o", "out.csv", fails=True)
    run("convert", *paths, *flags.split(), "-o", "out.csv")
    recording = read_recording("out.csv")
    assert recording.times_s[-1] == pytest.approx(seconds, abs=0.02)
    assert {key: recording.numbers[key][0] for key in first} == pytest.approx(first, rel=1e-3)
