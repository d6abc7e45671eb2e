"""Where each word lies in a sample and in a pose. The host builds and reads both by these names too.

A sample is its index, a reading for each sensor, any slow signals, and last a word whose bit n says that sensor n was
read. A slow signal, such as a magnetometer's, keeps its value from one sample to the next until it is renewed. The
sample of a lone sensor that has no slow signals ends with its reading.

A pose is its sample's index, the first sensor's quaternion (Q15), and then a glove's fingers.
"""

from micropython import const

INDEX = const(0)
FIRST_READING = const(1)
PRESENT = const(-1)

# A reading is the accelerometer's x y z, and then the gyroscope's.
GYRO = const(3)
READING_WORDS = const(6)
FIRST_GYRO = const(FIRST_READING + GYRO)
LONE_SAMPLE_WORDS = const(FIRST_READING + READING_WORDS)

QUATERNION = const(1)
FIRST_FINGER = const(5)
# A finger is its three joints, in 64ths of a degree, and then its confidence in per cent.
FINGER_CONFIDENCE = const(3)
FINGER_WORDS = const(4)


def reading_at(sensor: int) -> int:
    """Where that sensor's reading begins. The slow signals begin where one more sensor's would."""
    return FIRST_READING + READING_WORDS * sensor


def sample_words(sensor_count: int, slow_words: int = 0) -> int:
    """The length of a sample that has the word at PRESENT."""
    return reading_at(sensor_count) + slow_words + 1


def finger_at(finger: int) -> int:
    return FIRST_FINGER + FINGER_WORDS * finger
