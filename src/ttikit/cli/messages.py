"""Messages and progress, on stderr."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ttikit.core.progress import Listener

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_QUIET_SECONDS = 2.0
_LOG_SECONDS = 10.0
_TICK_SECONDS = 0.5


class _Clock:
    """One line that counts seconds, for work that cannot say how far along it is. Anything else wipes it."""

    def __init__(self) -> None:
        self._lock, self._shown, self.paused = threading.RLock(), 0, False

    def tick(self, seconds: float) -> None:
        with self._lock:
            if not self.paused:
                line = f"Working: {seconds:.0f} s"
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
                self._shown = len(line)

    @contextmanager
    def wiped(self) -> Iterator[None]:
        with self._lock:
            if self._shown:
                print(f"\r{' ' * self._shown}\r", end="", file=sys.stderr, flush=True)
            self._shown = 0
            yield


clock = _Clock()


@contextmanager
def counting_seconds() -> Iterator[None]:
    """On a terminal, show that slow work has not stalled."""
    started, done = time.monotonic(), threading.Event()

    def count() -> None:
        pause = _QUIET_SECONDS
        while not done.wait(pause):
            clock.tick(time.monotonic() - started)
            pause = _TICK_SECONDS

    ticker = threading.Thread(target=count if sys.stderr.isatty() else None, daemon=True)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
        with clock.wiped():
            pass


def tell(message: str) -> None:
    printable = "".join(c if c.isprintable() or c == "\n" else "?" for c in message)
    with clock.wiped():
        print(printable, file=sys.stderr, flush=True)


class TerminalProgress(Listener):
    """A bar for the outermost task once it has run a while; in a log, a line now and then."""

    def __init__(self) -> None:
        self._label: str | None = None
        self._next_update = 0.0
        self._bar: tuple[Progress, TaskID] | None = None

    def advance(self, label: str, done: int, total: int) -> None:
        now = time.monotonic()
        if self._label is None:
            self._label, self._next_update = label, now + _QUIET_SECONDS
        if label != self._label or now < self._next_update or done == total:
            return
        if not sys.stderr.isatty():
            tell(f"{label}: {done:,} of {total:,}")
            self._next_update = now + _LOG_SECONDS
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress

            bar = Progress(console=Console(stderr=True), transient=True)
            with clock.wiped():
                clock.paused = True
            bar.start()
            self._bar = bar, bar.add_task(label, total=total)
        self._bar[0].update(self._bar[1], completed=done)

    def finish(self, label: str) -> None:
        if label == self._label:
            self.close()

    def close(self) -> None:
        if self._bar:
            self._bar[0].stop()
        self._label = self._bar = None
        clock.paused = False

    def announce(self, message: str) -> None:
        tell(message)
