"""A workbook with a sheet for each setting."""

from ttikit.core.errors import InputError
from ttikit.inputs.surveys.places import EVERYWHERE, place_in
from ttikit.reading import files
from ttikit.reading.formats.signatures import format_of
from ttikit.reading.formats.workbooks import sheet_names
from ttikit.reading.parser_process import parse_file


def sheets_by_place(path: str) -> list[tuple[str, str]]:
    """Each place and its sheet, if the file is a workbook with sheets for several."""
    if not files.is_file(path) or format_of(files.read_bytes(path)) != "zip":
        return []
    try:
        titles = parse_file(sheet_names, path, path)
    except InputError:
        return []  # Reading it as a table says what is wrong.
    sheets = [(place, title) for title in titles if (place := place_in(title)) and place != EVERYWHERE]
    return sheets if len(dict(sheets)) > 1 else []
