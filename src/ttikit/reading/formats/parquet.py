"""Parquet files, with times as the clock showed them where they were recorded."""

import base64
import struct
from itertools import chain
from typing import Any

import numpy as np

from ttikit.core.errors import InputError
from ttikit.reading.layout.grids import NESTED, Cells, cell_text
from ttikit.reading.limits import check_size, check_text, check_unpacked

_ARROW_TIMESTAMP = 10
_INSTANT = "TIMESTAMP WITH TIME ZONE"
_IN_MEMORY = "memory:///table.parquet"
_BATCH_CELLS = 100_000
_SETTINGS: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "memory_limit": "1GB",
    "threads": 1,
    # Nothing may spill to disk.
    "temp_directory": "",
}


def column_zones(connection: Any, path: str) -> dict[str, str]:
    """Each column's time zone, by name. Parquet stores instants; only Arrow's note in the file has the zone."""
    notes = dict(connection.execute("SELECT key, value FROM parquet_kv_metadata(?)", [path]).fetchall())
    try:
        message = base64.b64decode(notes.get(b"ARROW:schema", b""))
        return _zones(message[8:] if message.startswith(b"\xff" * 4) else message[4:])
    except (ValueError, struct.error):
        return {}


def _zones(data: bytes) -> dict[str, str]:
    """Follows the few offsets of Arrow's flatbuffer that lead to zones, to spare users the weight of pyarrow."""

    def number(kind: str, at: int) -> int:
        return int(struct.unpack_from(kind, data, at)[0])

    def slot(table: int, index: int) -> int:
        layout = table - number("<i", table)
        offset = number("<H", layout + 4 + 2 * index) if 4 + 2 * index < number("<H", layout) else 0
        return offset and table + offset

    def follow(at: int) -> int:
        return at + number("<I", at)

    def text(at: int) -> str:
        start = follow(at) + 4
        return data[start : start + min(number("<I", follow(at)), 1000)].decode() if at else ""

    fields = follow(slot(follow(slot(follow(0), 2)), 1))
    zones = {}
    for index in range(number("<I", fields)):
        field = follow(fields + 4 + 4 * index)
        if number("<B", slot(field, 2)) == _ARROW_TIMESTAMP and (zone := text(slot(follow(slot(field, 3)), 1))):
            zones[text(slot(field, 0))] = zone
    return zones


def local_time(column: str, zone: str | None) -> str:
    """SQL for an instant as a clock time in `zone`, or in UTC without one, whatever this computer's zone."""
    hours, colon, minutes = (zone or "").partition(":")
    if colon and hours[1:].isdecimal() and minutes.isdecimal():
        offset = (60 * int(hours[1:]) + int(minutes)) * (-1 if hours[0] == "-" else 1)
        return f"(timezone('UTC', {column}) + to_minutes({offset}))"
    quoted = (zone or "UTC").replace("'", "''")
    return f"timezone('{quoted}', {column})"


def _time_with_zone(column: str, zone: str | None) -> str:
    """SQL for `local_time` as text that ends with its hours ahead of UTC."""
    local = local_time(column, zone)
    ahead = f"date_diff('minute', timezone('UTC', {column}), {local})"
    sign = f"CASE WHEN {ahead} < 0 THEN '-' ELSE '+' END"
    return f"CAST({local} AS VARCHAR) || {sign} || printf('%02d:%02d', abs({ahead}) // 60, abs({ahead}) % 60)"


def parquet_table(data: bytes, name: str, remarks: list[str]) -> tuple[list[str], Cells]:
    import duckdb
    from fsspec.implementations.memory import MemoryFileSystem

    memory = MemoryFileSystem(skip_instance_cache=True)
    memory.store, memory.pseudo_dirs = {}, [""]  # Else every instance shares them.
    memory.pipe_file(_IN_MEMORY, data)
    try:
        with duckdb.connect(config=_SETTINGS) as connection:
            connection.execute("SET enable_progress_bar = false")
            connection.register_filesystem(memory)
            return _read(connection, name, remarks)
    except duckdb.OutOfMemoryException:
        raise MemoryError from None
    except duckdb.Error:
        raise InputError(f"{name} cannot be read as Parquet; it may be cut short. Export it again.") from None


def _read(connection: Any, name: str, remarks: list[str]) -> tuple[list[str], Cells]:
    def selected(columns: list[str]) -> Any:
        return connection.execute(f"SELECT {', '.join(columns)} FROM read_parquet(?)", [_IN_MEMORY])

    table = connection.read_parquet(_IN_MEMORY)
    stated = "sum(row_group_num_rows) FILTER (column_id = 0), sum(total_uncompressed_size)"
    rows, size = connection.execute(f"SELECT {stated} FROM parquet_metadata(?)", [_IN_MEMORY]).fetchone()
    check_size(name, rows or 0, len(table.columns))
    check_unpacked(name, size or 0)
    zones, casts, lengths = column_zones(connection, _IN_MEMORY), [], []
    kinds = list(zip(table.columns, map(str, table.types), strict=True))
    # Clock times can be subtracted only if they are on one clock.
    show_zones = len({zones.get(column, "UTC") for column, kind in kinds if kind == _INSTANT}) > 1
    for place, (column, kind) in enumerate(kinds, 1):
        if kind.endswith("]") or kind.startswith(("STRUCT", "MAP", "UNION", "VARIANT")):
            casts.append(f"'{NESTED}'")
        elif kind == _INSTANT:
            casts.append((_time_with_zone if show_zones else local_time)(f"#{place}", zones.get(column)))
            remarks.append(f"'{column}' in {zones.get(column, 'UTC')} time")
        else:
            casts.append(f"CAST(#{place} AS VARCHAR)" if "TIME ZONE" in kind else f"#{place}")
        if kind in ("VARCHAR", "JSON", "BLOB"):
            lengths.append(f"sum({'octet_length' if kind == 'BLOB' else 'strlen'}(#{place}))")
    if lengths:
        check_text(name, sum(filter(None, selected(lengths).fetchone())))
    result, width = selected(casts), len(casts)
    batches = iter(lambda: result.fetchmany(_BATCH_CELLS // width + 1), [])
    cells = np.fromiter(map(cell_text, chain.from_iterable(chain.from_iterable(batches))), object)
    return list(table.columns), cells.reshape(-1, width)
