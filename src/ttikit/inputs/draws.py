"""A table of joint draws: a column for each key, and a row for each draw."""

from collections.abc import Sequence

from ttikit.core.errors import InputError, suggest
from ttikit.core.parameters.origins import Origin
from ttikit.reading.choices import TableFile
from ttikit.reading.reader import read_table

_ROW_NUMBERS = ("draw", "index", "column_1", "unnamed_0")


def read_draws(source: TableFile, keys: Sequence[str]) -> tuple[dict[str, list[float]], Origin]:
    table = read_table(source.file, expect=keys, choices=source)
    labels = {*_ROW_NUMBERS, *(table.columns[place] for place in table.used)}
    known = {table.find(key): key for key in keys}
    for header, column in zip(table.headers, table.columns, strict=True):
        if column not in known and column not in labels:
            hint = suggest(next((key for key in keys if key.endswith(f".{column}")), header), keys, or_list=False)
            raise InputError(f"{table.name}: column '{header}' is not a numeric key of the scenario. {hint}".strip())
    columns = {key: table.numbers(column, minimum=None).tolist() for column, key in known.items() if column}
    # Every column is a key, so listing them would only repeat the scenario.
    return columns, Origin(
        table.account() if source.where or source.missing else f"Read {table.name}: {len(table):,} rows of joint draws."
    )
