"""The papers' figures beside ours."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ttikit.core.charts import Chart
from ttikit.core.errors import InputError
from ttikit.core.result import Result, TableSource
from ttikit.models import registry
from ttikit.models.interface import Reproduction


def reproductions(model: str | None, seed: int, threads: int | None) -> dict[str, Reproduction]:
    """One model's, or those of every model that has a publication."""
    found = {}
    for name in [model] if model else registry.NAMES:
        reproduce = registry.get(name).reproduce
        if reproduce:
            found[name] = reproduce(seed, threads)
        elif model:
            raise InputError(f"{model} is ttikit's own model, so it has no publication to reproduce.")
    return found


def as_result(found: Mapping[str, Reproduction], seed: int) -> Result:
    """Table `comparison` has every published figure; each chart's data has a table of its own."""
    rows = [
        {
            "model": name,
            "source": item.source,
            "quantity": item.quantity,
            "published": float(item.published),
            "ours": float(item.ours),
            "difference": item.ours - item.published,
            "tolerance": float(item.tolerance),
            "agrees": bool(abs(item.ours - item.published) <= item.tolerance),
            "note": item.note,
        }
        for name, reproduction in found.items()
        for item in reproduction.comparisons
    ]
    tables: dict[str, TableSource] = {"comparison": rows}
    for name, reproduction in found.items():
        tables |= {f"{name}-{chart.name}": _chart_data(chart) for chart in reproduction.figures}
    summary = {"comparisons": len(rows), "differing": sum(not row["agrees"] for row in rows)}
    return Result("reproduce", {"models": list(found)}, summary, tables=tables, seed=seed)


def _chart_data(chart: Chart) -> TableSource:
    import pandas as pd

    parts = []
    for panel in chart.panels:
        for series in panel.series:
            columns: dict[str, Any] = {"panel": panel.title, "series": series.label, "x_label": panel.x_label}
            for name in ("x", "y", "lower", "upper"):
                if getattr(series, name) is not None:
                    columns[name] = np.asarray(getattr(series, name))
            parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)
