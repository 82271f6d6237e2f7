"""The papers' figures beside ours."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ttikit.analysis.studies.catalogue import STUDIES
from ttikit.analysis.studies.study import Findings, Row
from ttikit.core.charts import Chart
from ttikit.core.errors import InputError, suggest
from ttikit.core.result import Result, TableSource
from ttikit.core.simulation.threads import seed_or_new, thread_count
from ttikit.models import registry
from ttikit.models.interface import Reproduction

Found = Mapping[str, Reproduction | Findings]


def publications(name: str | None) -> list[str]:
    """The one named, or every model that has a publication and then every outside study."""
    if name in STUDIES or (name in registry.NAMES and registry.get(name).reproduce):
        return [name]
    if name in registry.NAMES:
        raise InputError(
            f"{name} is ttikit's own model, so it has no publication to reproduce. "
            f"Name an outside study instead: {', '.join(STUDIES)}."
        )
    names = [each for each in registry.NAMES if registry.get(each).reproduce] + list(STUDIES)
    if name:
        raise InputError(f"unknown model or study '{name}'. {suggest(str(name), names)}")
    return names


def figure_names(name: str) -> list[str]:
    return [STUDIES[name].figure] if name in STUDIES else list(registry.get(name).figures)


def reproduced(model: str | None, seed: int | None, threads: int | None) -> tuple[Result, Found]:
    seed, threads = seed_or_new(seed), thread_count(threads)
    runs = {
        name: STUDIES[name].run if name in STUDIES else registry.get(name).reproduce for name in publications(model)
    }
    found = {name: run(seed, threads) for name, run in runs.items() if run}
    return as_result(found, seed), found


def as_result(found: Found, seed: int) -> Result:
    """Table `comparison` has every figure compared. Each chart's data, and each study's checks, have their own."""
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
            "ours_from": ours_from,
            "basis": basis,
        }
        for name, each in found.items()
        for item, ours_from, basis in (
            each.rows if isinstance(each, Findings) else [Row(item, name) for item in each.comparisons]
        )
    ]
    tables: dict[str, TableSource] = {"comparison": rows}
    for name, each in found.items():
        tables |= {f"{name}-{chart.name}": _chart_data(chart) for chart in each.figures}
        if isinstance(each, Findings):
            tables[f"{name}-checks"] = [check._asdict() for check in each.checks]
            tables[f"{name}-inputs"] = [item._asdict() for item in STUDIES[name].inputs]
    outside = [row for row in rows if row["model"] in STUDIES]
    summary = {
        "comparisons": len(rows),
        "differing": sum(not row["agrees"] for row in rows),
        "outside_comparisons": len(outside),
        "outside_differing": sum(not row["agrees"] for row in outside),
    }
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
