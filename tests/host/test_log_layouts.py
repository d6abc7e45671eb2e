"""Layouts of no tool in particular. Each is read rightly at once, or by typing what the refusal says."""

import io
import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from kinekit import DataError, Hints, read_recording
from log_files import (
    COUNTS,
    DPS,
    FREE,
    MILLIS,
    MOTION,
    NANOS,
    POSES,
    QUATERNIONS,
    RADIANS,
    SI,
    SIX,
    TIMES_S,
    G,
    assert_is_the_movement,
    converted,
    follow,
    read,
    text,
    xyz,
)

CLOCK = [f"14:30:{t:06.3f}" for t in TIMES_S]
RAW = np.rint(np.hstack([G * 8192, DPS * 65.536])).astype(int)  # 4 g and 500 °/s
FIELD = np.rint(G[:, ::-1] * 47)


def lines(pattern, *columns):
    return "".join(pattern.format(*row) for row in np.column_stack([np.asarray(each).astype(str) for each in columns]))


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(f"{name}.csv", member)
    return content.getvalue()


def workbook(**pages):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes on this session"])
    for name, (header, *columns) in pages.items():
        page = book.create_sheet(name)
        for row in (header, *np.column_stack(columns).tolist()):
            page.append(row)
    page["K3"] = "=AVERAGE(B:B)"
    book.save(content)
    return content.getvalue()


def matlab(**variables):
    savemat(content := io.BytesIO(), variables, do_compression=True)
    return content.getvalue()


def sensor_logger(values):
    return text(["time", "seconds_elapsed", *"zyx"], NANOS, TIMES_S, values[:, ::-1])


def packets():
    """Of two to four samples, with the time of the last. Their number stands before the axis."""
    rows = []
    for batch in np.split(COUNTS, np.cumsum([2, 3, 4] * 22)):
        rows.append(f"{MILLIS[batch[-1]]},{len(rows)},1,HEAT,1,21.5")
        for name, values in zip(["AX", "AY", "AZ", "GX", "GY", "GZ"], MOTION[batch].T, strict=True):
            rows.append(f"{MILLIS[batch[-1]]},{len(rows)},{len(batch)},{name},1,{','.join(map(str, values))}")
    return "\n".join(rows) + "\n"


AT_ONCE = {
    "a clock with a long name": text(
        [*SIX, "Time since boot in ms ", "YYYY-MO-DD"], MOTION, MILLIS, ["2020-01-01"] * 200
    ),
    "a finer clock beside a date": text(
        ["Timestamp", "Timestamp (ms)", *SIX], ["Mon Mar 02 14:30:00 2020"] * 200, MILLIS, MOTION
    ),
    "the device's clock": text(
        ["Phone timestamp", "sensor timestamp [ns]", *SIX], np.repeat(CLOCK[::8], 8), NANOS, MOTION
    ),
    "a terminal's stamps": "14:29:59.990 -> aX,aY,aZ,gX,gY,gZ\n" + lines("{} -> {},{},{},{},{},{}\n", CLOCK, MOTION),
    "names with spaces": text(["time", *xyz("acc{}"), *xyz("gyro {}"), *xyz("gyro angle {}")], TIMES_S, MOTION, FREE),
    "names in two rows": "Time,Accelerometer,,,Gyroscope,,\n" + text(["s", *"XYZXYZ"], TIMES_S, MOTION),
    "names in two rows, with a reference's quaternion": "Time (s),Camera,,,,Acceleration,,,Gyroscope,,\n"
    + text(["", *"WXYZXYZXYZ"], TIMES_S, QUATERNIONS, SI, RADIANS),
    "names and units after a keyword": "$COL,IMU,time,wx,wy,wz,ax,ay,az,heat\n$UNIT,IMU,s,deg/s,deg/s,deg/s,g,g,g,C\n"
    + lines("$IMU,{},{},{},{},{},{},{},21\n", TIMES_S, DPS, G),
    "a row for each axis": "time;channel;value\n"
    + "".join(
        f"{t};{name};{x}\n" for t, row in zip(MILLIS, MOTION, strict=True) for name, x in zip(SIX, row, strict=True)
    ),
    "packets of one axis each": packets(),
    "numbered axes": text(["timestamp", *xyz("gyro_rad[{}]", "012"), *xyz("accel[{}]", "012")], MILLIS, RADIANS, SI),
    "a header in a comment": ";Title,logger\n;Headers,time,"
    + ",".join(SIX)
    + "\n"
    + text([], TIMES_S, MOTION)
    + ";off\n",
    "a rate in a title": text(SIX, MOTION, titles=["#Date 03-02-14-30", "sampling_rate 50"], separator="\t"),
    "kinds of row": lines("Gyr,{0},{4},{5},{6}\nAcc,{0},{1},{2},{3}\n", MILLIS, SI, RADIANS).join(
        ["sensor,time,x,y,z\n", ""]
    ),
    "rows of one sensor each": "time,"
    + ",".join(SIX)
    + "\n"
    + lines("{0},{1},{2},{3},,,\n{0},,,,{4},{5},{6}\n", MILLIS, MOTION),
    "labelled values": lines(
        "t={} ms\nAccel: X = {}, Y = {}, Z = {} m/s^2\nGyro: X = {}, Y = {}, Z = {}\n\n", MILLIS, SI, DPS
    ),
    "a row of totals": text(["time", *SIX], MILLIS, MOTION) + text([], ["Total"], [MOTION.sum(axis=0)]),
    "the newest row first": text(["time", *SIX], TIMES_S[::-1], MOTION[::-1]),
    "JSON lines": "\n".join(
        json.dumps({"ts": int(t), "acc": [*row[:3]], "gyro": [*row[3:]]}) for t, row in zip(MILLIS, MOTION, strict=True)
    ),
    "JSON arrays": json.dumps({"time": TIMES_S.tolist(), **dict(zip(SIX, MOTION.T.tolist(), strict=True))}),
    "a workbook": workbook(Data=(["time", *SIX], TIMES_S, MOTION)),
    "a sheet for each sensor": workbook(
        Gyroscope=(["Time (s)", *xyz("{} (rad/s)")], TIMES_S, RADIANS),
        Accelerometer=(["Time (s)", *"xyz"], TIMES_S, SI),
    ),
    "MATLAB's variables": matlab(imu={"acc": SI, "gyr": RADIANS.T}, fs=50.0),
    "phyphox's zip": zipped(
        Accelerometer=text(["Time (s)", *xyz("Acceleration {} (m/s^2)")], TIMES_S, SI),
        Gyroscope=text(["Time (s)", *xyz("Gyroscope {} (rad/s)")], TIMES_S, RADIANS),
        Magnetometer=text(["Time (s)", *xyz("Magnetic field {} (µT)")], TIMES_S, FIELD),
        **{
            "Linear Acceleration": text(["Time (s)", *xyz("Linear Acceleration {} (m/s^2)")], TIMES_S, FREE),
            "meta/device": "a,b",
        },
    ),
    "Sensor Logger's zip from an iPhone": zipped(
        Accelerometer=sensor_logger(FREE / 9),
        Gravity=sensor_logger(-SI - FREE / 9),
        Gyroscope=sensor_logger(RADIANS),
        Annotation="",
        Metadata="version,platform,sensors,sampleRateMs\n3,ios,Accelerometer|Gravity|Gyroscope,20|20|20|20",
    ),
    "Sensor Logger's zip from Android": zipped(
        Accelerometer=sensor_logger(FREE),
        TotalAcceleration=sensor_logger(SI),
        Gyroscope=sensor_logger(RADIANS),
        Metadata="version,platform\n3,android",
    ),
}
BY_REMEDY = {
    "no header": (text([], MILLIS, MOTION, QUATERNIONS), "--columns t,ax,ay,az,gx,gy,gz,-,-,-,-"),
    "marks at the ends of lines": (
        lines("7,walk,{},{},{},{},{},{},{};\n", NANOS, SI, RADIANS),
        "--columns=-,label,t,ax",
    ),
    "a checksum": (lines("$IMU,{},{},{},{},{},{},{},{},{}*4F\n", FIELD, SI, RADIANS), "ax,ay,az,gx,gy,gz --rate 50"),
    "unknown names": (
        text(["tock", *xyz("spin{}"), *xyz("push{}")], MILLIS, DPS, G),
        "--columns 1=t,2=gx,3=gy,4=gz,5=ax",
    ),
    "a temperature called t": (text(["f", *SIX, "t"], MILLIS, MOTION, 20 + COUNTS % 3), "--columns 1=t"),
    "raw counts": (text(SIX, RAW), "--rate 50 --gyro-range 500"),
    "counts with no sign": (text(["time", *SIX], MILLIS, RAW % 65_536), "--gyro-range 500"),
    "labelled counts": (
        lines("Acceleration: X = {} , Y = {} , Z = {}\nGyroscope: X = {} , Y = {} , Z = {}\n", RAW),
        "--gyro-range 500",
    ),
    "hundredths of a degree": (
        text(["time", *SIX], MILLIS, np.rint(1000 * G), np.rint(100 * DPS)),
        "--gyro-unit 0.01deg/s",
    ),
    "counts of no usual scale": (text(["time", *SIX], MILLIS, np.rint(12_400 * G), DPS), "--accel-unit 1/12400g"),
    "a wrong unit of time": (text(["Time (s)", *SIX], MILLIS, MOTION), "--time-unit ms"),
    "a column twice": (text(["t", *xyz("a{}"), *xyz("g{}"), "gz"], TIMES_S, MOTION, COUNTS), "--columns 8=-"),
    "a matrix": (matlab(d=MOTION), "--columns 1=ax,2=ay,3=az,4=gx,5=gy,6=gz --rate 50"),
    "a matrix beside its poses": (
        matlab(dcm=POSES.as_matrix().reshape(-1, 9), quat=QUATERNIONS, u=np.hstack([SI, RADIANS])),
        "--columns 14=ax,15=ay,16=az,17=gx,18=gy,19=gz --rate 50",
    ),
    "a name with no values before the readings": (
        text(["time", "heat", *SIX], MILLIS, MOTION),
        "--columns t,ax,ay,az,gx,gy,gz,-",
    ),
    "two logs in a workbook": (
        workbook(First=(["time", *SIX], TIMES_S, MOTION), Second=(["time", *SIX], TIMES_S, MOTION[::-1])),
        "--parts First",
    ),
}


@pytest.mark.parametrize("layout", AT_ONCE)
def test_it_is_read_with_no_flag(capsys, tmp_path, layout):
    flags, recording = converted(capsys, tmp_path, AT_ONCE[layout])
    assert flags == ""
    assert_is_the_movement(recording)


@pytest.mark.parametrize("layout", BY_REMEDY)
def test_its_remedy_gives_the_right_values(capsys, tmp_path, layout):
    content, expected = BY_REMEDY[layout]
    flags, recording = converted(capsys, tmp_path, content)
    assert expected in flags
    assert_is_the_movement(recording)


@settings(max_examples=25)
@given(
    st.sampled_from([SIX, xyz("push_{}") + xyz("spin_{}"), None]),
    st.sampled_from([TIMES_S, MILLIS, NANOS, CLOCK, None]),
    st.sampled_from([G, SI, np.rint(1000 * G), RAW[:, :3], np.rint(256 * G)]),
    st.sampled_from([DPS, RADIANS, np.rint(1000 * DPS), RAW[:, 3:]]),
    st.sampled_from([",", ";", "\t", " "]),
    st.booleans(),
)
def test_whatever_a_log_leaves_unsaid_its_remedies_lead_to_the_right_values(
    capsys, tmp_path, names, clock, accel, gyro, separator, is_gyro_first
):
    header = [*["time"] * (clock is not None), *np.roll(names, 3 * is_gyro_first)] if names else []
    columns = [*[clock] * (clock is not None), *[accel, gyro][:: -1 if is_gyro_first else 1]]
    assert_is_the_movement(converted(capsys, tmp_path, text(header, *columns, separator=separator))[1])


@pytest.mark.parametrize(
    ("content", "prefixes"),
    [
        (
            text(
                ["time", *(f"{q}{axis}{n}" for q in ("Acc", "AngVel") for n in "12" for axis in "XYZ")],
                CLOCK,
                SI,
                SI[::-1],
                DPS,
                -DPS[::-1],
            ),
            ["sensor1.", "sensor2."],
        ),
        (
            text(
                ["time", *(f"{side}_{name}" for side in ("left", "right") for name in SIX)],
                MILLIS,
                MOTION,
                G[::-1],
                -DPS[::-1],
            ),
            ["left.", "right."],
        ),
        (
            "device,time,"
            + ",".join(SIX)
            + "\n"
            + lines(
                "A,{0},{1},{2},{3},{4},{5},{6}\nB,{0},{7},{8},{9},{10},{11},{12}\n", MILLIS, MOTION, G[::-1], -DPS[::-1]
            ),
            ["a.", "b."],
        ),
    ],
    ids=["numbered", "named", "taking turns"],
)
def test_two_sensors_in_one_file(tmp_path, content, prefixes):
    recording = read(tmp_path, content)
    assert recording.prefixes == prefixes
    assert_is_the_movement(recording, prefixes[0])
    assert np.allclose(recording.motion(prefixes[1])[:, :3], G[::-1])


def followed(capsys, folder, files, **known):
    for name, content in files.items():
        (folder / name).write_text(content)
    flags, _ = follow(capsys, "convert", *(folder / name for name in files), "-o", folder / "out.csv", **known)
    return flags, read_recording(folder / "out.csv")


def test_one_remedy_names_the_columns_of_each_sensors_file(capsys, tmp_path):
    files = {"accelerometer.txt": text([], NANOS, SI), "gyroscope.txt": text([], NANOS, RADIANS, np.zeros((200, 3)))}
    flags, recording = followed(capsys, tmp_path, files)
    assert flags == "--columns 1=t,2=x,3=y,4=z"
    assert_is_the_movement(recording)


@pytest.mark.parametrize("axes", ["zyx", "ytzx"])
def test_bare_axes_keep_their_names_in_any_order(capsys, tmp_path, axes):
    columns = dict(zip("txyz", [MILLIS, *G.T], strict=True))
    content = text([name.replace("t", "stamp") for name in axes], *map(columns.get, axes))
    assert_is_the_movement(converted(capsys, tmp_path, content)[1], width=3)


def test_names_with_no_values_do_not_make_a_quaternion_or_a_gyroscope(capsys, tmp_path):
    header = ["time", *SIX[:3], "roll", "pitch", "yaw", *xyz("As{}", "XYZ"), *xyz("Q{}", "0123")]
    content = text(header, MILLIS, SI, POSES.as_euler("xyz", degrees=True), QUATERNIONS)
    assert_is_the_movement(converted(capsys, tmp_path, content)[1], width=3)


def test_counts_whose_zero_is_mid_scale_are_read_once_that_is_given(capsys, tmp_path):
    rates = np.rint(2**15 + 400 * DPS)
    assert 60_000 < rates.max() < 2**16  # as if a sign had been forgotten
    files = {"acc.txt": text([], MILLIS, np.rint(2**15 + 4000 * G)), "gyro.txt": text([], MILLIS, rates)}
    flags, recording = followed(capsys, tmp_path, files, ZERO=2**15, COUNTS=4000, REST=2**15, STEP=0.0025)
    assert "--accel-zero 32768 --accel-unit 1/4000g --gyro-zero 32768 --gyro-unit 0.0025deg/s" in flags
    assert_is_the_movement(recording)


def test_six_bit_counts_are_not_taken_for_a_slanted_sensors(capsys, tmp_path):
    files = {"log.txt": text([], np.rint(32 + 21 * G))}
    assert_is_the_movement(followed(capsys, tmp_path, files, ZERO=32, COUNTS=21)[1], width=3, tolerance=0.03)


def test_a_zero_is_taken_off_before_the_axes_are_turned(tmp_path):
    content = text(["time", *SIX], MILLIS, G, 512 - DPS)
    assert_is_the_movement(read(tmp_path, content, gyro_zero=512, gyro_unit="deg/s", gyro_axes=["-x", "-y", "-z"]))


@pytest.mark.parametrize(("zero", "cause"), [(512, "needs the size of a count"), (np.nan, "is the count that")])
def test_a_zero_that_cannot_be_used_is_refused(zero, cause):
    with pytest.raises(DataError, match=cause):
        Hints(accel_zero=zero)


def test_brisk_movement_with_no_gravity_does_not_pass_for_g(capsys, tmp_path, caplog):
    swing = 4 * np.sin(np.outer(TIMES_S, [2, 3, 4]) * np.pi)
    header = ["time", *SIX[:3], *xyz("q_{}", "wxyz")]
    free, whole = (POSES.inv().apply(swing + np.array([0, 0, up])) for up in (-1.5, 1))
    assert converted(capsys, tmp_path, text(header, MILLIS, free, QUATERNIONS))[0] == "--gravity-removed"
    assert np.allclose(read(tmp_path, text(header, MILLIS, whole, QUATERNIONS)).columns(xyz("a{}")), whole)
    read(tmp_path, text(header[:4], MILLIS, free))
    assert "accel is in g, by its values, which show it only roughly" in caplog.text


def test_a_gyroscope_with_a_clock_of_its_own_is_moved_onto_the_other(tmp_path, caplog):
    header = ["Acc Timestamp", *SIX[:3], "Gyro Timestamp", *SIX[3:]]
    content = text(header, MILLIS[:-10], G[:-10], MILLIS[10:], DPS[10:])
    assert np.allclose(read(tmp_path, content).motion(), MOTION[10:-10])
    assert "its gyro begins at 0.20 s" in caplog.text
    read(tmp_path, content, rate_hz=50)
    assert "the gyroscope's clock is +10 samples" in caplog.text


def test_two_clocks_that_disagree_are_named_and_the_other_can_be_chosen(tmp_path, caplog):
    content = text(["millis", "received", *SIX], 2 * MILLIS, CLOCK, MOTION)
    read(tmp_path, content)
    assert "runs for 8.0 s, and received for 4.0 s (to use that, add `--columns 2=t`)" in caplog.text
    assert_is_the_movement(read(tmp_path, content, columns=["2=t"]))


def test_a_gyroscope_under_unknown_names_is_pointed_out(tmp_path, caplog):
    content = text(["time", *SIX[:3], *"uvw", *"pqr"], TIMES_S, SI, FIELD, RADIANS)
    read(tmp_path, content)
    assert "p, q, r seem to be a gyroscope's (to read them, add `--columns 8=gx,9=gy,10=gz`)" in caplog.text
    assert_is_the_movement(read(tmp_path, content, columns=["8=gx", "9=gy", "10=gz"]))


def test_a_gyroscopes_axes_can_be_turned(tmp_path):
    content = text(["time", *SIX], TIMES_S, G, RADIANS[:, [1, 0, 2]] * [1, 1, -1])
    assert_is_the_movement(read(tmp_path, content, gyro_axes=["y", "x", "-z"]))


@pytest.mark.parametrize(
    ("stamps", "rows"),
    [
        (np.where(COUNTS == 77, 71, MILLIS), COUNTS),
        (MILLIS, np.r_[:50, 51, 50, 52:200]),
        (np.where(COUNTS % 4, "", MILLIS.astype(str)), COUNTS),
        (70_000 + COUNTS // 10 * 200 + np.tile([0, 1, 3, 4, 7, 9, 10, 13, 15, 19], 20), COUNTS),
    ],
    ids=["garbled", "swapped", "one for each batch", "in bursts"],
)
def test_a_ragged_clock_is_mended(tmp_path, stamps, rows):
    assert_is_the_movement(read(tmp_path, text(["millis", *SIX], stamps[rows], MOTION[rows])))


def test_a_few_damaged_lines_are_left_out_and_many_are_refused(tmp_path, caplog):
    rows = text(["time", *SIX], TIMES_S, MOTION).splitlines()
    content = "\n".join([*rows[:9], "Battery low", "0.1,0.2,0.3,0.4", *rows[9:]])
    assert_is_the_movement(read(tmp_path, content))
    assert "1 of its lines cannot be read, and are left out (line 11: 4 values under 7" in caplog.text
    with pytest.raises(DataError, match=r"line 5: .* and 49 more like it"):
        read(tmp_path, "\n".join(row + ",1" * (n % 4 == 0 < n) for n, row in enumerate(rows)))


def test_a_shake_that_is_clipped_throughout_keeps_its_acceleration(tmp_path):
    shake = np.clip(np.rint(9000 * np.sin(np.outer(TIMES_S[:30], [40, -40, 37]))), -2000, 1999)
    recording = read(tmp_path, text(["time", *SIX], MILLIS[:30], shake, 3 * DPS[:30]))
    assert np.allclose(recording.motion()[:, :3], shake / 1000)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (text(["time", *SIX], 500 * COUNTS, MOTION), "in ms would be under 5 Hz"),
        (text(["time", *SIX[:3]], MILLIS, np.rint(512 + 100 * G)), "zero is mid-scale"),
        (re.sub(r"-([\d.e-]+)", r"(\1)", text(["time", *SIX], MILLIS, MOTION.round(3))), r"is '\(.*no number"),
        (
            text(["time", *SIX[:3]], MILLIS, [[f"{x:,}" for x in row] for row in RAW[:, :3].tolist()], separator=";"),
            "thousands",
        ),
    ],
    ids=["slow", "offset", "brackets", "grouped"],
)
def test_what_would_be_misread_is_refused(tmp_path, content, cause):
    with pytest.raises(DataError, match=cause):
        read(tmp_path, content)


@settings(max_examples=250)
@given(st.sampled_from([*AT_ONCE.values(), *(each for each, _ in BY_REMEDY.values())]), st.data())
def test_any_damage_to_any_layout_is_read_or_refused(tmp_path, content, data):
    content = content if isinstance(content, bytes) else content.encode()[: None if content[0] in "{[" else 3000]
    at = data.draw(st.integers(0, len(content)) | st.integers(0, 200))
    insert = data.draw(st.binary(max_size=4) | st.sampled_from([b",", b'"', b"\n", b"nan", b"-", b"1e99", b":", b"[]"]))
    (tmp_path / "log").write_bytes(content[:at] + insert + content[at + data.draw(st.sampled_from([0, 1, 9, 10**6])) :])
    try:
        recording = read_recording(tmp_path / "log")
    except DataError as error:
        assert "log" in str(error)
    else:
        assert (np.diff(recording.times_s) >= 0).all() and not any(
            np.isinf(each).any() for each in recording.numbers.values()
        )
