"""A visitor's uploads and button presses, done in the order they came and away from the event loop."""

import asyncio
import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from shiny import Session

T = TypeVar("T")

_MOST_WAITING = 16
# The loop's own pool may have only five threads, which one visitor's tabs could fill.
_THREADS = ThreadPoolExecutor(64)


async def in_thread(work: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_THREADS, contextvars.copy_context().run, work)


class Actions:
    def __init__(self, session: Session) -> None:
        self.visitor_left = threading.Event()
        self._turn = asyncio.Lock()
        self._tasks: set[asyncio.Task[None]] = set()
        session.on_ended(self.visitor_left.set)

    def start(self, act: Callable[[], None]) -> bool:
        """False if too many are waiting already."""
        if len(self._tasks) >= _MOST_WAITING:
            return False
        task = asyncio.create_task(self._in_turn(act))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
        return True

    async def _in_turn(self, act: Callable[[], None]) -> None:
        async with self._turn:
            if not self.visitor_left.is_set():
                await in_thread(act)
