"""Where each word lies in a sample and in a pose. The host uses these names too, so they need no `const`.

A sample is its index, a reading for each sensor, any slow signals, and last a word whose bit n says that sensor n was
read. A slow signal, such as a magnetometer's, keeps its value from one sample to the next until it is renewed. The
sample of a lone sensor that has no slow signals ends with its reading.

A pose is its sample's index, the first sensor's quaternion (Q15), and then a glove's fingers.
"""

INDEX = 0
FIRST_READING = 1
PRESENT = -1

# A reading is the accelerometer's x y z, and then the gyroscope's.
GYRO = 3
READING_WORDS = 6
FIRST_GYRO = FIRST_READING + GYRO
LONE_SAMPLE_WORDS = FIRST_READING + READING_WORDS

QUATERNION = 1
FIRST_FINGER = 5
# A finger is its three joints, in 64ths of a degree, and then its confidence in per cent.
FINGER_CONFIDENCE = 3
FINGER_WORDS = 4


def reading_at(sensor: int) -> int:
    """Where that sensor's reading begins. The slow signals begin where one more sensor's would."""
    return FIRST_READING + READING_WORDS * sensor


def sample_words(sensor_count: int, slow_words: int = 0) -> int:
    """The length of a sample that has the word at PRESENT."""
    return reading_at(sensor_count) + slow_words + 1


def finger_at(finger: int) -> int:
    return FIRST_FINGER + FINGER_WORDS * finger
