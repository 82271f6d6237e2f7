"""Compressed files, statistics packages, web pages, and what a workbook hides."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import rdata

from ttikit import InputError
from ttikit.reading import files
from ttikit.reading.cells.dates import parse_dates
from ttikit.reading.choices import Choices
from ttikit.reading.reader import read_table

TEXT = b"week,cases\n2021-03-01,40\n2021-03-08,60\n"
ROWS = [["2021-03-01", "40"], ["2021-03-08", "60"]]


def read(data, **choices):
    with files.only({"t": data}):
        return read_table("t", choices=Choices(**choices))


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(rows, merge=(), edit=lambda xml: xml):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merge:
        book.active.merge_cells(cells)
    book.save(buffer)
    archive = zipfile.ZipFile(buffer)
    return zipped(
        **{n: edit(archive.read(n)) if "worksheets/sheet" in n else archive.read(n) for n in archive.namelist()}
    )


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, lambda text: zipped(cases=text)])
def test_compressed_files(pack, monkeypatch):
    assert read(pack(TEXT)).grid.tolist() == ROWS
    with pytest.raises(InputError):
        read(pack(TEXT)[:-9])
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read(pack(TEXT * 100))


def test_statistics_packages_give_labels_and_gaps(tmp_path):
    frame = pd.DataFrame({"area": pd.Categorical(["North", "South"]), "cases": [1.5, None]})
    frame.to_stata(tmp_path / "t.dta", write_index=False)
    rdata.write_rda(tmp_path / "t.rda", {"old": frame.head(1), "new": frame})
    expected = [["North", "1.5"], ["South", ""]]
    assert read((tmp_path / "t.dta").read_bytes()).grid.tolist() == expected
    assert read((tmp_path / "t.rda").read_bytes(), sheet="new").grid.tolist() == expected
    with pytest.raises(InputError, match="several data frames: old, new"):
        read((tmp_path / "t.rda").read_bytes())


def test_a_missing_reader_is_named(case, monkeypatch):
    case("other-formats")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match="SPSS data, which needs the formats extra"):
        read_table("cases.sav")


def test_a_web_page():
    page = b"<TABLE><tr><th>area<th>n<tr><td rowspan=2>A &amp; B<td>1<tr><td>2<sup>3</sup></TABLE>"
    assert read(page).grid.tolist() == [["A & B", "1"], ["A & B", "2*3"]]
    with pytest.raises(InputError, match="no table"):
        read(b"<!DOCTYPE html><p>Not found")


@pytest.mark.parametrize(
    "edit",
    [
        lambda xml: xml,
        lambda xml: re.sub(rb'<c (r="\w+") (t="\w+")', rb"<c \2 \1", xml),
        lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
        lambda xml: re.sub(rb'<c r="\w+"', b"<c", xml),
    ],
)
def test_error_cells_however_the_xml_is_written(edit):
    table = read(workbook([["week", "cases"], [1, "#DIV/0!"], [2, "=A2+1"], [3, 4]], edit=edit))
    assert table.cells("cases").tolist() == ["#DIV/0!", "#UNCALCULATED!", "4"]


def test_a_merged_label_spreads_and_a_merged_count_does_not():
    rows = [["year", "area", "week", "cases"], [2021, "North", 1, 9], [None, None, 2, None]]
    assert read(workbook(rows, ["A2:A3", "B2:B3", "D2:D3"])).grid.tolist()[1] == ["2021", "North", "2", ""]


def test_times_keep_the_clock_of_the_place_that_recorded_them(case):
    case("parquet-timezone")
    assert read(Path("weekly.parquet").read_bytes()).cells("week")[0] == "2021-06-07"


def test_columns_that_differ_only_in_marks():
    table = read(b"Tests (+),Tests (-),% reached,Reached\n1,2,3,4\n")
    assert [table.cells(table.require(name))[0] for name in ("Tests (-)", "reached", "percent reached")] == [
        "2",
        "4",
        "3",
    ]


def test_spaced_dates():
    assert {str(day) for day in parse_dates(["14 / 03 / 2021", "2021 - 03 - 14", "14 . 3 . 2021"])} == {"2021-03-14"}


def test_a_long_table_loses_its_notes_as_a_short_one_does():
    rows = [f"a{i},{i}" for i in range(12_000)]
    rows[9000:9000] = ["", "Source: the second survey of the year"]
    table = read("\n".join(["id,n", *rows, "Total,5"]).encode())
    assert (len(table), table.notes) == (12_000, [9003, 12004])
