"""A data frame in an rds file or a workspace. Only that frame is converted, so the other objects may be anything."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ttikit.core.errors import InputError, suggest
from ttikit.reading.formats.columns import coded, reading_with_library, text_cells
from ttikit.reading.layout.grids import NESTED, Cells, StoredDays, cell_text
from ttikit.reading.limits import check_size

_PER_DAY = {"secs": 86_400, "mins": 1440, "hours": 24, "days": 1, "weeks": 1 / 7}


def r_table(data: bytes, name: str, chosen: str | None, remarks: list[str]) -> tuple[list[str], Cells]:
    """`chosen` names a frame, as `pairs` or as `outbreak$pairs`."""
    with reading_with_library("R", name):
        from ttikit.reading.formats.r_objects import parse

        frames = dict(_frames(parse(data, name), ()))
        path = _chosen_path(list(frames), chosen, name)
        if chosen is None and len(frames) > 1:
            remarks.append(f"data frame '{path[0]}', and not the {len(frames) - 1:,} inside lists")
        frame = frames[path]
        attributes, columns = _attributes(frame), _stored(frame).value
        shape = _row_count(attributes["row.names"]), len(columns)
        headers = [header or "" for header in _values(attributes["names"], name)]
        if len(headers) != len(columns):
            raise ValueError
        # Clock times can be subtracted only if they are on one clock.
        show_zones = len(set(filter(None, map(_zone, columns)))) > 1
        return headers, text_cells((_column(column, shape[0], name, show_zones) for column in columns), shape, name)


def _kind(item: Any) -> str:
    return str(item.info.type.name)


def _symbol(item: Any) -> str:
    return str((item.referenced_object or item).value.value.decode(errors="replace"))


def _pairs(item: Any) -> Iterator[tuple[str, Any]]:
    while item is not None and _kind(item) == "LIST":
        yield _symbol(item.tag) if item.tag else "", item.value[0]
        item = item.value[1]


def _attributes(item: Any) -> dict[str, Any]:
    return dict(_pairs(item.value[2] if _kind(item) == "ALTREP" else item.attributes))


def _compact_form(item: Any) -> str:
    """How R has stored a vector, if not value by value (ALTREP)."""
    return _symbol(item.value[0].value[0]) if _kind(item) == "ALTREP" else ""


def _stored(item: Any) -> Any:
    return _stored(item.value[1].value[0]) if _compact_form(item).startswith("wrap_") else item


def _values(item: Any, name: str) -> Any:
    """A vector as an array, masked where whole numbers are missing, or as a list of texts."""
    item = _stored(item)
    form = _compact_form(item)
    if form in ("compact_intseq", "compact_realseq"):
        length, start, step = item.value[1].value
        check_size(name, int(length))
        return start + step * np.arange(int(length))
    if form == "deferred_string":  # Numbers that R has yet to turn into text.
        return _floats(_values(item.value[1].value[0], name))
    if form:
        raise NotImplementedError
    return item.value


def _floats(values: Any) -> Any:
    return np.ma.filled(values.astype(np.float64), np.nan)


def _texts(attributes: dict[str, Any], key: str) -> list[str]:
    stored = _stored(attributes[key]) if key in attributes else None
    return [text or "" for text in stored.value] if stored and _kind(stored) == "STR" else []


def _frames(item: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each data frame, under the names of the lists that lead to it."""
    members: Sequence[tuple[str, Any]] = list(_pairs(item))
    if _kind(_stored(item)) == "VEC":
        attributes, content = _attributes(item), _stored(item).value
        if "data.frame" in _texts(attributes, "class"):
            yield path, item
            return
        members = list(zip(_texts(attributes, "names") or [""] * len(content), content, strict=True))
    uses = Counter(key for key, _ in members)
    for place, (key, member) in enumerate(members, 1):
        yield from _frames(member, (*path, key if key and uses[key] == 1 else str(place)))


def _chosen_path(frames: list[tuple[str, ...]], chosen: str | None, name: str) -> tuple[str, ...]:
    if not frames:
        raise InputError(f"{name} is R data, but holds no data frame. Save the table with write.csv().")
    # A frame that stands alone goes before one inside a list, such as a fitted model's copy of its data.
    fitting: list[tuple[str, ...]]
    if chosen is None:
        fitting = [path for path in frames if len(path) == 1] or frames
    else:
        steps = tuple(chosen.split("$"))
        fitting = [path for path in frames if "$".join(path) == chosen] or [
            path for path in frames if steps in (path[-len(steps) :], path[: len(steps)])
        ]
    if len(fitting) == 1:
        return fitting[0]
    uses = Counter(path[-1:] for path in frames)
    names = ["$".join(path[-1:] if uses[path[-1:]] == 1 else path) for path in fitting or frames][:60]
    if not fitting:
        raise InputError(f"{name} has no data frame '{chosen}'. {suggest(str(chosen), filter(None, names))}", "sheet")
    raise InputError(f'{name} has several data frames: {", ".join(names)}. Pick one with sheet = "NAME".')


def _row_count(row_names: Any) -> int:
    stored = _stored(row_names)
    while _compact_form(stored) == "deferred_string":
        stored = _stored(stored.value[1].value[0])
    if _compact_form(stored):
        return int(stored.value[1].value[0])
    # Plain row numbers are stored as NA and their count.
    numbered = len(stored.value) == 2 and stored.value[0] is np.ma.masked
    return abs(int(stored.value[1])) if numbered else len(stored.value)


def _zone(column: Any) -> str | None:
    attributes = _attributes(column)
    if "POSIXct" not in _texts(attributes, "class"):
        return None
    return next(iter(_texts(attributes, "tzone")), "") or "UTC"


def _column(item: Any, rows: int, name: str, show_zones: bool) -> tuple[Any, Sequence[Any]]:
    """As `coded` gives it."""
    import pandas as pd

    attributes, values = _attributes(item), _values(item, name)
    classes = _texts(attributes, "class")
    if _kind(_stored(item)) not in ("LGL", "INT", "REAL", "CPLX", "STR", "ALTREP") or (
        "dim" in attributes and len(values) != rows
    ):
        return np.zeros(rows, np.intp), [NESTED]
    if len(values) != rows:
        raise ValueError
    if isinstance(values, list):
        return coded(pd.Series(values, dtype=object))
    if "factor" in classes:
        return np.ma.filled(values, 0).astype(np.intp) - 1, list(_values(attributes["levels"], name))
    if "integer64" in classes:
        whole = values.view(np.int64)
        return coded(pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min))
    if values.dtype.kind == "b":
        return np.ma.filled(values.astype(np.intp), -1), [False, True]
    codes, distinct = coded(values if values.dtype.kind == "c" else _floats(values))
    if "difftime" in classes:
        per_day = _PER_DAY[_texts(attributes, "units")[0]]
        return codes, [StoredDays(cell_text(value / per_day)) for value in distinct]
    if "Date" in classes or "POSIXct" in classes:
        # The earliest of no dates is infinite, in R.
        numbers = np.where(np.isfinite(distinct), distinct, np.nan)
        if "Date" in classes:
            moments = pd.to_datetime(np.floor(numbers), unit="D")
        else:
            zoned = pd.to_datetime(numbers, unit="s", utc=True).tz_convert(_zone(item))
            moments = zoned if show_zones else zoned.tz_localize(None)
        return codes, [None if moment is pd.NaT else moment for moment in moments]
    return codes, distinct
