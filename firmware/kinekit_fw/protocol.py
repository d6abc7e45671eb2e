"""What the board and the host agree on. docs/link.md describes the frames."""

VERSION = 1

# Board to host.
DESCRIPTION = 1  # offset, total length, then bytes of settings.json
STATUS = 2  # next sample index, samples lost by the sensor, frames dropped by the link
SENSOR = 3  # sensor number, its state, its WHO_AM_I
CALIBRATION = 4  # 1 once the gyroscope offsets are known, then the three offsets
SAMPLE = 5  # sample index, ax, ay, az, gx, gy, gz
DECISION = 6  # index of the sample at which the label took over, label number

# Host to board.
SUBSCRIBE = 16  # a sum of the topics below
DESCRIBE = 17

# Topics.
EVENTS = 1
SAMPLES = 2

# A board falls silent this long after the last SUBSCRIBE.
LEASE_MS = 5000

# Sensor states.
ABSENT = 0
WAKING = 1
RUNNING = 2

# Samples have one unit whatever the sensor's range: that of its finest range.
ACCEL_COUNTS_PER_G = 16384
GYRO_COUNTS_PER_KDPS = 131072

# Indices wrap here, so that they stay small integers, which need no heap.
INDEX_MASK = 0x3FFFFFFF

# WHO_AM_I of the parts that the driver is written for.
SENSOR_NAMES = {0x68: "MPU-6050", 0x70: "MPU-6500", 0x71: "MPU-9250", 0x73: "MPU-9255"}
