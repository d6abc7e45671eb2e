from array import array

from hypothesis import given
from hypothesis import strategies as st

import kernels
from kinekit.board import frames as host

board = kernels.firmware("frames")
values = st.lists(st.integers(-(2**30), 2**30 - 1), max_size=72)


def board_encodes(kind, sequence, numbers):
    text = bytearray(10 + 7 * len(numbers))
    return bytes(text[: board.encode(text, kind, sequence, array("i", [*numbers, 0]), len(numbers))])


def board_decodes(data):
    decoder = board.Decoder()
    return [decoder.numbers[:count] for byte in data if (count := decoder.feed(byte))]


@given(st.integers(0, 31), st.integers(0, 511), values)
def test_both_ends_write_the_same_printable_frame(kind, sequence, numbers):
    frame = board_encodes(kind, sequence, numbers)
    assert frame == host.encode(kind, sequence, numbers)
    assert frame[:-1].decode().isprintable()
    assert host.Decoder().feed(frame) == [host.Frame(kind, numbers)]


@given(st.binary(max_size=3000), values, st.integers(1, 50))
def test_the_host_finds_the_next_frame_after_any_noise_in_any_pieces(noise, numbers, size):
    data = noise + host.encode(5, 0, numbers)
    decoder = host.Decoder()
    items = [item for at in range(0, len(data), size) for item in decoder.feed(data[at : at + size])]
    assert items[-1] == host.Frame(5, numbers)


@given(st.binary(max_size=300), st.lists(st.integers(-(2**29), 2**29 - 1), max_size=6))
def test_the_board_finds_the_next_command_after_any_noise(noise, numbers):
    assert board_decodes(noise + host.encode(16, 3, numbers))[-1] == [16, 3, *numbers]


def test_no_flipped_bit_gets_through():
    frame = host.encode(16, 1, [3, -70000])
    for bit in range(8 * len(frame)):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        assert board_decodes(damaged) == []
        assert not [item for item in host.Decoder().feed(bytes(damaged)) if isinstance(item, host.Frame)]


def test_missed_frames_are_counted_across_the_wrap():
    decoder = host.Decoder()
    decoder.feed(host.encode(5, 510) + host.encode(5, 511) + host.encode(5, 0) + host.encode(5, 4))
    assert decoder.missed_frames == 3
