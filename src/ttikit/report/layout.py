"""A result laid out for reading. The terminal, the HTML report and the web page all show this."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ttikit.core import wording
from ttikit.core.charts import Chart
from ttikit.core.result import Result, records
from ttikit.models.interface import Output
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.labels import label_of

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 200
_LONGEST_VALUE = 200


@dataclass(frozen=True)
class Grid:
    """A table of text. `marked` rows stand out; `omitted` rows did not fit."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    caption: str = ""
    marked: frozenset[int] = frozenset()
    omitted: int = 0


class KeyFigure(NamedTuple):
    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Section:
    """The terminal shows the grids of `brief` sections, and nothing of the others."""

    title: str
    paragraphs: Sequence[str] = ()
    charts: Sequence[Chart] = ()
    grids: Sequence[Grid] = ()
    bullets: Sequence[str] = ()
    brief: bool = False


@dataclass(frozen=True)
class Page:
    title: str
    lead: Sequence[str]
    sections: Sequence[Section]
    figures: Sequence[KeyFigure] = ()


_MODEL_NAMES = {
    "assess": "The assessment",
    "renewal": "Main model (renewal)",
    "outbreak": "Simulation (outbreak)",
    "delve": "DELVE 2020",
    "rum": "Rùm 2021",
    "kretzschmar": "Kretzschmar 2020",
    "davis": "Davis 2021",
    "canna": "Canna 2021",
}


def model_name(model: str) -> str:
    return _MODEL_NAMES.get(model, model)


def show(value: float | None, output: Output) -> str:
    if output.kind == "share":
        return wording.percent(value, 1)
    return wording.count(value) if output.kind == "count" else wording.decimal(value, 3)


def cell(value: Any) -> str:
    """Any table value, to about four significant figures."""
    if value is None:
        return wording.MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,.0f}" if 1000 <= abs(value) < math.inf else f"{round(value, 9):z.4g}"
    return str(value)


def grid_of(
    frame: "pd.DataFrame",
    caption: str = "",
    formats: Mapping[str, Callable[[Any], str]] | None = None,
    headers: Mapping[str, str] | None = None,
    marked: frozenset[int] = frozenset(),
    limit: int = MAX_ROWS,
) -> Grid:
    """`headers`, if given, picks the columns and names them."""
    frame = frame[list(headers)] if headers else frame
    rows = [[(formats or {}).get(key, cell)(v) for key, v in row.items()] for row in records(frame.head(limit))]
    numeric = [frame[column].dtype.kind in "fiu" for column in frame]
    names = list(headers.values()) if headers else list(frame.columns)
    return Grid(names, rows, numeric, caption, marked, len(frame) - len(rows))


def summary_grid(result: Result, outputs: Mapping[str, Output], interval: str = "95% interval") -> Grid:
    rows = []
    for name, value in result.summary.items():
        output = outputs.get(name, Output(name))
        row = [output.label, name, show(value, output)]
        if result.intervals:
            ends = [show(bound, output) for bound in result.intervals.get(name, ())]
            row.append(" to ".join(ends) if len(set(ends)) > 1 else "")
        rows.append(row)
    headers = ["Output", "Key", "Value", *([interval] if result.intervals else [])]
    return Grid(headers, rows, [False, False, True, True][: len(headers)])


def flattened(parameters: Mapping[str, Any], prefix: str = "") -> dict[str, str]:
    """Each dotted key that has a value, with the value as text."""
    found: dict[str, str] = {}
    for key, value in parameters.items():
        if prefix + key == "provenance":  # It describes the other values, and is none itself.
            continue
        if isinstance(value, Mapping) and "family" not in value:
            found |= flattened(value, f"{prefix}{key}.")
        elif value not in (None, ""):
            text = value if isinstance(value, str) else toml_value(value)
            found[prefix + key] = text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"
    return found


def assumptions(parameters: Mapping[str, Any], title: str = "Assumptions") -> Section:
    rows = [(label_of(key), value, key) for key, value in flattened(parameters).items()]
    return Section(title, grids=[Grid(["Input", "Value", "Key"], rows, [False] * 3)])
