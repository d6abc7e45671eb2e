"""Logs as other tools lay them out. Each holds the same movement."""

import json

import numpy as np
import pytest

from kinekit import DataError
from kinekit.recordings.dataset import read_sessions
from kinekit.recordings.logs.tools import tools_for
from log_files import (
    COUNTS,
    DPS,
    FREE,
    NANOS,
    POSES,
    QUATERNIONS,
    RADIANS,
    SI,
    TIMES_S,
    G,
    assert_is_the_movement,
    read,
    text,
    xyz,
)


def points(values, at):
    return [dict(zip("xyz", row, strict=True)) for row in values[at : at + 4].tolist()]


XSENS = xyz("Acc_{}", "XYZ") + xyz("Gyr_{}", "XYZ")
EUROC = text(["#timestamp [ns]", *xyz("w_RS_S_{} [rad s^-1]"), *xyz("a_RS_S_{} [m s^-2]")], NANOS, RADIANS, SI)
ROS = [
    *("%time", "field.header.stamp", *xyz("field.orientation.{}", "xyzw")),
    *xyz("field.angular_velocity.{}"),
    *xyz("field.linear_acceleration.{}"),
]
LOGS = [
    ("Physics Toolbox", text(["time", *xyz("gF{}"), *xyz("a{}"), *xyz("w{}")], TIMES_S + 0.1, G, FREE, RADIANS)),
    ("EuRoC", EUROC),
    ("ROS", text(ROS, COUNTS**2, NANOS, POSES.as_quat(), RADIANS, SI)),
    ("ROS", text(ROS, COUNTS**2, NANOS, 0 * QUATERNIONS, RADIANS, SI)),
    (
        "Sensor Logger",
        text(
            [
                *("time", "seconds_elapsed"),
                *(name + axis for name in ("rotationRate", "gravity", "acceleration") for axis in "XYZ"),
                *xyz("quaternion{}", "WXYZ"),
            ],
            *(NANOS, TIMES_S, RADIANS, -G - FREE / 50, FREE / 50, QUATERNIONS),
        ),
    ),
    (
        "SensorLog",
        json.dumps(
            [
                {"accelerometerTimestamp_sinceReboot": str(900 + t)}
                | dict(zip(xyz("accelerometerAcceleration{}", "XYZ") + xyz("gyroRotation{}", "XYZ"), row, strict=True))
                for t, row in zip(TIMES_S, np.hstack([-G, RADIANS]).tolist(), strict=True)
            ],
            indent=1,
        ),
    ),
    (
        "Xsens MT",
        text(
            ["Counter", *XSENS],
            (65_500 + COUNTS) % 65_536,
            SI,
            RADIANS,
            separator="\t",
            titles=["// Update Rate: 50.0Hz"],
        ),
    ),
    ("Xsens MT", text(["SampleTimeFine", *XSENS], 200 * COUNTS, SI, RADIANS, separator="\t", titles=["// General"])),
    ("x-io", text(["Time (s)", *"WXYZ"], TIMES_S, QUATERNIONS)),
    ("x-io", text(["Timestamp (us)", *xyz("{} Element", "WXYZ")], 20_000 * COUNTS, QUATERNIONS)),
    (
        "OpenLog Artemis",
        text(
            ["rtcDate", "rtcTime", *xyz("a{}", "XYZ"), *xyz("g{}", "XYZ")],
            ["01/01/2000"] * 200,
            [f"23:59:{58 + t:05.2f}" if t < 2 else f"00:00:{t - 2:05.2f}" for t in TIMES_S],
            *(1000 * G, DPS),
        ),
    ),
    (
        "Shimmer",
        text(
            [
                "S_Timestamp_Unix_CAL",
                *(f"S_{name}_{axis}_CAL" for name in ("Accel_LN", "Accel_WR", "Gyro") for axis in "XYZ"),
            ],
            *(20 * COUNTS, SI / 2, SI, DPS),
            separator=";",
            titles=['"sep=;"'],
        ).replace("Z_CAL\n", "Z_CAL\nms" + ";m/(s^2)" * 6 + ";deg/s" * 3 + "\n"),
    ),
    (
        "HyperIMU",
        text(
            ["timestamp", *xyz("K6_Gyroscope.{}"), *xyz("K6_Linear_Acceleration.{}"), *xyz("K6_Accelerometer.{}")],
            *(20 * COUNTS, RADIANS, FREE, SI),
            titles=["@ HyperIMU - 2019"],
        ),
    ),
    (
        "Core Motion",
        text(
            ["time", *(f"{name}.{axis}" for name in ("gravity", "rotationRate", "userAcceleration") for axis in "xyz")],
            *(TIMES_S, -G - FREE / 50, RADIANS, FREE / 50),
        ),
    ),
    (
        "Movesense",
        json.dumps(
            {
                "Meas": {
                    "IMU6": [
                        {"Timestamp": 5000 + 20 * at, "ArrayAcc": points(SI, at), "ArrayGyro": points(DPS, at)}
                        for at in range(0, 200, 4)
                    ]
                }
            }
        ),
    ),
    (
        "GENEActiv",
        text(
            [],
            [f"2020-03-04 09:00:0{int(t)}:{n % 50 * 20:03}" for n, t in enumerate(TIMES_S)],
            *(G, [[0, 0, 24.5]] * 200),
            titles=["Device Type,GENEActiv\0\0\0", "Date of Birth,1990-1-1", *[""] * 110],
        ),
    ),
    (
        "Mind Monitor",
        text(
            ["TimeStamp", *xyz("Accelerometer_{}", "XYZ"), *xyz("Gyro_{}", "XYZ"), "HeadBandOn", "Elements"],
            *([f"2021-04-05 10:00:{t:06.3f}" for t in TIMES_S], G, DPS, 0 * COUNTS),
        )
        + "2021-04-05 10:00:01.000,,,,,,,,blink\n",
    ),
]


@pytest.mark.parametrize(("tool", "content"), LOGS, ids=[tool for tool, _ in LOGS])
def test_a_known_tool_needs_no_flag(tmp_path, caplog, tool, content):
    assert_is_the_movement(read(tmp_path, content), width=3 if tool == "GENEActiv" else 6)
    assert f"a log of {tool};" in caplog.text.replace(".\n", ";")


def test_every_known_tool_is_tried(tmp_path):
    assert {tool.name for tool in tools_for(tmp_path)} == {tool for tool, _ in LOGS}


def test_anyone_can_add_a_tool(tmp_path):
    content = text(["tick", *xyz("push_{}"), *xyz("spin_{}")], COUNTS, -SI, RADIANS)
    with pytest.raises(DataError, match="--columns"):
        read(tmp_path, content)
    (tmp_path / "kinekit-logs.toml").write_text("""
        version = 1
        [[tools]]
        name = "Mine"
        needs = ["push_{axis}"]
        rate_hz = 50
        accel_sign = -1
        columns = { tick = "t (samples)", "push_{axis}" = "a{axis} (m/s2)", "spin_{axis}" = "g{axis} (rad/s)" }
    """)
    (tmp_path / "walks").mkdir()
    assert_is_the_movement(read(tmp_path / "walks", content))


def test_named_columns_keep_the_headers_units(tmp_path):
    still = text(
        ["clock [ns]", *xyz("w{} [rad/s]"), *xyz("f{} [m/s2]")], NANOS, [[0, 0, 0.5]] * 200, [[0, 0, 9.8]] * 200
    )
    for columns in (["t", *xyz("g{}"), *xyz("a{}")], ["clock=t", "w{axis}=g{axis}", "f{axis}=a{axis}"]):
        assert read(tmp_path, still, columns=columns).motion()[0] == pytest.approx([0, 0, 1, 0, 0, 28.65], abs=0.01)


def test_a_unit_that_nothing_confirms_is_not_assumed_but_a_neighbour_can_confirm_it(tmp_path):
    header = ["time", *xyz("a{}"), *xyz("g{}")]
    with pytest.raises(DataError, match="--gyro-unit"):
        read(tmp_path, text(header, TIMES_S, [[0, 0, 1, 0, 0, 0.5]] * 200), "a_turn.csv")
    (tmp_path / "b_wave.csv").write_text(text(header, TIMES_S, G, RADIANS))
    assert read_sessions([tmp_path])[0].recording.numbers["gz"][0] == pytest.approx(28.65, abs=0.01)


def test_a_tools_radians_are_not_believed_against_the_tilt(tmp_path):
    noise = np.random.default_rng(0).normal(0, [0.3] * 3 + [0.01] * 3, (200, 6))
    with pytest.raises(DataError, match="rad/s by ROS"):
        read(tmp_path, text(ROS, NANOS, NANOS, 0 * QUATERNIONS, noise + np.array([0, 0, 0, 0, 0, 9.8])))


@pytest.mark.parametrize("clock", ["t", "time"])
@pytest.mark.parametrize(
    "accel",
    [FREE / 2, 3 * G, np.column_stack([np.sin(TIMES_S * 6.3), np.cos(TIMES_S * 6.3), 0 * TIMES_S])],
    ids=["a mean of 0", "a size of 3", "a circle"],
)
def test_physics_overrules_familiar_names(run, tmp_path, clock, accel):
    (tmp_path / "a.csv").write_text(text([clock, *xyz("a{}"), *xyz("g{}")], TIMES_S, accel, 5 * DPS[::-1]))
    assert "gravity" in run("convert", "a.csv", "-o", "b.csv", fails=True)


@pytest.mark.parametrize("clock", ["t", "time"])
def test_vigorous_movement_passes(tmp_path, clock):
    accel = np.column_stack([4 * np.sin(TIMES_S * 14), 3 * np.cos(TIMES_S * 14), 1 + FREE[:, 0]])
    recording = read(tmp_path, text([clock, *xyz("a{}"), *xyz("g{}")], TIMES_S, accel, 5 * DPS))
    assert np.allclose(recording.motion()[:, :3], accel)


@pytest.mark.parametrize("clock", ["t", "time"])
def test_a_sensor_that_is_waved_every_way_shows_its_gravity_where_it_is_held(tmp_path, clock):
    waved = np.sin(np.outer(np.arange(2000) / 50, [9, 13, 7])) * 0.8
    accel = np.vstack([waved, [[0, 0, 1]] * 200, [[0, 0, -1]] * 200])
    recording = read(tmp_path, text([clock, *xyz("a{}")], np.arange(2400) / 50, accel))
    recording.require_gravity("")
    assert np.allclose(recording.columns(xyz("a{}")), accel)


def test_the_sign_can_be_given(tmp_path):
    content = text(["time", *xyz("acc_{}"), *xyz("gyro_{}"), *xyz("q{}", "wxyz")], TIMES_S, -G, DPS, QUATERNIONS)
    assert_is_the_movement(read(tmp_path, content))
    assert np.allclose(read(tmp_path, content, accel_sign=1).motion()[:, :3], -G)


def test_no_sensor_is_an_error(tmp_path):
    with pytest.raises(DataError, match=r"no sensor's column.*pose\.position\.x"):
        read(tmp_path, text(["time", *xyz("pose.position.{}")], TIMES_S, 25 * G))


def test_one_refusal_asks_for_everything(tmp_path):
    content = text(XSENS, FREE, RADIANS)
    with pytest.raises(DataError, match=r"`--rate HZ --gravity-removed --gyro-unit"):
        read(tmp_path, content)
    assert np.allclose(
        read(tmp_path, content, rate_hz=50, gravity_removed=True, gyro_unit="rad/s").numbers["gx"], DPS[:, 0]
    )


def test_rows_of_dashes_part_takes(tmp_path):
    content = "".join("-,-,-\n" + text([], 1000 * part) for part in np.split(G, 4))
    with pytest.raises(DataError, match="--columns ax,ay,az --rate HZ"):
        read(tmp_path, content)
    recording = read(tmp_path, content, columns=xyz("a{}"), rate_hz=50)
    assert np.allclose(recording.columns(xyz("a{}")), G)
    assert list(recording.texts["rep"]) == np.repeat(list("1234"), 50).tolist()


def test_german_names(tmp_path):
    header = ["Zeit (s)", *xyz("Beschleunigung {} (m/s^2)"), *xyz("Gyroskop {} (rad/s)")]
    assert_is_the_movement(read(tmp_path, text(header, TIMES_S, SI, RADIANS, separator=";").replace(".", ",")))


def test_dates_are_seconds_however_far_apart(tmp_path):
    dates = [f"2015-08-20 10:{n // 6:02}:{n % 6}0" for n in range(200)]
    with pytest.raises(DataError, match="goes up by 10 s"):
        read(tmp_path, text(["time_stamp", *xyz("accel_{}")], dates, G))
