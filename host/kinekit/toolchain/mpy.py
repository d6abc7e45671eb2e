"""What an .mpy file will take once it is loaded. MicroPython's docs/reference/mpyfiles.rst has the format."""

import io
from collections.abc import Callable
from dataclasses import dataclass, field

_HEADER_BYTES = 4
_BLOCK_BYTES = 16  # the heap's unit
_BYTECODE, _NATIVE, _VIPER, _ASSEMBLER = range(4)
_NUMBERS_AFTER_CODE = {_BYTECODE: 0, _NATIVE: 1, _VIPER: 1, _ASSEMBLER: 3}
_FUNCTION_TABLE = 0
_STR, _BYTES, _TUPLE = 5, 6, 10  # the kinds of constant before _STR have no data


@dataclass
class Contents:
    native_bytes: int = 0
    bytecode_bytes: int = 0
    constant_bytes: int = 0
    function_count: int = 0
    names: set[bytes] = field(default_factory=set)


def contents_of(mpy: bytes) -> Contents:
    """Of a file that mpy-cross has made from Python."""
    file, contents = io.BytesIO(mpy[_HEADER_BYTES:]), Contents()
    name_count, constant_count = _number(file), _number(file)
    for _ in range(name_count):
        length, is_built_in = divmod(_number(file), 2)
        contents.names |= set() if is_built_in else {file.read(length + 1)}
    contents.constant_bytes = 2 * name_count + sum(4 + _constant_bytes(file) for _ in range(constant_count))
    _read_function(file, contents)
    return contents


def with_first_functions(mpy: bytes, make_code: Callable[[int], list[bytes]]) -> bytes:
    """With other machine code in the viper functions that the module begins with.

    `make_code` is told which of the module's constants is MicroPython's table of routines.
    """
    file = io.BytesIO(mpy)
    file.seek(_HEADER_BYTES)
    name_count, constant_count = _number(file), _number(file)
    for _ in range(name_count):
        length, is_built_in = divmod(_number(file), 2)
        file.read(0 if is_built_in else length + 1)
    kinds = []
    for _ in range(constant_count):
        kinds.append(mpy[file.tell()])
        _constant_bytes(file)
    file.read(_number(file) >> 3)  # the module's own code
    _number(file)  # its count of functions
    pieces = [mpy[: file.tell()]]
    for code in make_code(kinds.index(_FUNCTION_TABLE)):
        header = _number(file)
        assert header & 7 == _VIPER
        file.read(header >> 3)
        pieces += [_encoded(len(code) << 3 | _VIPER), code, _encoded(_number(file))]
    return b"".join(pieces) + file.read()


def _encoded(number: int, more: int = 0) -> bytes:
    return (_encoded(number >> 7, 0x80) if number >> 7 else b"") + bytes([number & 0x7F | more])


def _number(file: io.BytesIO) -> int:
    number, byte = 0, 0x80
    while byte & 0x80:
        byte = file.read(1)[0]
        number = number << 7 | byte & 0x7F
    return number


def _in_blocks(byte_count: int) -> int:
    return -(-byte_count // _BLOCK_BYTES) * _BLOCK_BYTES


def _constant_bytes(file: io.BytesIO) -> int:
    if (kind := file.read(1)[0]) < _STR:
        return 0
    length = _number(file)
    if kind == _TUPLE:
        return _in_blocks(8 + 4 * length) + sum(_constant_bytes(file) for _ in range(length))
    file.read(length + (kind in (_STR, _BYTES)))
    return _BLOCK_BYTES + _in_blocks(length + 1) if kind in (_STR, _BYTES) else 0


def _read_function(file: io.BytesIO, contents: Contents) -> None:
    header = _number(file)
    kind, has_children, length = header & 3, header & 4, len(file.read(header >> 3))
    contents.function_count += 1
    if kind == _BYTECODE:
        contents.bytecode_bytes += _in_blocks(length)
    else:
        contents.native_bytes += length
    for _ in range(_NUMBERS_AFTER_CODE[kind]):
        _number(file)
    for _ in range(_number(file) if has_children else 0):
        _read_function(file, contents)
