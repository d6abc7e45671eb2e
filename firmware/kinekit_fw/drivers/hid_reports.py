"""The reports of the keyboard, the media keys, the mouse, and a pointer for recentring."""

# Report 1: modifiers, key. 2: a 16-bit media key. 3: buttons with pan above them, x, y, wheel.
# 4: a spare byte, 16-bit x and y. A bonded computer keeps the descriptor that it first read, so no field may ever move.
REPORT_DESCRIPTOR = (
    b"\x05\x01\x09\x06\xa1\x01\x85\x01"  # keyboard
    b"\x05\x07\x19\xe0\x29\xe7\x15\x00\x25\x01\x75\x01\x95\x08\x81\x02"  # 8 modifiers
    b"\x19\x00\x29\x73\x25\x73\x75\x08\x95\x01\x81\x00\xc0"  # one key, up to F24
    b"\x05\x0c\x09\x01\xa1\x01\x85\x02"  # consumer control
    b"\x19\x00\x2a\xff\x03\x15\x00\x26\xff\x03\x75\x10\x95\x01\x81\x00\xc0"
    b"\x05\x01\x09\x02\xa1\x01\x85\x03\x09\x01\xa1\x00"  # mouse
    b"\x05\x09\x19\x01\x29\x03\x15\x00\x25\x01\x75\x01\x95\x03\x81\x02"  # 3 buttons
    b"\x05\x0c\x0a\x38\x02\x15\xf1\x25\x0f\x75\x05\x95\x01\x81\x06"  # AC Pan, in 5 bits
    b"\x05\x01\x09\x30\x09\x31\x09\x38\x15\x81\x25\x7f\x75\x08\x95\x03\x81\x06\xc0\xc0"  # x, y, wheel: relative
    b"\x05\x01\x09\x02\xa1\x01\x85\x04\x09\x01\xa1\x00"  # mouse
    b"\x95\x01\x81\x01"  # no buttons: by Bluetooth, a Mac ignores every click if two mice have them
    b"\x09\x30\x09\x31\x15\x00\x26\xff\x7f\x75\x10\x95\x02\x81\x02\xc0\xc0"  # x, y: absolute
)
REPORT_BYTES = (0, 2, 2, 4, 5)  # without its number


def fill(report: bytearray, start: int, number: int, payload: int) -> None:
    """Put the bytes of `payload` into report[start:], lowest first."""
    if number == 4:
        # The middle of the screen, to a pixel. Linux drops a value that equals the last, so it counts up from there.
        # Two values would not do, because a report that has been filled is not always sent.
        report[start + 1] = report[start + 3] = report[start + 1] + (report[start + 2] >> 6) & 15
        report[start + 2] = report[start + 4] = 0x40
        return
    for position in range(start, len(report)):
        report[position] = payload & 255
        payload >>= 8
