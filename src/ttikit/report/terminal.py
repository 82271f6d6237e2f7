"""A page's brief form, as text."""

import re
from collections.abc import Container

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ttikit.core.result import Result
from ttikit.report.layout import Grid, Page

_MAX_ROWS = 120
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain_text(words: str, style: str = "") -> Text:
    """Users' text is never markup, and never a terminal escape."""
    return Text(_CONTROLS.sub("?", words), style=style)


def print_lead(console: Console, page: Page, printed: Container[str] = ()) -> None:
    for place, line in enumerate([page.title, *page.lead]):
        if line not in printed:
            console.print(plain_text(line, "" if place else "bold"))


def print_page(console: Console, page: Page, result: Result, printed: Container[str] = ()) -> None:
    print_lead(console, page, printed)
    for section in page.sections:
        for grid in section.grids if section.brief else ():
            _print_grid(console, grid)
    if result.notes or result.seed is not None:
        console.print()
    for note in [*result.notes, *([] if result.seed is None else [f"Seed {result.seed}."])]:
        console.print(plain_text(note, "dim"))


def _print_grid(console: Console, grid: Grid) -> None:
    console.print()
    if grid.caption:
        console.print(plain_text(grid.caption, "bold"))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = grid.rows[:_MAX_ROWS]
    for at, (header, numeric) in enumerate(zip(grid.headers, grid.numeric, strict=True)):
        # A name or number that is cut or folded cannot be copied.
        longest = max(len(word) for text in (header, *(row[at] for row in rows)) for word in [*text.split(), ""])
        justify = "right" if numeric else "left"
        table.add_column(plain_text(header), justify=justify, overflow="fold", min_width=min(longest, 40))  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*map(plain_text, row))
    console.print(table, crop=False)
    hidden = grid.omitted + len(grid.rows) - len(rows)
    if hidden:
        console.print(f"… and {hidden:,} more rows. Save the result, or use --format csv, to see them all.")
