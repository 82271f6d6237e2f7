"""Seeds and threads. Work is cut into chunks that do not depend on the number of threads."""

import os
import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar, copy_context
from numbers import Integral
from typing import Generic, TypeVar

from ttikit.core import progress
from ttikit.core.context import set_within
from ttikit.core.errors import InputError

T = TypeVar("T")

# JSON readers that hold numbers as doubles keep every whole number up to this.
MAX_SEED = 2**53 - 1
MAX_THREADS = 1024
_SCRATCH_BYTES = 4_000_000_000
_cores: ContextVar[threading.Semaphore | None] = ContextVar("cores", default=None)


def _whole(value: object, key: str, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"must be a whole number from {low} to {high:,}, not {value!r}.", key)
    return int(value)


def checked_seed(seed: int | None) -> int | None:
    return None if seed is None else _whole(seed, "seed", 0, MAX_SEED)


def seed_or_new(seed: int | None) -> int:
    return secrets.randbelow(10**9) if seed is None else _whole(seed, "seed", 0, MAX_SEED)


def thread_count(threads: int | None) -> int:
    if threads is not None:
        return _whole(threads, "threads", 1, MAX_THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads_within_memory(threads: int | None, bytes_each: float) -> int:
    """Fewer threads where each needs a lot of scratch space. Results do not depend on their number."""
    return max(min(thread_count(threads), int(_SCRATCH_BYTES / bytes_each)), 1)


def sharing_cores(cores: threading.Semaphore) -> AbstractContextManager[None]:
    """Within this, each chunk of `in_chunks` holds one of `cores` while it runs."""
    return set_within(_cores, cores)


class PerThread(Generic[T]):
    """One scratch object for each thread that asks, so that chunks need not allocate their own."""

    def __init__(self, make: Callable[[], T]) -> None:
        self._make = make
        self.made: dict[int, T] = {}

    def get(self) -> T:
        thread = threading.get_ident()
        if thread not in self.made:
            self.made[thread] = self._make()
        return self.made[thread]


def in_chunks(work: Callable[[int, int], T], total: int, size: int, threads: int | None, label: str) -> Iterator[T]:
    """Yield `work(start, stop)` for each chunk of `range(total)`, in order.

    Few chunks are in flight at once, which keeps memory flat and lets Ctrl-C stop promptly.
    """
    workers, core = thread_count(threads), _cores.get() or nullcontext()

    def on_a_core(start: int, stop: int) -> T:
        with core:
            return work(start, stop)

    work(0, 0)  # Any compiling then happens in this thread, where Ctrl-C can stop it.
    pending: deque[tuple[int, Future[T]]] = deque()
    pool = ThreadPoolExecutor(workers)
    try:
        with progress.task(label, total) as advance:
            for start in range(0, total, size):
                stop = min(start + size, total)
                pending.append((stop - start, pool.submit(copy_context().run, on_a_core, start, stop)))
                while pending and (stop == total or len(pending) > 3 * workers):
                    amount, future = pending.popleft()
                    yield future.result()
                    advance(amount)
    finally:
        pool.shutdown(cancel_futures=True)
