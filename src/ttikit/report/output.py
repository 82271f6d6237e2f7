"""Printing and saving a result."""

import io
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from rich.console import Console

from ttikit.analysis.fit.scenario_file import save_scenario
from ttikit.core.atomic_files import atomically, write_csv, write_text
from ttikit.core.charts import Chart
from ttikit.core.code_pages import fitted
from ttikit.core.errors import InputError
from ttikit.core.result import Result
from ttikit.report import exports, html
from ttikit.report.pages.dispatch import page_for
from ttikit.report.pages.programmes.one_page import brief_for
from ttikit.report.terminal import print_page

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".html", ".json", ".xlsx", ".csv", ".parquet", ".png", ".svg", ".pdf")
PICTURE_SUFFIXES = SUFFIXES[-3:]
ONE_TABLE_SUFFIXES = (".csv", ".parquet")


def as_text(result: Result) -> str:
    text = io.StringIO()
    print_page(
        Console(file=text, width=100, force_jupyter=False, color_system=None), page_for(result, brief=True), result
    )
    lines = [*text.getvalue().splitlines(), *(f"Warning: {warning}" for warning in result.warnings)]
    # This is what print(result) shows, which must not raise where the output is not Unicode.
    return fitted("\n".join(line.rstrip() for line in lines), getattr(sys.stdout, "encoding", None) or "utf-8")


def as_html_fragment(result: Result) -> str:
    return html.render_notebook(page_for(result, brief=True), result)


def as_report(result: Result) -> str:
    return html.render_page(page_for(result), result)


def as_brief(result: Result) -> str:
    return html.render_one_page(brief_for(result), result)


def charts_of(result: Result) -> dict[str, Chart]:
    return {chart.name: chart for section in page_for(result).sections for chart in section.charts}


def chart_of(result: Result, name: str | None) -> Chart:
    """Unnamed, it is the report's first."""
    charts = charts_of(result)
    if not charts:
        raise InputError("this result has no figure.")
    if name is not None and name not in charts:
        raise InputError(f"this result has no figure '{name}'. Choose from: {', '.join(charts)}.")
    return charts[name or next(iter(charts))]


def figure_of(result: Result, name: str | None) -> "Figure":
    from ttikit.report.plots import titled_figure

    return titled_figure(chart_of(result, name))


def checked_suffix(path: str | os.PathLike[str], is_fit: bool = False) -> str:
    """Only a fit has a scenario to save."""
    suffix, allowed = Path(path).suffix.lower(), (".toml",) * is_fit + SUFFIXES
    if suffix not in allowed:
        raise InputError(f"cannot write {path}: the name must end in {', '.join(allowed)}.")
    return suffix


def holds_one_table(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in ONE_TABLE_SUFFIXES


def save(
    result: Result,
    path: str | os.PathLike[str],
    table: str | None = None,
    figure: str | None = None,
    brief: bool = False,
) -> None:
    suffix = checked_suffix(path, result.model == "fit")
    if table is not None and suffix not in ONE_TABLE_SUFFIXES:
        raise InputError(f"a {suffix} file holds no single table; only .csv and .parquet take one table.")
    if figure is not None and suffix not in PICTURE_SUFFIXES:
        raise InputError(f"a {suffix} file is no picture; only .png, .svg and .pdf take one figure.")
    if brief and suffix != ".html":
        raise InputError(f"a brief's name must end in .html, not {path}. Print it from a browser for a PDF.")
    if suffix == ".html":
        write_text(path, as_brief(result) if brief else as_report(result))
    elif suffix in PICTURE_SUFFIXES:
        from ttikit.report.plots import render

        picture = render(chart_of(result, figure), suffix[1:], titled=True)
        with atomically(path) as draft:
            draft.write_bytes(picture)
    elif suffix == ".toml":
        save_scenario(result, path)
    elif suffix == ".json":
        write_text(path, result.to_json() + "\n")
    elif suffix == ".csv":
        write_csv(path, exports.csv_text(exports.one_table(result, table)))
    else:
        with atomically(path) as draft:
            if suffix == ".xlsx":
                draft.write_bytes(exports.workbook_bytes(result))
            else:
                exports.write_parquet(exports.one_table(result, table), draft)
