"""The page for any result."""

from collections.abc import Callable
from dataclasses import replace

from ttikit.core.errors import InputError
from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.report.layout import Page, Section, assumptions, grid_of, summary_grid
from ttikit.report.pages import cautions
from ttikit.report.pages.decisions import sensitivity_page, solve_page
from ttikit.report.pages.fit import fit_page
from ttikit.report.pages.periods import periods_page
from ttikit.report.pages.programmes.assessment import assessment_page
from ttikit.report.pages.programmes.comparison import comparison_page
from ttikit.report.pages.reproduction import reproduction_page
from ttikit.report.pages.sweeps import sweep_page
from ttikit.scenario.provenance import ASSUMED_R


def page_for(result: Result, brief: bool = False) -> Page:
    """A `brief` page may leave out what the terminal does not show, some of which takes time to work out."""
    page = _page_for(result, brief)
    return replace(page, lead=[*cautions.on_scope(result), *page.lead])


def _page_for(result: Result, brief: bool) -> Page:
    if result.model == "assess":
        return assessment_page(result, brief)
    if result.model in registry.NAMES:
        return _model_page(result, brief)
    if result.model not in _PAGES:
        raise InputError(f"this release has no page for a '{result.model}' result. Upgrade ttikit.")
    return _PAGES[result.model](result)


def _model_page(result: Result, brief: bool) -> Page:
    model = registry.get(result.model)
    grids = [summary_grid(result, model.outputs, model.interval)]
    if model.main_table:
        grids.append(grid_of(result.tables[model.main_table], model.tables[model.main_table]))
    sections = [
        Section("Results", grids=grids, brief=True),
        Section("Charts", charts=() if brief else model.charts(result)),
        assumptions(result.parameters),
        Section("Limits", bullets=model.limits),
        Section("Source", [model.source]),
    ]
    title = model.title
    if result.model == "canna":
        from ttikit.models.canna.presentation import programme_name

        title = f"{model.title}: {programme_name(result)}"
    return Page(title, [*[ASSUMED_R] * (ASSUMED_R in result.notes), *model.headline(result)], sections)


def _description_page(result: Result) -> Page:
    grids = [grid_of(table, name.capitalize()) for name, table in result.tables.items()]
    return Page(result.parameters["topic"] or "Models", (), [Section("Reference", grids=grids, brief=True)])


_PAGES: dict[str, Callable[[Result], Page]] = {
    "compare": comparison_page,
    "describe": _description_page,
    "fit": fit_page,
    "periods": periods_page,
    "reproduce": reproduction_page,
    "sensitivity": sensitivity_page,
    "solve": solve_page,
    "sweep": sweep_page,
}
