"""Parsing in a process of its own, for a server that others are using.

A thread cannot be stopped, holds up the rest while it is in a regular expression or in native code, and takes them
with it if it crashes. A process has a deadline and a memory limit, and is killed when it passes either.
"""

import math
import multiprocessing
import pickle
import selectors
import signal
import socket
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from ttikit.core.context import set_within
from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.limits import out_of_memory

T = TypeVar("T")

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Allowance:
    """What parsing one file may take. `check` is called while it runs, and may raise to stop it."""

    seconds: float
    memory_bytes: int
    check: Callable[[], None] = lambda: None
    # What comes back is worked on where there is no limit on memory.
    rows: float = math.inf
    cells: float = math.inf


_allowance: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


def parsing_within(allowance: Allowance) -> AbstractContextManager[None]:
    return set_within(_allowance, allowance)


def parse_file(parser: Callable[..., T], path: str, name: str, *more: Any, limit: int = files.MAX_FILE_BYTES) -> T:
    """`parser(content, name, *more)`: in another process inside `parsing_within`, and otherwise in this one."""
    allowance = _allowance.get()
    with suppress(MemoryError):
        if allowance is None:
            return parser(files.read_bytes(path, limit), name, *more)
        return _in_process(allowance, name, parser, (files.read_bytes(path, limit), name, *more))
    raise out_of_memory(name)


def table_allowed() -> tuple[float, float]:
    """The most rows and cells."""
    allowance = _allowance.get()
    return (allowance.rows, allowance.cells) if allowance else (math.inf, math.inf)


def _processes() -> Any:
    if sys.platform == "win32":
        return multiprocessing.get_context("spawn")
    # Each is a copy of one that has no threads and has already imported the readers.
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["ttikit.reading.reader", "ttikit.reading.documents"])
    return context


def _in_process(allowance: Allowance, name: str, parser: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    ours, theirs = socket.socketpair()
    with ours:
        with theirs:
            job = (theirs, allowance.seconds, allowance.memory_bytes, parser, arguments)
            process = _processes().Process(target=_answer, args=job, daemon=True)
            process.start()
        try:
            deadline = time.monotonic() + allowance.seconds
            with selectors.DefaultSelector() as waiting:
                waiting.register(ours, selectors.EVENT_READ)
                while not waiting.select(_POLL_SECONDS):
                    allowance.check()
                    if time.monotonic() > deadline:
                        raise TimeoutError
            ours.settimeout(allowance.seconds)
            # From our own process. Loading it as it arrives lets other threads run meanwhile.
            with ours.makefile("rb") as stream:
                outcome: T | Exception = pickle.load(stream)
        except TimeoutError:
            raise InputError(
                f"{name} took over {allowance.seconds:g} seconds to read. Save it as CSV, or use the command line."
            ) from None
        except (EOFError, OSError, pickle.UnpicklingError):
            raise InputError(f"{name} is damaged, or is too large for the memory available.") from None
        finally:
            process.kill()
            process.join()
            process.close()
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _answer(channel: socket.socket, seconds: float, memory: int, parser: Callable[..., Any], arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server.
    if sys.platform != "win32":
        import resource

        # It ends by itself if the server is killed, and a crash leaves no copy of the user's data.
        for kind, most in (
            (resource.RLIMIT_CPU, int(seconds) + 5),
            (resource.RLIMIT_CORE, 0),
            (resource.RLIMIT_DATA, memory),
        ):
            with suppress(ValueError, OSError):  # A lower limit is already in force, or the system has none.
                resource.setrlimit(kind, (most, most))
    try:
        outcome = parser(*arguments)
    except InputError as error:
        outcome = error
    except MemoryError:
        outcome = MemoryError()
    except Exception:
        outcome = RuntimeError(traceback.format_exc())
    with suppress(OSError, MemoryError), channel.makefile("wb") as stream:
        pickle.dump(outcome, stream, pickle.HIGHEST_PROTOCOL)
