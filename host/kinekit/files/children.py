"""Processes that end with kinekit, even if it is killed and can do nothing about them."""

import os
import subprocess
import threading
import time

_LOOK_EVERY_S = 0.5


class Leash:
    """For a child that cannot look out for itself. A shell waits on a pipe from this process, and kills it at its end.

    Windows has no such shell, and there a console that is closed ends all of its processes.
    """

    def __init__(self, pid: int) -> None:
        self._shell = None
        if os.name == "posix":
            command = ["/bin/sh", "-c", f"read nothing; kill -KILL {pid}"]
            quiet = subprocess.DEVNULL
            self._shell = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
            )

    def release(self) -> None:
        """Before the child is waited for, after which its number may be another's."""
        if shell := self._shell:
            self._shell = None
            with shell:
                shell.kill()


def end_with_parent(parent_pid: int) -> None:
    """For a Python process to call as it starts."""

    def watch() -> None:
        while os.getppid() == parent_pid:
            time.sleep(_LOOK_EVERY_S)
        os._exit(1)

    if os.name == "posix":  # where an orphan gets another parent
        threading.Thread(target=watch, name="parent", daemon=True).start()
