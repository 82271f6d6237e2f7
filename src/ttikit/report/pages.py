"""The page for any result."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ttikit.core.result import Result
from ttikit.models import registry
from ttikit.report.assessment import assessment_page
from ttikit.report.page import Grid, Page, Section, grid_of, summary_grid
from ttikit.report.periods import periods_page
from ttikit.report.reproduction import reproduction_page
from ttikit.scenario.saving import toml_value

_LONGEST_VALUE = 200


def page_for(result: Result) -> Page:
    return _PAGES.get(result.model, _model_page)(result)


def _model_page(result: Result) -> Page:
    model = registry.get(result.model)
    grids = [summary_grid(result, model.outputs, model.interval)]
    if model.main_table:
        grids.append(grid_of(result.tables[model.main_table], model.tables[model.main_table]))
    sections = [
        Section("Results", grids=grids, brief=True),
        Section("Charts", charts=model.charts(result)),
        Section("Assumptions", grids=[parameters_grid(result.parameters)]),
        Section("Limits", bullets=model.limits),
        Section("Source", [model.source]),
    ]
    return Page(model.title, model.headline(result), sections)


def parameters_grid(parameters: Mapping[str, Any]) -> Grid:
    def rows(values: Mapping[str, Any], prefix: str) -> Iterator[list[str]]:
        for key, value in values.items():
            if isinstance(value, Mapping) and "family" not in value:
                yield from rows(value, f"{prefix}{key}.")
            elif value not in (None, ""):
                text = value if isinstance(value, str) else toml_value(value)
                yield [prefix + key, text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"]

    return Grid(["Parameter", "Value"], list(rows(parameters, "")), [False, False])


def _description_page(result: Result) -> Page:
    grids = [grid_of(table, name.capitalize()) for name, table in result.tables.items()]
    return Page(result.parameters["topic"] or "Models", (), [Section("Reference", grids=grids, brief=True)])


_PAGES: dict[str, Callable[[Result], Page]] = {
    "assess": assessment_page,
    "describe": _description_page,
    "periods": lambda result: periods_page(result, parameters_grid(result.parameters)),
    "reproduce": reproduction_page,
}
