"""Training in a process of its own, so that it can be cancelled at any instant and the page stays lively."""

import dataclasses
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

from kinekit.errors import DataError
from kinekit.files.children import end_with_parent
from kinekit.methods.recipe import Recipe
from kinekit.methods.results import Training
from kinekit.methods.workers import Workers
from kinekit.project import Project
from kinekit.studio.job import Job, noting
from kinekit.workflows import keeping, training


class Trainer:
    """A finished job's result is a `training.Summary`. Until then the project's model is as it was."""

    def __init__(self) -> None:
        self.job: Job | None = None
        self.kind = ""  # of the latest job
        self._process: multiprocessing.process.BaseProcess | None = None

    def begin(self, files: Sequence[Path], recipe: Recipe, project: Project, slot: keeping.Slot) -> None:
        if self.job and not self.job.is_over:
            raise DataError("A model is being trained already. Wait, or cancel that.")
        project.own(slot.path)
        keeping.check_slot(slot, recipe.kind, files)
        sharing = keeping.with_share_of_budget(project, slot)
        context = multiprocessing.get_context("spawn")
        inbox, outbox = context.Pipe()
        self._process = context.Process(target=_train, args=(outbox, files, recipe, sharing, os.getpid()))
        self._process.start()
        outbox.close()
        self.job, self.kind = Job("Training"), recipe.kind
        threading.Thread(target=self._listen, args=(self.job, inbox, project, slot, sharing), daemon=True).start()

    def cancel(self) -> None:
        if self.job and not self.job.is_over:
            self.job.is_stopped = True
            self._kill()

    def _kill(self) -> None:
        assert self._process and self._process.pid
        with suppress(AttributeError, OSError):  # Windows has no groups, nor has a process that has only just begun
            os.killpg(self._process.pid, signal.SIGTERM)
        self._process.kill()

    def _listen(self, job: Job, inbox: Connection, project: Project, slot: keeping.Slot, sharing: Project) -> None:
        try:
            while not isinstance(message := inbox.recv(), Training):
                if isinstance(message, Exception):
                    raise message
                if isinstance(message, str):
                    job.note(message)
                else:
                    job.report(*message)
            if not job.is_stopped:
                with noting(job.note):
                    keeping.keep(message.model, project, slot)
                    job.result = training.summarise(message, sharing)
        except (EOFError, OSError):
            job.error = "" if job.is_stopped else "Training died, perhaps for lack of memory. Try fewer recordings."
        except Exception as error:
            job.fail(error)
        finally:
            self._kill()  # its idle workers would stay for minutes
            inbox.close()
            job.is_over = True


def _train(outbox: Connection, files: Sequence[Path], recipe: Recipe, project: Project, studio_pid: int) -> None:
    """It sends notes, progress, and at last the training or its error."""
    end_with_parent(studio_pid)
    if hasattr(os, "setsid"):
        os.setsid()  # its workers then end with it
    os.environ["PYTHONWARNINGS"] = "ignore:resource_tracker"  # which tidies up after them
    logging.getLogger("kinekit").setLevel(logging.INFO)
    try:
        with noting(outbox.send):
            result = training.train(files, recipe, project, Workers(None, lambda *at: outbox.send(at)))
        outbox.send(dataclasses.replace(result, fitted=None))
    except Exception as error:
        outbox.send(error)
