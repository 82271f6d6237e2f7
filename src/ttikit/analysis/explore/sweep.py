"""One model or scenario at many parameter values."""

import hashlib
import json
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from ttikit.analysis.assess.assumptions import merged_notes
from ttikit.analysis.assess.selection import LEAD, RISK_MODELS
from ttikit.analysis.description import leaves
from ttikit.analysis.explore.checkpoint import Checkpoint, Record, stored_inputs
from ttikit.analysis.explore.corrections import correction_warnings
from ttikit.analysis.explore.evaluation import evaluate_points
from ttikit.analysis.explore.points import Points, points_from
from ttikit.analysis.explore.subject import Subject, outputs_of
from ttikit.analysis.runner import ParameterSource
from ttikit.core import progress
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import plain
from ttikit.core.result import Result
from ttikit.scenario.file_text import toml_value
from ttikit.scenario.schema import Scenario
from ttikit.scenario.scope import OUT_OF_SCOPE

_PATIENCE_SECONDS, _LONG_SECONDS = 2.0, 10.0
_MOST_MESSAGES = 10


class Collected:
    """Records as columns, so that a point costs only its numbers."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.columns: dict[str, np.ndarray] = {}
        self.errors: dict[int, str] = {}
        self.messages: dict[str, dict[str, None]] = {"notes": {}, "warnings": {}}

    def add(self, record: Record) -> None:
        index, values = record["index"], dict(record.get("summary", {}))
        for name, (lower, upper) in record.get("intervals", {}).items():
            values |= {f"{name}_lower": lower, f"{name}_upper": upper}
        for name, value in values.items():
            if name not in self.columns:
                self.columns[name] = np.full(self.size, np.nan)
            self.columns[name][index] = np.nan if value is None else value
        if "error" in record:
            self.errors[index] = record["error"]
        for kind, seen in self.messages.items():
            seen.update(dict.fromkeys(record.get(kind, ())))

    def first(self, kind: str) -> list[str]:
        """In an order that does not depend on which point finished first."""
        found = sorted(self.messages[kind], key=lambda text: (not text.startswith(OUT_OF_SCOPE), text))
        more = [f"{len(found) - _MOST_MESSAGES:,} more {kind} are not shown."] * (len(found) > _MOST_MESSAGES)
        return found[:_MOST_MESSAGES] + more


def _advice(subject: Subject) -> str:
    """How to make a slow sweep of assessments fast."""
    if subject.models is None or not isinstance(subject.parameters, Scenario) or subject.risk_only:
        return ""
    steps = ["--models renewal leaves out the cross-checks and clusters"] * any(
        name in RISK_MODELS for name in subject.models
    )
    steps += ["--set uncertainty=none leaves out R's interval"] * bool(subject.draws and subject.parameters.uncertainty)
    return f"This can be far faster, with the same R: {' and '.join(steps)}." if steps else ""


def collect(subject: Subject, points: Points, scheduler: Any, checkpoint: Checkpoint | None = None) -> Collected:
    collected, done = Collected(len(points)), checkpoint.done if checkpoint else {}
    todo = [index for index in range(len(points)) if index not in done]
    if done:
        progress.announce(f"Resuming: {len(done):,} of {len(points):,} points are done.")
    with (
        progress.task("Points", len(points)) as advance,
        checkpoint.appending() if checkpoint else nullcontext() as store,
    ):
        advance(len(done))
        while done:
            collected.add(done.popitem()[1])
        advice, started = _advice(subject), time.monotonic()
        for count, record in enumerate(evaluate_points(subject, points, todo, scheduler), 1):
            spent = time.monotonic() - started
            if advice and spent > _PATIENCE_SECONDS and spent / count * (len(todo) - count) > _LONG_SECONDS:
                progress.announce(advice)
                advice = ""
            if store:
                store(record)
            collected.add(record)
            advance(1)
    return collected


def sweep(
    model: str,
    vary: Mapping[str, Sequence[Any] | str] | None = None,
    parameters: ParameterSource = None,
    *,
    points: Any = None,
    presets: Iterable[str] = (),
    models: Iterable[str] | str | None = None,
    of: str | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Result:
    """Run at every combination of some values.

    Args:
        model: "assess", or one model's name.
        vary: Each key's values: a list, or text such as "0:1:11" for 11 steps from 0 to 1.
        parameters: Where to start: a scenario or the model's parameters, as an object, a mapping or a file. By default,
            the defaults.
        points: A table with a column for each key and a row for each point: a file, a data frame or a list of mappings.
            Each row is crossed with `vary`.
        presets: Names of the model's presets, beneath `parameters`.
        models: Which models assess a scenario, as a list or "a,b". By default all; "renewal" gives the answer alone, at
            once.
        of: The output to chart.
        checkpoint: A file that keeps finished points. Run again with it to resume.
        scheduler: A Dask address or client, to share the work.
        seed: Fixes whatever is simulated. Without one, it is drawn and recorded.
        threads: How many to use; all cores by default. The numbers do not depend on it.

    Returns:
        A `Result`, whose table `sweep` has a row for each point. A point that fails has its `error` there.

    Example:
        >>> vary = {"programme.test_uptake": [0.4, 0.8], "programme.tracing_delay": "0:2:3"}
        >>> len(ttikit.sweep("assess", vary, models="renewal").tables["sweep"])
        6
    """
    subject = Subject.of(model, parameters, presets, models, seed, threads)
    grid, output = points_from(subject, vary, points), subject.output(of)
    subject.refuse_to_overwrite(grid.possible_files())
    store = None
    if checkpoint is not None:
        if subject.models is not None:
            subject = _as_it_began(subject, stored_inputs(checkpoint), models is not None)
        store = Checkpoint(checkpoint, _identity(subject, grid), len(grid), subject.seed, seed is not None)
        subject = subject.with_seed(store.seed)
        store.warnings += correction_warnings(store.version, subject, grid, store.done)
    collected = collect(subject, grid, scheduler, store)
    failed = collected.errors
    if len(failed) == len(grid):
        if store:
            store.path.unlink()  # It holds only this error, and would block the corrected sweep.
        raise InputError(f"every point failed. The first: {failed[0]}")
    warnings = [*grid.warnings, *collected.first("warnings")]
    if subject.median_of_all:
        warnings.append(
            "This sweep began with the median of all its models as the headline, and keeps it throughout. That misses "
            "most policies; for the renewal model's answer, start again with a new checkpoint."
        )
    warnings += store.warnings if store else ()
    if failed:
        warnings.insert(0, f"{len(failed):,} of {len(grid):,} points failed. The first: {failed[min(failed)]}")
    return Result(
        "sweep",
        subject.inputs() | {"keys": grid.keys(), "vary": grid.axes, "of": output},
        {"points": len(grid), "failed": len(failed)},
        tables={"sweep": _table(subject, grid, collected)},
        seed=subject.seed,
        notes=[*grid.notes, *merged_notes(collected.first("notes"))],
        warnings=warnings,
    )


def _as_it_began(subject: Subject, stored: Mapping[str, Any], models_given: bool) -> Subject:
    """An `assess` checkpoint that names no headline has the median of all, and by default had no renewal model."""
    if stored.get("model") != "assess" or "headline" in stored:
        return subject
    models = subject.models if models_given else tuple(name for name in subject.models or () if name != LEAD)
    return replace(subject, models=models, median_of_all=True)


def _identity(subject: Subject, points: Points) -> dict[str, Any]:
    """Only what the user gave, so that a later release with more parameters can still resume."""

    def digest(content: bytes) -> str:
        return hashlib.sha256(content).hexdigest()

    return {
        "model": subject.model,
        "models": subject.models,
        "parameters": plain(subject.parameters, only_given=True),
        "points": digest(json.dumps([points.rows, points.axes], default=str).encode()),
        "files": sorted(map(digest, subject.files_named(points.possible_files()).values())),
    } | ({} if subject.models is None or subject.median_of_all else {"headline": "complete models"})


def output_column(name: str, keys: Iterable[str]) -> str:
    """A few names, such as r_base, are both a parameter and an output."""
    return f"{name}_output" if name in keys else name


def _in_force(subject: Subject, point: Mapping[str, Any]) -> dict[str, Any]:
    """What a point's blanks stood for."""
    try:
        return {key: value for key, _, value in leaves(subject.changed(point))}
    except InputError:
        return {}


def _table(subject: Subject, points: Points, collected: Collected) -> dict[str, Any]:
    keys, repeats = points.keys(), len(points) // len(points.rows)
    columns: dict[str, Any] = {key: [] for key in keys}
    for index in range(len(points)):
        point = points[index]
        if len(point) < len(keys):
            point = _in_force(subject, point) | point
        for key in keys:
            columns[key].append(point.get(key))
    for key, values in columns.items():
        if not all(isinstance(value, int | float | None) for value in values):
            columns[key] = [value if isinstance(value, str | None) else toml_value(value) for value in values]
    names = [name + end for name in outputs_of(subject.model) for end in ("", "_lower", "_upper")]
    columns |= {output_column(name, keys): collected.columns[name] for name in names if name in collected.columns}
    columns["error"] = [collected.errors.get(index) for index in range(len(points))]
    labels = {name + "_label" * (name in columns): np.repeat(cells, repeats) for name, cells in points.labels.items()}
    return labels | columns
