"""Where a result goes: to stdout, and to files."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Annotated, ClassVar

import typer

from ttikit.cli.messages import clock, counting_seconds, tell
from ttikit.cli.options import Format, FormatOption
from ttikit.core.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

    from ttikit.core.result import Result


def quoted(path: PurePath) -> str:
    """A path for a suggested command. Every shell takes double quotes, and Windows' own takes no others."""
    text = str(path)
    if os.sep == "/" and re.search(r'["$`!\\]', text):
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./:\\-]+", text) else f'"{text}"'


def _console() -> "Console":
    from rich.console import Console

    return Console(width=shutil.get_terminal_size((120, 24)).columns)


def _print_data(text: str) -> None:
    """Data for a file or another program is UTF-8, since a code page would lose letters."""
    if hasattr(sys.stdout, "reconfigure") and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    print(text, end="")


@dataclass(frozen=True)
class Destination:
    """Where a result goes. Made before the work starts, so that a bad name costs no time."""

    form: FormatOption = Format.table
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also save as .csv, .json, .xlsx or .parquet, or draw .png, .svg or .pdf."),
    ] = None
    report: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write a self-contained report.")] = None
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which table to print, or to save as CSV or Parquet.")
    ] = None

    figure: Annotated[str | None, typer.Option(metavar="NAME", help="Which chart to save as a picture.")] = None
    brief: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Also write one page to hand over.")] = None

    _is_fit: ClassVar[bool] = False

    @cached_property
    def _printed(self) -> set[str]:
        """Lines and warnings that are not to be printed again."""
        return set()

    @property
    def _paths(self) -> list[Path]:
        return list(filter(None, (self.output, self.report, self.brief)))

    def __post_init__(self) -> None:
        if self.table and self.form is Format.json and not self.output:
            raise InputError("--table does not apply to JSON, which holds every table.")
        if self._paths or self.figure:
            self._check_files()

    def _check_files(self) -> None:
        from ttikit.core.atomic_files import check_writable
        from ttikit.reading.overwrite_guard import same_file
        from ttikit.report.output import PICTURE_SUFFIXES, checked_suffix

        for what, page in (("report", self.report), ("brief", self.brief)):
            if page and page.suffix.lower() != ".html":
                raise InputError(f"the {what}'s name must end in .html, not {page}.")
        if self.figure and not (self.output and self.output.suffix.lower() in PICTURE_SUFFIXES):
            raise InputError("--figure needs an --output that ends in .png, .svg or .pdf.")
        if self.brief and any(same_file(self.brief, other) for other in self._paths[:-1]):
            raise InputError(f"the brief needs a file of its own, not {self.brief}.")
        for path in self._paths:
            checked_suffix(path, self._is_fit)
            check_writable(path)
        if (
            self.output
            and self.report
            and self.output.suffix.lower() != ".html"
            and same_file(self.output, self.report)
        ):
            raise InputError(f"{self.output} and {self.report} are one file. Give each its own.")

    def deliver(self, work: Callable[[], "Result"], checkpoint: Path | None = None) -> "Result":
        """`work` reads all its inputs itself, so that any that would be saved over is refused."""
        from ttikit.reading import overwrite_guard

        if checkpoint and any(
            path and overwrite_guard.same_file(checkpoint, path) for path in (self.output, self.report)
        ):
            raise InputError("the checkpoint needs a file of its own.")
        with overwrite_guard.saving_to(*self._paths, checkpoint), counting_seconds():
            result = work()
            overwrite_guard.refuse_any_clash()
        from ttikit.report import exports, output  # Not sooner, since a preview needs none of the other pages.

        if self.table:
            exports.one_table(result, self.table)
        saves = []
        for path in self._paths:
            table = self.table if output.holds_one_table(path) else None
            figure = self.figure if path is self.output else None
            saves.append((str(path), partial(result.save, path, table, figure=figure, brief=path is self.brief)))
        self.save_and_show(result, saves)
        return result

    @property
    def preview(self) -> Callable[["Result"], None] | None:
        """What prints the lead model's answer while the cross-checks run, if an answer is to be printed."""
        return self._preview if self.form is Format.table and not self.table else None

    def _preview(self, result: "Result") -> None:
        from ttikit.report import layout, terminal
        from ttikit.report.pages.programmes.answer import early_lead

        if lines := early_lead(result):
            page = layout.Page(result.parameters["name"], lines, [])
            # Files are saved even if nobody is reading. Rich meets a closed pipe by exiting.
            with suppress(OSError, SystemExit), clock.wiped():
                self._warn(result)
                terminal.print_lead(_console(), page)
                sys.stdout.flush()
                self._printed.update([page.title, *page.lead])

    def _warn(self, result: "Result") -> None:
        for warning in result.warnings:
            if warning not in self._printed:
                tell(f"Warning: {warning}")
                self._printed.add(warning)

    def save_and_show(self, result: "Result", saves: Sequence[tuple[str, Callable[[], None]]]) -> None:
        """Saving comes first, in case nobody is reading; its errors come last, so that the result is not lost."""
        self._warn(result)
        written, problems = [], []
        for name, save in saves:
            try:
                with counting_seconds():
                    save()
                written.append(name)
            except InputError as error:
                problems.append(str(error))
        self._show(result)
        sys.stdout.flush()
        for name in written:
            tell(f"Wrote {name}")
        if problems:
            raise InputError(" ".join(problems))

    def _show(self, result: "Result") -> None:
        from ttikit.report import exports

        if self.form is Format.json:
            _print_data(result.to_json() + "\n")
        elif self.form is Format.csv:
            _print_data(exports.csv_text(exports.one_table(result, self.table)))
            for note in result.notes:
                tell(f"Note: {note}")
        else:
            self._print(result)

    def _print(self, result: "Result") -> None:
        from ttikit.report import exports, layout, terminal
        from ttikit.report.pages import dispatch

        if self.table:
            grid = layout.grid_of(exports.one_table(result, self.table))
            page = layout.Page(self.table, (), [layout.Section("", grids=[grid], brief=True)])
        else:
            page = dispatch.page_for(result, brief=True)
        terminal.print_page(_console(), page, result, self._printed)


@dataclass(frozen=True)
class FitDestination(Destination):
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the scenario as .toml, or the result as .json or .xlsx.")
    ] = None

    _is_fit: ClassVar[bool] = True
