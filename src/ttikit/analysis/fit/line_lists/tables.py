"""A table of people, read so that no identifier reaches a message or a result."""

from collections.abc import Sequence
from dataclasses import replace

from ttikit.analysis.fit.findings import Findings
from ttikit.reading.cells.values import is_unknown
from ttikit.reading.choices import TableFile
from ttikit.reading.reader import Table, read_table


def read_people(source: TableFile, identifying: Sequence[str], others: Sequence[str], found: Findings) -> Table:
    """`identifying` and `others` are the columns that the config names."""
    wanted, every_row = [*identifying, *others], source.model_copy(update={"where": None, "missing": ()})
    table = read_table(source.file, expect=[*wanted, *(source.where or ())], choices=every_row, private=True)
    # Any of them shows that the first row is a header, whose names a message may then offer.
    for column in filter(table.find, wanted):
        table.cells(column)
    table = replace(table, identifying=identifying, withheld=found.withheld)
    return table.blanking(source.missing).keeping(source.where or {})


def names_in(table: Table, column: str | int) -> list[str | None]:
    """Lists that were typed apart often differ in capitals."""
    names = table.identifiers(column)
    unknown = {name for name in set(names) if name and not name[-1].isdigit() and is_unknown(name)}
    return [name.casefold() if name and name not in unknown else None for name in names]
