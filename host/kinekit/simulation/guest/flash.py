"""Tells the host of every change to the board's files, so that a test can cut the power there."""

import os as real_os

import wire

import host

_open = open


def _changed() -> None:
    host.ask(wire.FLASH_CHANGED, 0, 0, 0)


class _File:
    def __init__(self, file: object) -> None:
        self._file = file
        _changed()

    def write(self, data: bytes) -> int:
        count = self._file.write(data)
        self._file.flush()
        _changed()
        return count

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> object:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_file(path: str, mode: str = "r") -> object:
    """Files under scratch/ only carry data to and from the host, and are written at full speed."""
    file = _open(path, mode)
    return _File(file) if "w" in mode and not path.startswith("scratch/") else file


class Os:
    def __getattr__(self, name: str) -> object:
        function = getattr(real_os, name)
        if name not in ("mkdir", "remove", "rename", "rmdir"):
            return function

        def change(*paths: str) -> None:
            function(*paths)
            _changed()

        return change
