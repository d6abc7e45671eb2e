"""Running many jobs at once, here or on a cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

import joblib

from kinekit.errors import KinekitError
from kinekit.files.children import end_with_parent

_T = TypeVar("_T")


@dataclass(frozen=True)
class Workers:
    """`scheduler` is the address of a Dask cluster. Without one, this computer's cores do the work."""

    scheduler: str | None = None
    on_progress: Callable[[int, int], None] = field(default=lambda done, total: None)

    def map(self, function: Callable[..., _T], shared: object, jobs: Sequence[tuple[object, ...]]) -> list[_T]:
        """`function(shared, *job)` for each job."""
        results: list[_T] = []
        self.on_progress(0, len(jobs))
        with self._backend(shared):
            count = -1 if len(jobs) > 1 else 1
            parallel = joblib.Parallel(
                count, return_as="generator", initializer=end_with_parent, initargs=(os.getpid(),)
            )
            for result in parallel(joblib.delayed(function)(shared, *job) for job in jobs):
                results.append(result)
                self.on_progress(len(results), len(jobs))
        return results

    @contextmanager
    def _backend(self, shared: object) -> Iterator[None]:
        if not self.scheduler:
            yield
            return
        try:
            from distributed import Client

            client = Client(self.scheduler, timeout=5)  # type: ignore[no-untyped-call]
        except ImportError:
            raise KinekitError("--scheduler needs Dask. Install kinekit with its `dask` extra.") from None
        except (OSError, ValueError):
            raise KinekitError(f"No Dask scheduler answers at {self.scheduler}. Check the address.") from None
        with client, joblib.parallel_config(backend="dask", scatter=[shared]):
            yield
