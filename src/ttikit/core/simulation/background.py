"""Simulating in the background while the caller works in Python. Kernels release the GIL, so the two overlap."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

from ttikit.core import progress
from ttikit.core.simulation.threads import sharing_cores

T = TypeVar("T")

# On Windows, Ctrl-C cannot interrupt a wait.
_WAIT_SECONDS = 0.1


class _StoppedError(Exception):
    pass


class _Relay(progress.Listener):
    """Passes progress on only while the caller waits, so that a listener never hears two threads at once."""

    def __init__(self) -> None:
        self.listener, self.cancelled, self.in_background = progress.Listener(), False, True

    def advance(self, label: str, done: int, total: int) -> None:
        if self.cancelled:
            raise _StoppedError
        self.listener.advance(label, done, total)

    def finish(self, label: str) -> None:
        self.listener.finish(label)

    def announce(self, message: str) -> None:
        # A simulator announces that it must compile, which holds the GIL and which only Ctrl-C can stop.
        if self.in_background:
            raise _StoppedError
        self.listener.announce(message)


@contextmanager
def in_background(work: Callable[[], T], threads: int) -> Iterator[Callable[[], T]]:
    """Start `work`, and yield a function that waits for its result. Leaving the block stops it and joins its thread.

    The caller counts as one of the `threads` until it waits. With only one, or if a simulator has to be compiled,
    that function does the work itself, from the start.
    """
    if threads == 1:
        yield work
        return
    relay, cores = _Relay(), threading.Semaphore(threads - 1)

    def relayed() -> T:
        with progress.reporting_to(relay), sharing_cores(cores):
            return work()

    def result() -> T:
        relay.listener = progress.current_listener()
        cores.release()
        while not future.done():
            wait([future], _WAIT_SECONDS)
        relay.in_background = False  # A result's deferred tables keep the context, and so this listener.
        return work() if isinstance(future.exception(), _StoppedError) else future.result()

    with ThreadPoolExecutor(1) as pool:
        try:
            future = pool.submit(copy_context().run, relayed)
            yield result
        finally:
            relay.cancelled = relay.in_background
