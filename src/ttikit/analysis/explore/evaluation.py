"""Running many points, here or on a Dask cluster, with the same result either way."""

import pickle
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from itertools import groupby, islice
from typing import Any, NamedTuple

from ttikit.analysis.explore.checkpoint import Record
from ttikit.analysis.explore.points import Points
from ttikit.analysis.explore.subject import FAILURES, Subject
from ttikit.core import progress
from ttikit.core.errors import InputError, missing_extra
from ttikit.core.result import Result
from ttikit.core.version import __version__
from ttikit.reading import files

_TASK_SECONDS = 0.5
_TASKS_PER_THREAD = 3


class _Batch(NamedTuple):
    """Points that are solved together, by index. Only those `wanted` are recorded."""

    changes: dict[int, Mapping[str, Any]]
    wanted: list[int]


def _batches(subject: Subject, points: Points, todo: Sequence[int]) -> Iterator[_Batch]:
    """A point always has the same neighbours, so that not even its rounding depends on a resume or a cluster."""
    size = subject.batch_size
    for number, wanted in groupby(todo, lambda index: index // size):
        indices = range(number * size, min((number + 1) * size, len(points)))
        yield _Batch({index: points[index] for index in indices}, list(wanted))


def _records(subject: Subject, batches: Iterable[_Batch]) -> Iterator[Record]:
    for changes, wanted in batches:
        runs = dict(zip(changes, subject.runs_at(list(changes.values())), strict=True))
        yield from (evaluate_point(runs[index], index) for index in wanted)


def evaluate_point(run: Callable[[], Result], index: int) -> Record:
    """A point that fails is recorded with its cause, so that the rest can go on."""
    try:
        result = run()
    except InputError as error:
        return {"index": index, "error": str(error)}
    except FAILURES as error:
        return {"index": index, "error": f"{type(error).__name__}: {error}"}
    record = {
        "summary": result.summary,
        "intervals": result.intervals,
        "notes": result.notes,
        "warnings": result.warnings,
    }
    return {"index": index} | {name: part for name, part in record.items() if part}


def evaluate_points(subject: Subject, points: Points, todo: Sequence[int], scheduler: Any) -> Iterator[Record]:
    """A record for each index in `todo`, in the order they finish."""
    if scheduler is None:
        yield from _records(subject, _batches(subject, points, todo))
    elif todo:
        with _client(scheduler) as client:
            yield from _on_cluster(client, subject, points, todo)


@contextmanager
def _client(scheduler: Any) -> Iterator[Any]:
    if not isinstance(scheduler, str):
        if not hasattr(scheduler, "submit"):
            raise InputError("must be an address, such as tcp://127.0.0.1:8786, or a Dask client.", "scheduler")
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("cluster", "A Dask scheduler") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}", "scheduler") from None
    with client:
        yield client


def _require_ttikit(client: Any) -> None:
    """Asked with a function of Python's own, since none of ours can be sent to a machine that lacks them."""
    lacking = [
        f"the Dask worker at {at}"
        for at, found in client.run(find_spec, "ttikit", on_error="ignore").items()
        if not found
    ]
    if not client.run_on_scheduler(find_spec, "ttikit"):
        lacking.append("the Dask scheduler")
    if lacking:
        more = f" and {len(lacking) - 1} more" if lacking[1:] else ""
        raise InputError(
            f"ttikit is not installed on {lacking[0]}{more}. The scheduler and every worker need it: "
            f"pip install 'ttikit[cluster]=={__version__}'"
        )


def _unpack(version: str, job: bytes) -> Any:
    if version != __version__:
        raise InputError(f"a worker has ttikit {__version__}, and this machine {version}. Install the same on both.")
    return pickle.loads(job)  # Made a moment ago by the client, like any Dask task.


def _run_task(job: tuple[Subject, dict[str, bytes]], batches: list[_Batch]) -> tuple[list[Record], float]:
    subject, copies = job
    start = time.perf_counter()
    with files.only(copies):
        records = list(_records(subject, batches))
    return records, (time.perf_counter() - start) / len(batches)


def _on_cluster(client: Any, subject: Subject, points: Points, todo: Sequence[int]) -> Iterator[Record]:
    from distributed import KilledWorker, as_completed

    _require_ttikit(client)
    # A task, unlike scattered data, is made again if the worker that holds it dies.
    packed = pickle.dumps((subject, subject.files_needed(points.possible_files())))
    job = client.submit(_unpack, __version__, packed, pure=False)
    if not client.nthreads():
        progress.announce("Waiting for a Dask worker to join the scheduler.")
    batches, running, sent, size = _batches(subject, points, todo), as_completed(loop=client.loop), 0, 1
    while sent < len(todo) or not running.is_empty():
        room = _TASKS_PER_THREAD * max(sum(client.nthreads().values()), 1)
        while sent < len(todo) and running.count() < room:
            task = list(islice(batches, size))
            running.add(client.submit(_run_task, job, task, pure=False))
            sent += sum(len(batch.wanted) for batch in task)
        try:
            records, seconds_each = next(running).result()
        except (KilledWorker, OSError, CancelledError, ImportError) as error:
            with suppress(OSError, CancelledError, RuntimeError):
                _require_ttikit(client)  # A worker may have joined since.
            raise InputError(f"the cluster failed: {error} Finished points are kept in any checkpoint.") from None
        # Big enough to hide the scheduler's overhead, and small enough that a lost task costs little.
        even_share = (len(todo) - sent) // (room * subject.batch_size) + 1
        size = max(1, min(int(_TASK_SECONDS / seconds_each), 4 * size, even_share))
        yield from records
