"""The page and folder for `reproduce`."""

import codecs
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ttikit.analysis.reproduction import Found, figure_names, publications, reproduced
from ttikit.analysis.studies.catalogue import STUDIES
from ttikit.core import wording
from ttikit.core.atomic_files import atomically, check_writable, write_csv, write_text
from ttikit.core.errors import InputError
from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.models.interface import Reproduction
from ttikit.report.exports import csv_text
from ttikit.report.html import render_page
from ttikit.report.layout import Grid, Page, Section, grid_of, model_name
from ttikit.report.pages import studies
from ttikit.report.pages.agreement import comparison_grid, tally

if TYPE_CHECKING:
    import pandas as pd

_TITLE = "The publications beside ttikit"
_HEADERS = {name: name.capitalize() for name in ("source", "quantity", "published", "ours", "difference", "tolerance")}
_OUR_CSV_HEADERS = (
    b"model,source,quantity,published,ours,difference,tolerance,agrees,note",
    b"model,source,quantity,published,ours,difference,tolerance,agrees,note,ours_from,basis",
    b"change,quantity,ours_from,study,before,after",
    b"study_input,value,status",
    b"panel,series,x_label,x,y",
    b"panel,series,x_label,x,y,lower,upper",
)


def reproduction_page(result: Result, found: Found | None = None) -> Page:
    """Without `found`, the page has the comparisons but no figures."""
    table, found = result.tables["comparison"], found or {}
    is_outside = table["model"].isin(list(STUDIES))
    rebuilt, outside = table[~is_outside], table[is_outside]
    lead, overviews, sections = [], [], []
    if len(rebuilt):
        lead.append(
            f"{rebuilt['agrees'].sum()} of {len(rebuilt)} published figures agree with ours, within the stated "
            "tolerance." + (" Those are from the papers whose models ttikit rebuilds." if len(outside) else "")
        )
        overviews.append(_overview(rebuilt))
    if len(outside):
        lead.append(studies.lead(outside))
        overviews.append(studies.overview(outside))
    for name, rows in table.groupby("model", sort=False):
        each = found.get(name)
        figures = each.figures if each else ()
        if name in STUDIES:
            sections += studies.sections(STUDIES[name], rows, result.tables[f"{name}-checks"], figures)
            continue
        model, notes = registry.get(name), each.notes if isinstance(each, Reproduction) else ()
        sections.append(Section(model.title, [model.source, *notes], grids=[comparison_grid(rows, _HEADERS)]))
        if figures:
            sections.append(Section(f"{model.title}: the figures, redrawn from our results", charts=figures))
    return Page(_TITLE, lead, [*overviews, *sections])


def _overview(table: "pd.DataFrame") -> Section:
    counts = [[model_name(name), *tally(rows)] for name, rows in table.groupby("model", sort=False)]
    grids = [Grid(["Model", "Comparisons", "Agree", "Differ"], counts, [False, True, True, True])]
    differing = table[~table["agrees"]]
    if len(differing):
        headers = {key: key.capitalize() for key in ("model", "quantity", "published", "ours", "note")}
        grids.append(grid_of(differing, "Where we differ", {"model": model_name}, headers))
    return Section("Overview", grids=grids, brief=True)


def reproduce_into(
    folder: Path, model: str | None, seed: int | None, threads: int | None
) -> tuple[Result, Callable[[], None]]:
    """The result, and a function that saves it. Only ttikit's own earlier output may be replaced."""
    names = publications(model)
    figures = [f"{name}-{figure}" for name in names for figure in figure_names(name)]
    paths = [folder / name for name in ("index.html", "comparison.csv")]
    paths += [folder / f"{figure}{suffix}" for figure in figures for suffix in (".csv", ".png")]
    paths += [folder / f"{name}-{table}.csv" for name in names if name in STUDIES for table in ("checks", "inputs")]
    for path in paths:
        check_writable(path)
    if others := [path.name for path in paths if not _is_free_or_ours(path)]:
        raise InputError(
            f"{folder} holds {wording.listing(others)}, which ttikit did not write and would replace. "
            "Choose another folder, or move them first."
        )
    result, found = reproduced(model, seed, threads)
    return result, lambda: _write_folder(folder, result, found)


def _is_free_or_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(2000)
    except OSError as error:
        return isinstance(error, FileNotFoundError)
    if path.suffix == ".html":
        return f"<title>{_TITLE}</title>".encode() in head
    if path.suffix == ".csv":
        return head.removeprefix(codecs.BOM_UTF8).partition(b"\n")[0] in _OUR_CSV_HEADERS
    # A figure that does not name ttikit is known by its data.
    data = path.with_suffix(".csv")
    return b"Software\0ttikit" in head or (b"Software\0Matplotlib" in head and data.exists() and _is_free_or_ours(data))


def _write_folder(folder: Path, result: Result, found: Found) -> None:
    """`index.html`, a CSV for each table, and a PNG for each figure."""
    from ttikit.report.plots import render

    for name, table in result.tables.items():
        write_csv(folder / f"{name}.csv", csv_text(table))
    for name, reproduction in found.items():
        for chart in reproduction.figures:
            with atomically(folder / f"{name}-{chart.name}.png") as draft:
                draft.write_bytes(render(chart, "png"))
    write_text(folder / "index.html", render_page(reproduction_page(result, found), result))
