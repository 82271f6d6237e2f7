"""The page and folder for `reproduce`."""

from collections.abc import Mapping
from pathlib import Path

from ttikit.core.result import Result
from ttikit.core.writing import atomically, write_text
from ttikit.models import registry
from ttikit.models.interface import Reproduction
from ttikit.report.html import render_page
from ttikit.report.page import Grid, Page, Section, grid_of
from ttikit.report.tables import csv_text

_HEADERS = {name: name.capitalize() for name in ("source", "quantity", "published", "ours", "difference", "tolerance")}


def reproduction_page(result: Result, found: Mapping[str, Reproduction] | None = None) -> Page:
    """Without `found`, the page has the comparisons but no figures."""
    table = result.tables["comparison"]
    counts, sections = [], []
    for name, rows in table.groupby("model", sort=False):
        model, reproduction = registry.get(name), (found or {}).get(name, Reproduction((), ()))
        counts.append([name, str(len(rows)), str(rows["agrees"].sum()), str((~rows["agrees"]).sum())])
        headers = _HEADERS | {"agrees": "Agrees"} | ({"note": "Note"} if rows["note"].any() else {})
        marked = frozenset(at for at, agrees in enumerate(rows["agrees"]) if not agrees)
        grid = grid_of(rows, formats={"difference": _signed}, headers=headers, marked=marked, limit=len(rows))
        sections.append(Section(model.title, [model.source, *reproduction.notes], grids=[grid]))
        if reproduction.figures:
            sections.append(
                Section(f"{model.title}: the figures, redrawn from our results", charts=reproduction.figures)
            )
    grids = [Grid(["Model", "Comparisons", "Agree", "Differ"], counts, [False, True, True, True])]
    differing = table[~table["agrees"]]
    if len(differing):
        headers = {key: key.capitalize() for key in ("model", "quantity", "published", "ours", "note")}
        grids.append(grid_of(differing, "Where we differ", headers=headers))
    lead = f"{table['agrees'].sum()} of {len(table)} published figures agree with ours, within the stated tolerance."
    return Page("The publications beside ttikit", [lead], [Section("Overview", grids=grids, brief=True), *sections])


def _signed(value: float) -> str:
    return f"{value:+,.0f}" if abs(value) >= 100 else f"{round(value, 7):+z.2g}"


def write_folder(folder: Path, result: Result, found: Mapping[str, Reproduction]) -> None:
    """`index.html`, a CSV for each table, and a PNG for each figure."""
    from ttikit.report.drawing import render

    for name, table in result.tables.items():
        write_text(folder / f"{name}.csv", csv_text(table))
    for name, reproduction in found.items():
        for chart in reproduction.figures:
            with atomically(folder / f"{name}-{chart.name}.png") as draft:
                draft.write_bytes(render(chart, "png"))
    write_text(folder / "index.html", render_page(reproduction_page(result, found), result))
