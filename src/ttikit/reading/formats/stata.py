"""Stata's dta files, with labels in place of coded values."""

import io
import re
import struct

from ttikit.reading.formats.columns import frame_table, reading_with_library
from ttikit.reading.layout.grids import Cells
from ttikit.reading.limits import check_size

_HEADER = re.compile(
    rb"<stata_dta><header><release>\d+</release><byteorder>([LM])SF</byteorder><K>(.{2,4})</K><N>(.{4}|.{8})</N>",
    re.DOTALL,
)


def stata_table(data: bytes, name: str) -> tuple[list[str], Cells]:
    import pandas as pd

    with reading_with_library("Stata", name):
        check_size(name, *_stated_shape(data))
        return frame_table(pd.read_stata(io.BytesIO(data)), name)


def _stated_shape(data: bytes) -> tuple[int, int]:
    if header := _HEADER.match(data):
        columns, rows = (
            int.from_bytes(count, "big" if header[1] == b"M" else "little") for count in header.groups()[1:]
        )
    elif data.startswith(b"<"):
        raise ValueError
    else:  # Before Stata 13.
        columns, rows = struct.unpack_from(">HI" if data[1] == 1 else "<HI", data, 4)
    return rows, columns
