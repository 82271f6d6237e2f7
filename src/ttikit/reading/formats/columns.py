"""From the typed columns of a statistics package to text cells."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ttikit.core.errors import InputError, missing_extra
from ttikit.reading.layout.grids import Cells, cell_text
from ttikit.reading.limits import check_size, check_text


@contextmanager
def reading_with_library(package: str, name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except ImportError:
        raise missing_extra("formats", f"{name} is {package} data, which") from None
    except (InputError, MemoryError):
        raise
    except Exception:  # These readers raise anything on a damaged file.
        raise InputError(f"{name} is {package} data, but cannot be read. Open it there, and save it as CSV.") from None


def coded(column: Any) -> tuple[Any, list[Any]]:
    """Each row's place among the column's distinct values, or -1 if it is missing, and those values."""
    import pandas as pd

    codes, values = pd.Series(column).factorize()
    return codes, values.astype(object).tolist()


def text_cells(columns: Iterator[tuple[Any, Sequence[Any]]], shape: tuple[int, int], name: str) -> Cells:
    """From `coded` columns, so that a label is converted and stored once, however many rows have it."""
    check_size(name, *shape)
    cells, length = np.empty(shape, dtype=object), 0
    for place, (codes, values) in enumerate(columns):
        texts = [*map(cell_text, values), ""]
        length += int(np.fromiter(map(len, texts), np.int64)[codes].sum())
        check_text(name, length)
        cells[:, place] = np.array(texts, dtype=object)[codes]
    return cells


def frame_table(frame: Any, name: str) -> tuple[list[str], Cells]:
    return list(map(str, frame.columns)), text_cells((coded(each) for _, each in frame.items()), frame.shape, name)
