"""Progress on long work. The library only reports it; the command line and the web page show it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from ttikit.core.context import set_within


class Listener:
    """Hears nothing. A subclass shows progress, and may raise from `advance` to cancel the work."""

    def advance(self, label: str, done: int, total: int) -> None:
        pass

    def finish(self, label: str) -> None:
        pass

    def announce(self, message: str) -> None:
        pass


_SILENT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_SILENT)


def reporting_to(listener: Listener) -> AbstractContextManager[None]:
    return set_within(_listener, listener)


def current_listener() -> Listener:
    return _listener.get()


@contextmanager
def task(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each amount of work done."""
    listener, done = _listener.get(), 0

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        listener.advance(label, done, total)

    try:
        advance(0)
        yield advance
    finally:
        listener.finish(label)


def announce(message: str) -> None:
    _listener.get().announce(message)
