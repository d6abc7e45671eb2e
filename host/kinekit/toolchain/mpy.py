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
    names: set[bytes] = field(default_factory=set)


def contents_of(mpy: bytes) -> Contents:
    """Of a file that mpy-cross has made from Python."""
    file, contents = io.BytesIO(mpy), Contents()
    _read_tables(file, contents)
    _read_function(file, contents)
    return contents


def without_lines(mpy: bytes) -> bytes:
    """With no line numbers, as `mpy-cross -O3` would make it, except that its assertions stay."""
    file = io.BytesIO(mpy)
    _read_tables(file, Contents())
    return mpy[: file.tell()] + _read_function(file, Contents(), _without_lines) + file.read()


def with_first_functions(mpy: bytes, make_code: Callable[[int], list[bytes]]) -> bytes:
    """With other machine code in the viper functions that the module begins with.

    `make_code` is told which of the module's constants is MicroPython's table of routines.
    """
    file = io.BytesIO(mpy)
    kinds = _read_tables(file, Contents())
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


def _digits(file: io.BytesIO) -> bytes:
    """Of one number. The top bit of each says that there are more."""
    digit = file.read(1)
    return digit + _digits(file) if digit[0] & 0x80 else digit


def _number(file: io.BytesIO) -> int:
    return sum((digit & 0x7F) << 7 * place for place, digit in enumerate(reversed(_digits(file))))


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


def _read_tables(file: io.BytesIO, contents: Contents) -> list[int]:
    """Returns the kind of each constant."""
    file.seek(_HEADER_BYTES)
    name_count, constant_count = _number(file), _number(file)
    for _ in range(name_count):
        length, is_built_in = divmod(_number(file), 2)
        contents.names |= set() if is_built_in else {file.read(length + 1)[:-1]}
    kinds, contents.constant_bytes = [], 2 * name_count
    for _ in range(constant_count):
        kinds.append(file.getbuffer()[file.tell()])
        contents.constant_bytes += 4 + _constant_bytes(file)
    return kinds


def _read_function(file: io.BytesIO, contents: Contents, edit_bytecode: Callable[[bytes], bytes] = bytes) -> bytes:
    """Returns it as a file has it, with the functions within it."""
    header = _number(file)
    kind, has_children, code = header & 3, header & 4, file.read(header >> 3)
    if kind == _BYTECODE:
        code = edit_bytecode(code)
        contents.bytecode_bytes += _in_blocks(len(code))
    else:
        contents.native_bytes += len(code)
    numbers = [_number(file) for _ in range(_NUMBERS_AFTER_CODE[kind] + bool(has_children))]
    children = [_read_function(file, contents, edit_bytecode) for _ in range(numbers[-1] if has_children else 0)]
    return b"".join([_encoded(len(code) << 3 | header & 7), code, *map(_encoded, numbers), *children])


def _without_lines(bytecode: bytes) -> bytes:
    """It opens with a signature, two sizes, its own name and its parameters', and its lines: see py/bc.h."""
    file = io.BytesIO(bytecode)
    signature, sizes = _digits(file), list(enumerate(_digits(file)))
    positional = signature[0] & 3 | sum((byte & 4) << at for at, byte in enumerate(signature[1:]))
    keyword_only = sum((byte >> 3 & 1) << at for at, byte in enumerate(signature[1:]))
    end_of_lines = file.tell() + sum((byte >> 1 & 63) << 6 * at for at, byte in sizes)
    names = b"".join(_digits(file) for _ in range(1 + positional + keyword_only))
    new_sizes = bytes(byte & 1 | (len(names) >> 6 * at & 63) << 1 for at, byte in sizes).rstrip(b"\0")
    return signature + bytes(byte | 0x80 for byte in new_sizes[:-1]) + new_sizes[-1:] + names + bytecode[end_of_lines:]
