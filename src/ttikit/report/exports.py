"""Tables as CSV, Excel and Parquet. Text stays text: nothing in a cell becomes a formula."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ttikit.core.errors import InputError, suggest
from ttikit.core.result import Result, records
from ttikit.scenario.file_text import toml_value

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXCEL_ROWS = 1_048_575


def summary_table(result: Result) -> "pd.DataFrame":
    import pandas as pd

    rows = [(name, value, *result.intervals.get(name, (None, None))) for name, value in result.summary.items()]
    return pd.DataFrame(rows, columns=["name", "value", "lower", "upper"]).astype(
        dict.fromkeys(("value", "lower", "upper"), float)
    )


def one_table(result: Result, name: str | None) -> "pd.DataFrame":
    """The named table. Unnamed, it is an analysis's first table, or a model's summary."""
    from ttikit.models import registry

    if name is None:
        name = "summary" if result.model in registry.NAMES else next(iter(result.tables))
    if name in result.tables:
        return result.tables[name]
    if name == "summary":
        return summary_table(result)
    raise InputError(f"this result has no table '{name}'. {suggest(name, ['summary', *result.tables])}")


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def csv_text(frame: "pd.DataFrame") -> str:
    frame = frame.apply(lambda column: column.map(_inert) if column.dtype.kind == "O" else column)
    return str(frame.rename(columns=_inert).to_csv(index=False, lineterminator="\n"))


def workbook_bytes(result: Result) -> bytes:
    """A sheet for the summary, one for each table, and one that records the run."""
    import pandas as pd
    import xlsxwriter

    about = [("model", result.model), ("version", result.version), ("seed", str(result.seed))]
    about += [("note", note) for note in result.notes] + [("warning", text) for text in result.warnings]
    about += [(key, toml_value(value)) for key, value in result.parameters.items()]
    sheets = {"summary": summary_table(result), **result.tables, "about": pd.DataFrame(about, columns=["key", "value"])}
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, frame in sheets.items():
            if len(frame) > _EXCEL_ROWS:
                raise InputError(f"table '{name}' has more rows than Excel holds; save it as .csv or .parquet.")
            sheet = book.add_worksheet(name[:31])
            for row, values in enumerate([list(frame.columns), *(record.values() for record in records(frame))]):
                for column, value in enumerate(values):
                    write = sheet.write_string if isinstance(value, str) else sheet.write
                    write(row, column, value, None if row else bold)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return content.getvalue()


def write_parquet(frame: "pd.DataFrame", path: Path) -> None:
    import duckdb

    with duckdb.connect() as database:
        text = {column: object for column in frame if frame[column].dtype.kind == "O"}
        try:
            database.from_df(frame.astype(text)).write_parquet(str(path), use_tmp_file=False)
        except duckdb.IOException as error:
            raise OSError(str(error)) from error
