"""The points of a sweep: rows of a table, crossed with a grid."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from ttikit.analysis.explore.subject import PRESET, Subject, is_numeric
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import plain
from ttikit.core.parameters.fields import types_of, unit_of
from ttikit.core.result import records
from ttikit.reading import files
from ttikit.reading.cells.values import quote
from ttikit.reading.choices import TableFile, table_file
from ttikit.reading.documents import parse_setting
from ttikit.reading.layout.structure import match_key, normalise, without_percent
from ttikit.reading.reader import Table, read_table

MAX_POINTS = 1_000_000


@dataclass(frozen=True)
class Points:
    """The last axis changes fastest. `labels` are a table's other columns, which are only carried along."""

    rows: Sequence[Mapping[str, Any]]
    axes: Mapping[str, Sequence[Any]]
    labels: Mapping[str, Sequence[Any]]
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.rows) * math.prod(map(len, self.axes.values()))

    def __getitem__(self, index: int) -> dict[str, Any]:
        chosen = {}
        for key, values in reversed(list(self.axes.items())):
            index, at = divmod(index, len(values))
            chosen[key] = values[at]
        return {**self.rows[index], **dict(reversed(chosen.items()))}

    def keys(self) -> list[str]:
        return [*dict.fromkeys(key for row in self.rows for key in row), *self.axes]

    def possible_files(self) -> Iterator[dict[str, Any]]:
        """Each distinct change that could name a file."""
        pairs = [*(item for row in self.rows for item in row.items())]
        pairs += [(key, value) for key, values in self.axes.items() for value in values]
        distinct = {(key, repr(value)): value for key, value in pairs if isinstance(value, str | Mapping | list)}
        return ({key: value} for (key, _), value in distinct.items())


def range_from(key: str, given: Any) -> tuple[float, float]:
    """`"LOW:HIGH"` or a pair."""
    try:
        low, high = map(float, given.split(":") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        raise InputError(f"needs a range, LOW:HIGH, not {given!r:.60}.", key) from None
    if not -math.inf < low < high < math.inf:
        raise InputError(f"the range {low:g}:{high:g} must run from a lower finite number to a higher.", key)
    return low, high


def _values(subject: Subject, key: str, given: Any) -> list[Any]:
    """A list, or text: `a,b,c`, `LOW:HIGH:STEPS`, or a TOML array."""
    field = subject.field(key)
    if not isinstance(given, str):
        if not hasattr(given, "__len__") or len(given) > MAX_POINTS:
            raise InputError(f"needs a list of up to {MAX_POINTS:,} values.", key)
        values = [_plain(value) for value in given]
    elif field is not None and is_numeric(field) and ":" in given and not set(given) & set(",{["):
        ends, _, steps = given.rpartition(":")
        if ":" not in ends or not steps.strip().isdecimal() or not 2 <= int(steps[:20]) <= MAX_POINTS:
            raise InputError(f"a range is LOW:HIGH:STEPS, with 2 to {MAX_POINTS:,} steps, not '{given:.60}'.", key)
        grid = np.linspace(*range_from(key, ends), int(steps))
        return (
            np.unique(grid.round()).astype(int).tolist()
            if subject.is_whole(key)
            else [float(f"{v:.12g}") for v in grid]
        )
    else:
        listed = parse_setting(f"values={given if given.startswith('[') else f'[{given}]'}")[1]
        values = (
            listed if isinstance(listed, list) else [parse_setting(f"value={v.strip()}")[1] for v in given.split(",")]
        )
    if not values or any(isinstance(value, float) and not math.isfinite(value) for value in values):
        raise InputError("needs at least one value, and none that is NaN or infinite.", key)
    return values


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else plain(value)


def points_from(subject: Subject, vary: Mapping[str, Any] | None, table: Any) -> Points:
    axes = {key: _values(subject, key, given) for key, given in (vary or {}).items()}
    if table is None and not axes:
        raise InputError("a sweep needs something to vary, or a table of points.")
    notes: list[str] = []
    if (
        isinstance(table, str | os.PathLike)
        and os.fspath(table).startswith("{")
        and not files.is_file(os.fspath(table))
    ):
        table = parse_setting(f"points={table}")[1]
    if isinstance(table, str | os.PathLike | Mapping):
        rows, labels, warnings = _read_rows(subject, table_file(table), notes)
    else:
        given = [{}] if table is None else records(table) if hasattr(table, "columns") else table
        rows = [{key: _plain(value) for key, value in row.items() if value is not None} for row in given]
        labels, warnings = {}, []
    for key in dict.fromkeys(key for row in rows for key in row):
        subject.field(key)
        if key in axes:
            raise InputError("is both varied and in the table of points.", key)
    count = len(rows) * math.prod(map(len, axes.values()))
    if not 1 <= count <= MAX_POINTS:
        raise InputError(f"the sweep has {count:,} points; it needs from 1 to {MAX_POINTS:,}.")
    return Points(rows, axes, labels, warnings, notes)


def _read_rows(
    subject: Subject, source: TableFile, notes: list[str]
) -> tuple[list[dict[str, Any]], dict[str, Sequence[Any]], list[str]]:
    known = {match_key(key): key for key in (*subject.keys(), PRESET)}
    table = read_table(source.file, expect=known.values(), choices=source)
    if not 1 <= len(table) <= MAX_POINTS:
        raise InputError(f"{table.name} has {len(table):,} points; it needs from 1 to {MAX_POINTS:,}.")
    columns, labels, warnings = {}, {}, table.encoding_warnings(*filter(None, table.headers))
    misses: list[str] = []
    if table.notes:
        # A row with only a long label may have been meant as the starting point.
        shown = ", ".join(map(str, table.notes[:10])) + ("..." if table.notes[10:] else "")
        warnings.append(f"{table.name}: rows that read as notes or totals are not run ({shown}).")
    for header in filter(None, table.headers):
        key = known.get(match_key(header)) or known.get(without_percent(header) or "") or header.strip()
        try:
            subject.field(key)
        except InputError:
            labels[header] = table.text(header).tolist()
            near = _nearest(key, list(known.values()))
            hint = f"Did you mean '{near}'?" if near else ""
            misses += [f"'{header}' may be {near}"] if near else []
            warnings.append(f"{table.name}: '{header}' is no parameter, so it only labels the rows. {hint}".strip())
        else:
            columns[key] = _column(subject, table, header, key)
    if not columns:
        hint = f" {'; '.join(misses)}." if misses else f" `ttikit describe {subject.model}` lists them."
        raise InputError(f"{table.name} has no column named after a parameter of {subject.model}.{hint}")
    notes.append(table.account())
    rows = [{key: cells[at] for key, cells in columns.items() if cells[at] is not None} for at in range(len(table))]
    return rows, labels, warnings


def _nearest(header: str, keys: list[str]) -> str | None:
    """A scenario's key is often written without its section."""
    short = {normalise(key.rpartition(".")[2]): key for key in reversed(keys)} | {normalise(key): key for key in keys}
    return next((short[near] for near in get_close_matches(normalise(header), short, n=1, cutoff=0.7)), None)


def _column(subject: Subject, table: Table, header: str, key: str) -> list[Any]:
    """A column's values, with None for blanks, which leave the parameter as it is."""
    field, texts = subject.field(key), table.text(header)
    kinds = set() if field is None else set(types_of(field))
    for index, cell in enumerate(table.cells(header)):
        if cell.lower() in ("nan", "#n/a"):
            # A failed formula must not pass for a choice to keep the starting value.
            raise table.error(index, header, f"{quote(cell)} is no value. Give one, or leave the cell blank.")
    if bool in kinds:
        flags = iter(table.where(texts.astype(bool)).flags(header).tolist())
        return [None if text is None else next(flags) for text in texts]
    values = [text and (parse_setting(f"value={text}")[1] if text[0] in "{[" else text) for text in texts]
    if field is not None and kinds & {int, float, Delay}:
        # Words such as "none" or "october", and inline tables, may stand among the numbers.
        words = str in kinds or type(None) in kinds
        numeric = np.array([bool(text) and text[0] not in "{[" and not (words and text[0].isalpha()) for text in texts])
        numbers = table.where(numeric).numbers(header, minimum=None, maximum=1 if unit_of(field) == "share" else None)
        for at, number in zip(np.flatnonzero(numeric), numbers, strict=True):
            values[at] = float(number)
    return values
