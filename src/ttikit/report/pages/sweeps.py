"""The page for `sweep`."""

from dataclasses import replace
from functools import partial
from typing import Any

from ttikit.analysis.explore.subject import R_OUTPUTS, outputs_of
from ttikit.analysis.explore.sweep import output_column
from ttikit.core.charts import Chart, Panel, Series, Surface
from ttikit.core.result import Result
from ttikit.models.interface import Output
from ttikit.report.layout import Page, Section, assumptions, cell, grid_of, model_name, show
from ttikit.report.pages.cautions import on_assumed_r
from ttikit.scenario.labels import axis_label, is_share, label_of

_MOST_LINES = 8
_MOST_POINTS = 2000
_MOST_COLUMNS = 7


def sweep_page(result: Result) -> Page:
    asked, table = result.parameters, result.tables["sweep"]
    keys, outputs = asked["keys"], outputs_of(asked["model"])
    names = dict.fromkeys((asked["of"], *outputs))
    columns = {output_column(name, keys): outputs[name] for name in names if output_column(name, keys) in table}
    columns = {name: output for name, output in columns.items() if table[name].notna().any()}
    main = output_column(asked["of"], keys)
    lead, charts = [f"{len(table):,} points."], []
    if main in columns:
        lowest, highest = (table.loc[at] for at in (table[main].idxmin(), table[main].idxmax()))
        where = [
            ", ".join(f"{label_of(key, start=False)}: {_value(key, row[key])}" for key in keys)
            for row in (lowest.to_dict(), highest.to_dict())
        ]
        low, high = show(lowest[main], columns[main]), show(highest[main], columns[main])
        lead = [
            f"{columns[main].label}, over {len(table):,} points, runs from {low} ({where[0]}) to {high} ({where[1]})."
        ]
        charts = _charts(table, keys, list(asked["vary"]) == keys, columns)
    labels = list(table.columns[: table.columns.get_loc(keys[0])]) if keys else []
    shown = [
        *labels,
        *keys,
        *list(columns)[: max(_MOST_COLUMNS - len(keys), 1)],
        *["error"] * bool(result.summary["failed"]),
    ]
    headers = {
        name: columns[name].label if name in columns else name if name in labels else label_of(name) for name in shown
    }
    formats: dict[str, Any] = {key: partial(_value, key) for key in keys} | {
        name: partial(show, output=output) for name, output in columns.items()
    }
    grid = grid_of(table, formats=formats | {"error": lambda text: text or ""}, headers=headers)
    sections = [Section("Results", charts=charts, grids=[grid], brief=True), assumptions(asked["base"])]
    return Page(f"What if: {model_name(asked['model'])}", [*on_assumed_r(asked["base"]), *lead], sections)


def _value(key: str, value: Any) -> str:
    return f"{100 * value:.4g}%" if is_share(key) and isinstance(value, int | float) else cell(value)


def _charts(table: Any, keys: list[str], is_grid: bool, columns: dict[str, Output]) -> list[Chart]:
    main, output = next(iter(columns.items()))
    varied = [key for key in keys if table[key].nunique() > 1] or keys[:1]
    numeric = [key for key in varied if table[key].dtype.kind in "fi"]
    if is_grid and len(varied) == len(numeric) == 2:
        return [_heat_map(table, varied, main, output)]
    x = (numeric or varied)[0] if varied else None
    others = [key for key in varied if key != x]
    if x and (not others or (is_grid and len(others) == 1 and table[others[0]].nunique() <= _MOST_LINES)):
        rest = [name for name in list(columns)[1:] if table[name].max() > table[name].min() + 1e-9][:6]
        panels = [_lines(table, x, others, name, columns[name]) for name in (main, *rest)]
        caption = "Shading is the output's interval." if f"{main}_lower" in table else ""
        more = [Chart("other-outputs", "The other outputs", panels[1:], columns=min(len(rest), 2))] if rest else []
        return [
            Chart(
                "sweep",
                f"{output.label}, by {label_of(x, start=False)}",
                [replace(panels[0], title="", y_label=output.label)],
                caption,
            ),
            *more,
        ]
    sample = table.sample(min(len(table), _MOST_POINTS), random_state=0).sort_index()
    panels = [
        Panel(
            [Series("", _axis(sample[key]), sample[main], style="points")],
            label_of(key),
            output.label,
            percent_x=is_share(key),
            **_style(main, output),
        )
        for key in varied[:12]
    ]
    caption = f"Each dot is a point of the sweep; at most {_MOST_POINTS:,} are shown."
    return [
        Chart("sweep", f"{output.label}, by each input", panels, caption, min(len(panels), 2), share_y=True)
    ] * bool(panels)


def _axis(values: Any) -> Any:
    return values if values.dtype.kind in "fi" else [str(value)[-40:] for value in values]


def _style(name: str, output: Output) -> dict[str, Any]:
    return {"reference": 1 if name in R_OUTPUTS else None, "percent": output.kind == "share"}


def _lines(table: Any, x: str, by: list[str], name: str, output: Output) -> Panel:
    numeric, series = table[x].dtype.kind in "fi", []
    for value, rows in table.groupby(by[0], sort=False) if by else [(None, table)]:
        rows = rows.sort_values(x).iloc[:: len(rows) // _MOST_POINTS + 1] if numeric else rows.head(40)
        label = f"{label_of(by[0])}: {_value(by[0], value)}" if by else "Output"
        series.append(Series(label, _axis(rows[x]), rows[name], rows.get(f"{name}_lower"), rows.get(f"{name}_upper")))
    return Panel(
        series,
        axis_label(x),
        percent_x=is_share(x),
        title=output.label,
        kind="lines" if numeric else "columns",
        **_style(name, output),
    )


def _heat_map(table: Any, keys: list[str], main: str, output: Output) -> Chart:
    def matrix(name: str) -> Any:
        return table.pivot_table(name, index=keys[1], columns=keys[0], dropna=False)

    values, r = matrix(main), next((name for name in R_OUTPUTS if name in table), None)
    crosses = r is not None and table[r].min() < 1 < table[r].max()
    surface = Surface(
        values.columns,
        values.index,
        values.to_numpy(),
        output.label,
        matrix(r).to_numpy() if r and crosses else None,
        is_share(keys[1]),
    )
    panel = Panel(
        [],
        axis_label(keys[0]),
        axis_label(keys[1]),
        percent_x=is_share(keys[0]),
        percent=output.kind == "share",
        surface=surface,
    )
    caption = "The line is where R is 1." if crosses else "R does not cross 1 in this range." if r else ""
    return Chart(
        "sweep", f"{output.label}, by {label_of(keys[0], False)} and {label_of(keys[1], False)}", [panel], caption
    )
