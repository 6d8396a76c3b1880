"""Where jobs run: local processes, or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from tlctwin.models.errors import InputError
from tlctwin.support.crashes import require_memory
from tlctwin.tools.process import die_with_parent

from .jobs import Job
from .records import Record

WINDOW = 2000  # jobs that are handed over at a time
CONNECT_SECONDS = 10
POOL_MEGABYTES = 192  # of address space, with the stacks of its threads


def completed(executor: Executor, jobs: Iterable[Job]) -> Iterator[Record]:
    """Exactly one record for each job, as they finish."""
    waiting, running = iter(jobs), dict[Future[Record], Job]()
    while True:
        running |= {executor.submit(_run, job): job for job in islice(waiting, WINDOW - len(running))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            job = running.pop(future)
            if future.cancelled():
                raise InputError("The scheduler has gone. The results so far are saved: go on with --resume.")
            error = future.exception()
            yield job.lost(f"The worker was stopped, or failed: {error!r}") if error else future.result()


def _run(job: Job) -> Record:
    return job()


class Processes(ThreadPoolExecutor):
    """Each thread has a process of its own. In one shared pool, a process that dies would take every job with it."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._own = threading.local()
        self._workers: dict[ProcessPoolExecutor, int] = {}  # process numbers
        self._stopping = False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._relay, function, *arguments, **keywords)

    def stop(self) -> None:
        """End the jobs that are running, and their simulators."""
        self._stopping = True
        self.shutdown(wait=False, cancel_futures=True)
        for process in list(self._workers.values()):
            with suppress(ProcessLookupError):
                os.kill(process, signal.SIGTERM)
        self.shutdown()
        for pool in self._workers:
            pool.shutdown()

    def _relay(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        pool = getattr(self._own, "pool", None)
        if pool not in self._workers:
            pool = self._own.pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _become_worker)
            self._workers[pool] = pool.submit(os.getpid).result()
        try:
            return None if self._stopping else pool.submit(function, *arguments, **keywords).result()
        except BrokenProcessPool:
            del self._workers[pool]
            raise


def _become_worker() -> None:
    die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the run to handle
    signal.signal(signal.SIGTERM, _unwind)


def _unwind(*_: object) -> None:
    """An exception lets the job clean up. But Python ignores one in a finaliser, so an alarm backs it."""
    signal.alarm(2)
    sys.exit(1)


@contextmanager
def local(count: int | None) -> Iterator[Executor]:
    require_memory(POOL_MEGABYTES)
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    processes = Processes(count or cores or 1)
    try:
        yield processes
    finally:
        processes.stop()


@contextmanager
def cluster(address: str, tell: Callable[[str], None]) -> Iterator[Executor]:
    """Dask runs a job again if its worker dies."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. In tlctwin's clone, run: pip install '.[cluster]'") from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Give the address that `dask scheduler` printed."
        ) from None
    try:
        if not client.nthreads():
            tell(f"The scheduler at {address} has no workers yet; waiting for one.")
        yield client.get_executor(pure=False)
    finally:
        client.close()
