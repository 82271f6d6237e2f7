import threading
import time
from contextvars import copy_context

import pytest

from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.core.simulation.background import in_background
from ttikit.core.simulation.threads import in_chunks
from ttikit.reading import files


@pytest.fixture(autouse=True)
def no_thread_is_left_behind():
    before = set(threading.enumerate())
    yield
    assert set(threading.enumerate()) <= before


class Recorder(progress.Listener):
    def __init__(self):
        self.heard = []

    def advance(self, label, done, total):
        self.heard.append(label)

    def announce(self, message):
        self.heard.append(message)


def endless(started):
    with progress.task("endless", 1) as advance:
        started.set()
        while True:
            advance(0)
            time.sleep(0.001)


@pytest.mark.parametrize("threads", [1, 2])
def test_one_thread_means_the_callers_own(threads):
    with in_background(threading.current_thread, threads) as result:
        assert (result() is threading.current_thread()) == (threads == 1)


def test_the_work_may_read_only_what_the_caller_may():
    with files.only({}), in_background(lambda: files.read_bytes(__file__, 10**6), 2) as result:  # noqa: SIM117
        with pytest.raises(InputError):
            result()


@pytest.mark.parametrize("error", [KeyboardInterrupt(), InputError("wrong")])
def test_the_callers_error_stops_the_work(error):
    started = threading.Event()
    with pytest.raises(type(error)), in_background(lambda: endless(started), 2):
        assert started.wait(60)
        raise error


def test_the_listener_hears_the_work_only_while_the_caller_waits_and_can_cancel_it():
    class Cancelling(Recorder):
        def advance(self, label, done, total):
            super().advance(label, done, total)
            raise InputError("too long")

    started, listener = threading.Event(), Cancelling()
    with progress.reporting_to(listener), in_background(lambda: endless(started), 2) as result:
        assert started.wait(60)
        assert not listener.heard
        with pytest.raises(InputError, match="too long"):
            result()


def test_compiling_is_left_to_the_callers_thread_and_announced_once():
    def compile_kernel():
        progress.announce("Compiling")
        return threading.current_thread()

    listener = Recorder()
    with progress.reporting_to(listener), in_background(compile_kernel, 2) as result:
        assert result() is threading.current_thread()
    assert listener.heard == ["Compiling"]


def test_work_that_was_deferred_can_run_afterwards():
    def deferred():
        progress.announce("Compiling")
        return list(in_chunks(lambda start, stop: start, 2, 1, 2, "chunks"))

    listener = Recorder()
    with progress.reporting_to(listener), in_background(copy_context, 2) as result:
        context = result()
    assert context.run(deferred) == [0, 1]
    assert set(listener.heard) == {"Compiling", "chunks"}


def test_the_caller_keeps_a_core_until_it_waits():
    entered, both = threading.Semaphore(0), threading.Barrier(2, timeout=60)

    def chunk(start, stop):
        if stop > start:
            entered.release()
            both.wait()
        return start

    with in_background(lambda: list(in_chunks(chunk, 2, 1, 2, "chunks")), 2) as result:
        first, second = entered.acquire(timeout=60), entered.acquire(timeout=0.05)
        assert result() == [0, 1]
    assert (first, second) == (True, False)
