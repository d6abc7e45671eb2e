"""The one thread that talks to the board: it watches it, and leaves off for each job. No page owns it."""

import threading
from collections.abc import Callable
from pathlib import Path

from kinekit.board.link import Link, NoFirmwareError
from kinekit.board.port import Port
from kinekit.connection import connect
from kinekit.errors import BoardError, DisconnectedError, KinekitError
from kinekit.live.watcher import Watcher
from kinekit.project import Project, load_project
from kinekit.simulation.board import SimulatedBoard
from kinekit.studio.job import Job, noting
from kinekit.wearers.feeds import start_feed
from kinekit.workflows.guide import Prompt, provide_firmware

NO_BOARD, ANY_BOARD = "none", "any"
_RETRY_S = 2

Work = Callable[[Project, Port, Job], object]


class Desk:
    def __init__(self, folder: Path, port_name: str | None, watcher: Watcher) -> None:
        self.port_name = self._open_name = port_name or ANY_BOARD
        self.port: Port | None = None
        self.trouble = ""
        self.needs_firmware = False
        self.prompt: Prompt | None = None
        self.job: Job | None = None
        self._folder, self._watcher = folder, watcher
        self._work: tuple[Work, bool] | None = None
        self._called = threading.Event()
        self._is_closing = False
        self._thread = threading.Thread(target=self._run, name="desk", daemon=True)

    @property
    def is_busy(self) -> bool:
        return bool(self.job and not self.job.is_over)

    def start(self) -> None:
        self._thread.start()

    def choose(self, port_name: str) -> None:
        self._require_idle()
        self.port_name = port_name
        self._called.set()

    def begin(self, name: str, work: Work, is_watched: bool = True) -> Job:
        self._require_idle()
        if not self.port:
            raise BoardError(self.trouble or "There is no board yet. Choose one at the top of the page.")
        self.job, self._work = Job(name), (work, is_watched)
        self._called.set()
        return self.job

    def stop(self) -> None:
        """A guided job ends as it would at Ctrl-C."""
        if self.job:
            self.job.is_stopped = True

    def show(self, prompt: Prompt) -> None:
        """For a guided job's `on_prompt`."""
        if self.job and self.job.is_stopped:
            raise KeyboardInterrupt
        self.prompt = prompt
        if prompt.phase == "take":
            self._watcher.mark(prompt.label, prompt.elapsed_s)

    def close(self) -> None:
        self._is_closing = True
        self.stop()
        self._called.set()
        if self._thread.is_alive():
            self._thread.join(None if self.is_busy else 5)

    @property
    def _must_let_go(self) -> bool:
        return self._is_closing or self.port_name != self._open_name

    def _require_idle(self) -> None:
        if self.job and self.is_busy:
            raise BoardError(f"The board is busy: {self.job.name.lower()}. Wait, or stop that.")

    def _run(self) -> None:
        while not self._is_closing:
            self._called.clear()
            name, outcome = self.port_name, Job("Watching the board")
            try:
                if name != NO_BOARD:
                    with connect(None if name == ANY_BOARD else name, load_project(self._folder)) as port:
                        self.port, self.trouble = port, ""
                        self._open_name = name
                        while not self._must_let_go:
                            self._attend(port)
                    continue
            except Exception as error:
                outcome.fail(error)
            finally:
                self.port, self.needs_firmware, self.trouble = None, False, outcome.error
                self._watcher.leave()
                if self._work and self.job:
                    self._work, self.job.error, self.job.is_over = None, outcome.error or "The board has gone.", True
            self._called.wait(_RETRY_S)

    def _attend(self, port: Port) -> None:
        self._called.clear()
        project = load_project(self._folder)
        if self._work and self.job:
            (work, is_watched), self._work = self._work, None
            port.onlooker = self._watcher if is_watched else None
            self._do(self.job, work, project, port)
        else:
            self._watch(project, port)

    def _do(self, job: Job, work: Work, project: Project, port: Port) -> None:
        try:
            with noting(job.note):
                job.result = work(project, port, job)
        except KeyboardInterrupt:
            pass
        except Exception as error:
            job.fail(error)
            if isinstance(error, DisconnectedError):
                raise
        finally:
            self.prompt, self._watcher.is_hurried, job.is_over = None, False, True

    def _watch(self, project: Project, port: Port) -> None:
        port.onlooker = None
        if isinstance(port, SimulatedBoard):  # a real board may hold someone's program, so there the user is asked
            port.wire(project)
            start_feed(port, project, None, True, provide_firmware(project, port))
        port.onlooker = self._watcher
        try:
            with Link(port) as link:
                self.needs_firmware, self.trouble = False, ""
                for _ in link.frames(None, log_troubles=False):
                    if self._work or self._must_let_go:
                        break
        except KinekitError as error:
            if isinstance(error, DisconnectedError) and not port.last_error:
                raise
            # The port is sound, and a deployment may mend the rest.
            self.needs_firmware, self.trouble = isinstance(error, NoFirmwareError), str(error)
            self._watcher.leave()
            self._called.wait(_RETRY_S)
