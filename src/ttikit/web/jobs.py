"""One tab's work for one visitor: done off the event loop, and dropped as soon as the inputs change."""

import asyncio
import logging
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from shiny import Session, reactive, render
from starlette.exceptions import HTTPException

from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.core.result import Result
from ttikit.reading import files
from ttikit.reading.parser_process import Allowance, parsing_within
from ttikit.report import exports, output
from ttikit.report.html import render_answer, render_sections
from ttikit.report.pages.dispatch import page_for
from ttikit.scenario.schema import Scenario
from ttikit.web import limits, words
from ttikit.web.actions import in_thread
from ttikit.web.forms import Form
from ttikit.web.uploads import Uploads

T = TypeVar("T")
Update = dict[str, Any]
# Under each file control's name, its files' names and content.
UploadGroups = dict[str, dict[str, bytes]]
_PROGRESS_SECONDS = 0.15
_BUSY = "Your earlier files are still being read. Try again in a moment."
_FAULT = "Something went wrong in ttikit. The terminal that runs it has the details."


class _SupersededError(Exception):
    pass


class Job(progress.Listener):
    """One answer to one state of the form. `results` and `scenario` are what its download buttons give."""

    def __init__(self, send: Callable[[Update], None]) -> None:
        self._send = send
        self.superseded = threading.Event()
        self.results: dict[str, Result] = {}
        self.scenario: Scenario | None = None
        self.problem: InputError | None = None
        self._deadline, self._next_report = time.monotonic() + limits.JOB_SECONDS, 0.0
        self._label: str | None = None

    def check(self, pause: float = 0) -> None:
        if self.superseded.wait(pause):
            raise _SupersededError
        if time.monotonic() > self._deadline:
            raise InputError(f"This took over {limits.JOB_SECONDS} seconds. Ask for less, or use the command line.")

    def advance(self, label: str, done: int, total: int) -> None:
        self.check()
        self._label = self._label or label
        if label == self._label and time.monotonic() > self._next_report:
            self._next_report = time.monotonic() + _PROGRESS_SECONDS
            self._send({"progress": done / max(total, 1)})

    def finish(self, label: str) -> None:
        if label == self._label:
            self._label = None

    def restart_clock(self) -> None:
        self._deadline = time.monotonic() + limits.JOB_SECONDS

    def announce(self, message: str) -> None:
        self._deadline += limits.JOB_SECONDS  # Compiling is not the visitor's work.
        self._send({"status": message})


class Tab:
    """Runs `work` on each state of the form that the browser sends, and sends back its updates.

    A tab that is `sharing` another reads its uploads too. That one must be `first`, so that its form is never older.
    """

    def __init__(
        self,
        name: str,
        session: Session,
        uploads: Uploads,
        work: Callable[[Form, Job], Iterator[Update]],
        first: bool = False,
        sharing: "Tab | None" = None,
    ) -> None:
        self.name, self._session, self._work = name, session, work
        self._receivers, self._actions = uploads.receivers, uploads.actions
        self._loop = asyncio.get_running_loop()
        self.job = Job(lambda _: None)
        self.form: Form = {}
        self.groups: UploadGroups = {}
        self._sharing = sharing
        # One job at a time, so that a visitor cannot pile up threads.
        self._turn = asyncio.Lock()
        self._tasks: set[asyncio.Task[None]] = set()
        session.on_ended(lambda: self.job.superseded.set())

        @reactive.effect(priority=int(first))
        def _start() -> None:
            sent = session.input[f"{name}_form"]()
            self.form = _form_in(sent)
            self.job.superseded.set()
            self.job = Job(lambda update: self.send(update | {"request": sent["request"]}))
            task = asyncio.create_task(self._run(self.job, self.form, self.uploads))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    @property
    def uploads(self) -> dict[str, bytes]:
        return merged(self.groups) | (self._sharing.uploads if self._sharing else {})

    def send(self, update: Update) -> None:
        """Safe to call from any thread."""
        message = self._session.send_custom_message("ttikit", update | {"tab": self.name})
        asyncio.run_coroutine_threadsafe(message, self._loop)

    async def _run(self, job: Job, form: Form, uploads: Mapping[str, bytes]) -> None:
        async with self._turn:
            await in_thread(partial(self._run_in_thread, job, form, uploads))

    @contextmanager
    def confined(
        self, failed: Callable[[InputError], None], uploads: Mapping[str, bytes] | None = None, job: Job | None = None
    ) -> Iterator[None]:
        """For all work on what a visitor sent: only their uploads exist, and an error goes to `failed`, not Shiny."""
        check = job.check if job else self._check_visitor
        allowance = Allowance(limits.READ_SECONDS, limits.READ_MEMORY_BYTES, check, limits.READ_ROWS, limits.READ_CELLS)
        try:
            with files.only(self.uploads if uploads is None else uploads), parsing_within(allowance):
                yield
        except _SupersededError:
            pass
        except InputError as error:
            failed(error)
        except Exception:
            logging.getLogger("ttikit").exception("The %s tab failed", self.name)
            failed(InputError(_FAULT))

    def _check_visitor(self) -> None:
        if self._actions.visitor_left.is_set():
            raise _SupersededError

    def _run_in_thread(self, job: Job, form: Form, uploads: Mapping[str, bytes]) -> None:
        def failed(error: InputError) -> None:
            job.problem = error
            reason, whole = words.without_keys(error.reason), words.without_keys(str(error))
            job._send({"problem": {"key": error.key, "reason": reason, "whole": whole}})

        with self.confined(failed, uploads, job), progress.reporting_to(job):
            job.check()
            for update in self._work(form, job):
                job.check()
                job._send(update)
                if "waiting" in update:
                    return
            job._send({"done": True})

    def on_upload(self, name: str, use: Callable[[list[str]], Update], folder: str = "") -> None:
        """Keep an upload in place of the last, and send the update that `use` makes from its names."""

        def keep(received: dict[str, bytes]) -> None:
            earlier = self.groups

            def failed(error: InputError) -> None:
                self.groups = earlier
                self.send({"upload": {"name": name, "problem": str(error)}})

            prefix = f"{folder}/" if folder and len(received) > 1 else ""
            # Replaced, never changed, since other threads read it.
            self.groups = earlier | {name: {prefix + label: content for label, content in received.items()}}
            with self.confined(failed):
                self.send(use(list(self.groups[name])) | {"upload": {"name": name, "problem": ""}})

        def receive(received: dict[str, bytes]) -> None:
            if not self._actions.start(partial(keep, received)):
                self.send({"upload": {"name": name, "problem": _BUSY}})

        self._receivers[name] = receive

    def on_press(self, name: str, act: Callable[[Form], None]) -> None:
        """A button. It sends the form as it stands, which may be newer than the one being worked on."""

        def press(form: Form) -> None:
            with self.confined(lambda error: self.send({"notice": words.without_keys(str(error))})):
                act(form)

        @reactive.effect
        def _pressed() -> None:
            if not self._actions.start(partial(press, _form_in(self._session.input[f"{name}_pressed"]()))):
                self.send({"notice": _BUSY})

    def result(self, which: str) -> Result:
        if which not in self.job.results:
            raise InputError("There is no result to download yet.")
        return self.job.results[which]

    def offer(self, name: str, filename: str, find: Callable[[], T], write: Callable[[T], str | bytes]) -> None:
        """A download. `find` can still refuse, as the reply has not begun. On the event loop, it may read no file."""

        def refuse(error: InputError) -> None:
            raise HTTPException(409, str(error))

        async def content(found: T, uploads: Mapping[str, bytes]) -> AsyncIterator[str | bytes]:
            with files.only(uploads):
                written = await in_thread(partial(write, found))
            yield written

        # Never a string, which Shiny would take as the path of a file to send.
        def download() -> AsyncIterator[str | bytes]:
            with self.confined(refuse, {}):
                found = find()
            return content(found, self.uploads)

        self._session.output(id=name)(render.download_button(filename=filename)(download))

    def offer_result(self, which: str, brief: bool = False) -> None:
        """Downloads for `job.results[which]`: its report, its data, and perhaps its one-page brief."""
        result = partial(self.result, which)
        self.offer(f"{which}_report", f"ttikit-{which}.html", result, output.as_report)
        self.offer(f"{which}_data", f"ttikit-{which}.xlsx", result, exports.workbook_bytes)
        if brief:
            self.offer(f"{which}_brief", f"ttikit-{which}-brief.html", result, output.as_brief)


def merged(groups: UploadGroups) -> dict[str, bytes]:
    return {name: content for group in groups.values() for name, content in group.items()}


def _form_in(sent: Mapping[str, Any]) -> Form:
    return {key: text.strip() for key, text in sent["values"].items()}


def show(name: str, result: Result, job: Job) -> Iterator[Update]:
    """A result's whole page, with its answer first."""
    job.results[name] = result
    yield {"regions": {"answer": render_answer(page_for(result, brief=True), result)}}
    yield {"regions": {"details": render_sections(page_for(result).sections)}}


def seed_from(form: Form) -> int:
    text = form.get("seed") or "1"
    if not text.isascii() or not text.isdecimal() or len(text) > 15:
        raise InputError("Give a whole number, such as 1.", "seed")
    return int(text)
