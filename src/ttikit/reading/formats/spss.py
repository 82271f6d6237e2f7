"""SPSS's sav and zsav files, with labels in place of coded values."""

import io
import struct

from ttikit.reading import limits
from ttikit.reading.formats.columns import frame_table, reading_with_library
from ttikit.reading.layout.grids import Cells


def spss_table(data: bytes, name: str) -> tuple[list[str], Cells]:
    with reading_with_library("SPSS", name):
        import pyreadstat

        limits.check_unpacked(name, _stated_size(data))
        about = pyreadstat.read_sav(io.BytesIO(data), metadataonly=True)[1]
        limits.check_size(name, about.number_rows or 0, about.number_columns)
        # A file need not state its rows, so reading stops just past the limit.
        most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(1, about.number_columns)) + 1
        frame = pyreadstat.read_sav(io.BytesIO(data), row_limit=about.number_rows or most)[0]
        limits.check_size(name, *frame.shape)
        return frame_table(pyreadstat.set_value_labels(frame, about, formats_as_category=False), name)


def _stated_size(data: bytes) -> int:
    """A zsav file ends with a list of its blocks, none of which is unpacked past its stated size."""
    if not data.startswith(b"$FL3"):
        return len(data)
    order = "<" if data[64] else ">"
    # The list follows a row of its own length, which starts with the bias of the codes and a zero.
    size, at = 0, len(data) - 24
    while (row := struct.unpack_from(f"{order}qqII", data, at))[1] and at >= 24:
        size, at = size + row[2], at - 24
    return size
