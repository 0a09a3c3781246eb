"""Where per-area and per-file work runs: local threads, or a Dask cluster that shares the home.

A task is a module-level function of one picklable argument. It may write files under the home,
by rename, but never opens a database: the calling process stays the only writer.
"""

import pickle
import traceback
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from deltakw.support import terminal
from deltakw.support.errors import DeltakwError, plain_reason
from deltakw.support.messages import Message

Task = TypeVar("Task")
Result = TypeVar("Result")


class Executor(Protocol):
    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        """The results, in the order of the tasks."""


@dataclass(frozen=True)
class LocalThreads:
    """NumPy and Arrow release the interpreter lock, so threads use the cores without spawning."""

    threads: int = 2

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        pool = ThreadPoolExecutor(self.threads)
        try:
            yield from pool.map(work, tasks)
        finally:
            pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class DaskCluster:
    """The scheduler gives a dead worker's tasks to another; tasks are safe to repeat."""

    address: str
    wait_s: float = 30

    def map(self, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise DeltakwError(Message("home-no-dask")) from None
        try:
            client = Client(self.address, timeout=self.wait_s, set_as_default=False)
        except (OSError, ValueError) as error:
            said = Message("home-no-scheduler", address=self.address, detail=error)
            raise DeltakwError(said) from None
        with client:
            futures = [
                client.submit(_run_packed, pickle.dumps((work, task)), pure=False) for task in tasks
            ]
            for future in futures:
                while True:
                    try:
                        yield _unpacked(future.result(timeout=self.wait_s))
                        break
                    except KilledWorker as error:
                        raise DeltakwError(Message("home-workers-die", detail=error)) from None
                    except TimeoutError:
                        if future.done():
                            raise
                        if not client.nthreads():
                            message = Message("home-no-workers", address=self.address)
                            raise DeltakwError(message) from None


def _run_packed(packed: bytes) -> bytes:
    """A result or an error, as bytes. Dask's client hangs on a traceback it cannot load."""
    try:
        work, task = pickle.loads(packed)
        return pickle.dumps((work(task), None))
    except Exception as error:
        fault = RuntimeError(f"on a Dask worker: {traceback.format_exc(limit=-20)}")
        reason = plain_reason(error)
        return pickle.dumps((None, DeltakwError(reason) if reason else fault))


def _unpacked(packed: bytes) -> Any:
    result, error = pickle.loads(packed)
    if error:
        raise error
    return result


def run_all(
    executor: Executor,
    work: Callable[[Task], Result],
    tasks: Collection[Any],
    label: str,
    prepare: Callable[[Any], Task] = lambda task: task,
) -> Iterator[Result]:
    """`executor.map`, with progress on standard error.

    `prepare` makes each task here, where the database is, while those before it are running.
    """
    if tasks:
        yield from terminal.progress(label, len(tasks), executor.map(work, map(prepare, tasks)))
