"""The page for a period table: where every row went, and what came out."""

from typing import TYPE_CHECKING

from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.report.layout import Grid, Page, Section, assumptions, grid_of

if TYPE_CHECKING:
    import pandas as pd

_GROUPS = {
    "Cases": {
        "symptomatic_pcr_cases": "Symptomatic PCR",
        "asymptomatic_pcr_cases": "Asymptomatic PCR",
        "lfd_confirmed_cases": "Confirmed LFD",
        "lfd_unconfirmed_cases": "Unconfirmed LFD",
    },
    "Contacts": {
        "household_contacts": "Household",
        "non_household_contacts": "Non-household",
        "app_contacts": "App",
        "school_contacts": "School",
    },
}


def periods_page(result: Result) -> Page:
    table, accounting = result.tables["periods"], result.tables["accounting"]
    label, count = result.parameters.get("source"), table.period_start.nunique()
    regions = f" in {table.region.nunique():,} regions" if "region" in table else ""
    lead = (
        f"{accounting['rows'].sum():,.0f} rows became {count:,} period{'s' * (count > 1)}{regions}, "
        f"from {table.period_start.min():%Y-%m-%d} to {table.period_end.max():%Y-%m-%d}."
    )
    sections = [
        Section("Where every row went", grids=[_accounting_grid(accounting)], brief=True),
        Section(
            "Periods", charts=_charts(table, label), grids=[grid_of(table.drop(columns="source", errors="ignore"))]
        ),
        assumptions(result.parameters, "Config"),
    ]
    return Page(f"Period table: {label}" if label else "Period table", [lead], sections)


def _accounting_grid(accounting: "pd.DataFrame") -> Grid:
    rows: list[list[str]] = []
    totals = set()
    for source, part in accounting.groupby("source", sort=False):
        totals.add(len(rows))
        rows.append([source, "read", f"{part['rows'].sum():,}"])
        rows += [["", fate, f"{count:,}"] for fate, count in zip(part["fate"], part["rows"], strict=True)]
    return Grid(["Source", "Fate", "Rows"], rows, [False, False, True], marked=frozenset(totals))


def _charts(table: "pd.DataFrame", label: str | None) -> list[Chart]:
    totals = table.groupby("period_start").sum(numeric_only=True)
    days = totals.index.to_numpy()
    panels = []
    for title, names in _GROUPS.items():
        if series := [Series(words, days, totals[name].to_numpy()) for name, words in names.items() if name in totals]:
            panels.append(Panel(series, "Start of period", "People", title, "stacked-columns"))
    caption = f"People counted in each period. {label or ''}".strip()
    return [Chart("counts", "Cases and contacts", panels, caption)] if panels else []
