import csv
import io
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime

import duckdb
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.reader import read_table


def table(content, name="t.csv", **options):
    with files.only({name.split(":")[0]: content.encode() if isinstance(content, str) else content}):
        return read_table(name, **options)


def column(*cells, separator="\t"):
    return table(f"id{separator}x\n" + "".join(f"{i}{separator}{cell}\n" for i, cell in enumerate(cells)))


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


CLEAN = "id,place,rate\n007,Zürich,1.5\n008,Leeds,2\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", "|", " , ", "   ")),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Rates, by place\nExported:,2021-03-01\n\n" + CLEAN + "\nSource: a survey, 2021\nSee the notes below.\n",
        CLEAN.replace("008", "Places in the north\n008") + "Total,,3.5\n",
        CLEAN.replace("008", "id,place,rate\n008"),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("007", ",,-\n007"),
        CLEAN.replace("007", "---,-----,----\n007"),
        ", RATE ,Place,ID\n0,1.5,Zürich,007\n1,2,Leeds,008",
        '"id" "place" "rate"\n"1" "007" "Zürich" 1.5\n"2" "008" "Leeds" 2\n',
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(content):
    read = table(content)
    assert read.text("id").tolist() == ["007", "008"]
    assert read.text("Place").tolist() == ["Zürich", "Leeds"]
    assert read.numbers("rate").tolist() == [1.5, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("1,2\n3,4\n", "row 1: this row holds data"),
        ("a,b,c\n1,2,3\n4,5", "row 3: 2 cells"),
        ("a,b,c\n1,2,3\n\n4", "row 4: 1 cell "),
        ("a,b,c\nP1,2,3\n\nCASE-2", "row 4: 1 cell "),
        ("a,b,c\nLeeds,2,3\nYork\nHull,4,5", "row 3: 1 cell "),
        ("a,b,c\n1,2\n4,5,6\n7,8,9", "row 2: 2 cells"),
        ("a,b,c\nLeeds,2\nYork,5,6\nHull,8,9", "row 2: 2 cells"),
        ("a,b\n1,2\n3,4,5\n", "row 3: 3 cells"),
        ("a,b\n5,2,5\n3,4,5\n", "row 2: 3 cells"),
        ('a,b\n1,"x\n2,y\n', "row 2: a quote"),
        (b"PK\x03\x04broken", "workbook"),
        ("a,b\nYork,2\nBath and North East Somerset\nHull,4", "row 3: 1 cell "),
        ("a,b\nZürich,1\nKöln,2\n".encode() + b"Gen\xe8ve,3", "line 4: this is not utf-8"),
        (b"PAR1\x00broken", "Parquet"),
        (b"\x89PNG\x00\x00\x01", "not a text file"),
    ],
)
def test_a_damaged_file_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        table(content)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234.5", "1,000"], [1234.5, 1000]),
        (["1.234,5", "1.000"], [1234.5, 1000]),
        (["1 234", "1'000", "1,23,456"], [1234, 1000, 123456]),
        (["0,125", "1,234"], [0.125, 1.234]),
        (["80%", "1E-3", "−2", "1.25", "1.234"], [0.8, 0.001, -2, 1.25, 1.234]),
        (["NA", "-", ".", "", "1"], [np.nan] * 4 + [1]),
    ],
)
def test_numbers(cells, expected):
    np.testing.assert_allclose(column(*cells).numbers("x", missing_ok=True, minimum=None), expected)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("80", "did you mean 0.8?"),
        ("-1", "negative"),
        ("inf", "infinite"),
        ("1e999", "infinite"),
        ("NaN", "'NaN'"),
        ("1,234", "1.234 or 1234"),
        ("1.234", "1.234 or 1234"),
        ("0¹", "not a number"),
    ],
)
def test_a_bad_number_is_named_with_its_place(cell, message):
    with pytest.raises(InputError, match=f"t.csv, row 3, column 'x': .*{re.escape(message)}"):
        column("1", cell).numbers("x", maximum=1)


def test_the_decimal_mark_comes_from_the_option_or_the_rest_of_the_file():
    assert table("a;b\n1.234;0,5\n").numbers("a")[0] == 1234
    assert table("a;b\n1.234;5\n", decimal=".").numbers("a")[0] == 1.234
    with pytest.raises(InputError, match="could be"):
        table("a;b\n1.234;5\n").numbers("a")
    with pytest.raises(InputError, match="Use one throughout"):
        column("1.5", "2,5").numbers("x")


def test_flags():
    read = column("1", "FALSE", "y", "0.0", "")
    assert read.flags("x", missing=True).tolist() == [True, False, True, False, True]
    with pytest.raises(InputError, match="row 6"):
        read.flags("x")


@pytest.mark.parametrize(
    "cell",
    ["2021-03-14T23:30:00+01:00", "14/3/21", "3/14/2021 1:05 PM", "14MAR2021", "March 14th, 2021", "44269"],
)
def test_dates(cell):
    assert column(cell).dates("x")[0] == np.datetime64("2021-03-14")


def test_the_date_order_is_decided_for_the_whole_column():
    read = column("01/02/2021", "13/02/2021")
    assert read.where(np.array([True, False])).dates("x").tolist() == [date(2021, 2, 1)]
    assert column("01/02/2021").dates("x", order="month-first").tolist() == [date(2021, 1, 2)]
    for cells in (["01/02/2021"], ["13/02/2021", "02/13/2021"], ["21-03-14"]):
        with pytest.raises(InputError, match="day-first"):
            column(*cells).dates("x")


def test_columns_are_found_by_any_spelling():
    read = table("dateOfOnset,Case ID,x,x\n2021-03-01,a,1,2\n")
    assert read.find("onset", "Date of onset") == "date_of_onset"
    with pytest.raises(InputError, match="Did you mean 'Case ID'"):
        read.require("cases_id")
    with pytest.raises(InputError, match="both called"):
        read.numbers("x")


def test_a_workbook_keeps_its_types_and_row_numbers():
    rows = [[], ["Title"], ["id", "x", "day"], ["007", 1.234, datetime(2021, 2, 1)], [8, "0,5", 44269]]
    content = workbook(cover=[["About"]], data=rows)
    for read in (table(content, "t.xlsx:DATA", decimal=","), table(content, "t.xlsx", expect=["x"])):
        assert read.rows.tolist() == [4, 5]
        assert read.text("id").tolist() == ["007", "8"]
        assert read.numbers("x").tolist() == [1.234, 0.5]
        assert read.dates("day").tolist() == [date(2021, 2, 1), date(2021, 3, 14)]
    with pytest.raises(InputError, match="several sheets: cover, data"):
        table(content, "t.xlsx")


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "#UNCALCULATED!")])
def test_a_failed_formula_is_not_a_blank(cell, shown):
    read = table(workbook(data=[["x", "y"], [1, 2], [cell, 3], [None, 4]]), "t.xlsx")
    assert read.text("x").tolist() == ["1", shown, None]
    assert table(workbook(data=[["x"], [1], [cell]]), "t.xlsx").text("x").tolist() == ["1", shown]


def ods(**sheets):
    # LibreOffice pads a sheet with repeated empty rows.
    padding = '<table:table-row table:number-rows-repeated="1048574"><table:table-cell/></table:table-row>'
    body = "".join(f'<table:table table:name="{name}">{rows}{padding}</table:table>' for name, rows in sheets.items())
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces} xmlns:calcext="urn:calcext"><office:body><office:spreadsheet>'
            f"{body}</office:spreadsheet></office:body></office:document-content>",
        )
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("rest", "shown"),
    [
        (
            'office:value-type="string" office:string-value="" calcext:value-type="error"><text:p>#REF!</text:p>',
            "#REF!",
        ),
        ('office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>', "#DIV/0!"),
        ('office:value-type="float" office:value="0"><text:p>Err:502</text:p>', "Err:502"),
        (">", "#UNCALCULATED!"),
        ('office:value-type="float" office:value="0.5"><text:p>50%</text:p>', "0.5"),
    ],
)
def test_a_failed_formula_in_ods_is_not_a_blank_or_a_zero(rest, shown):
    def words(*cells):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{''.join(map(cell.format, cells))}</table:table-row>"

    formulas = (
        '<table:table-row table:number-rows-repeated="2"><table:table-cell table:number-columns-repeated="2"/>'
        f'<table:table-cell table:formula="of:=[.A1]" {rest}</table:table-cell></table:table-row>'
    )
    content = ods(good=words(*"xyz") + words(*"123") * 3, bad=words(*"xyz") + words(*"123") + formulas)
    assert table(content, "t.ods:bad").text("z").tolist() == ["3", shown, shown]
    assert table(content, "t.ods:good").text("z").tolist() == ["3"] * 3


def test_workbooks_that_would_hide_failed_formulas_are_refused():
    with zipfile.ZipFile(xlsb := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.bin", "")
    for content in (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504), xlsb.getvalue()):
        with pytest.raises(InputError, match="xls or xlsb workbook, or has a password"):
            table(content, "t.xls")


def test_ods():
    def cell(kind, value, shown):
        attribute = {"string": "string-value", "date": "date-value"}.get(kind, "value")
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"><text:p>{shown}</text:p>'

    rows = [
        [("string", name, name) for name in ("id", "x", "share", "day")],
        [("string", "007", "007"), ("float", 1.234, "1,234"), ("percentage", 0.8, "80%"), ("date", "2021-02-01", "?")],
    ]
    lines = ("".join(cell(*each) + "</table:table-cell>" for each in row) for row in rows)
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    for name in ("t.ods", "t.ods:data"):
        read = table(ods(Data=body), name)
        assert (read.text("id")[0], read.numbers("x")[0], read.numbers("share")[0]) == ("007", 1.234, 0.8)
        assert read.dates("day").tolist() == [date(2021, 2, 1)]


def test_parquet(tmp_path):
    query = "SELECT '007' id, 1.234 x, NULL::INT gap, true ok, TIMESTAMPTZ '2021-03-14 12:00:00' seen"
    duckdb.sql(query).write_parquet(str(tmp_path / "t.parquet"))
    read = table((tmp_path / "t.parquet").read_bytes(), "t.parquet")
    assert (read.text("id")[0], read.numbers("x")[0], read.text("gap")[0]) == ("007", 1.234, None)
    assert read.flags("ok")[0] and read.dates("seen").tolist() == [date(2021, 3, 14)]


@given(
    st.lists(st.tuples(st.floats(-1e12, 1e12), st.dates(date(1950, 1, 1), date(2060, 1, 1))), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
)
def test_what_is_written_is_read_back(rows, separator, decimal, encoding):
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerows([["x", "day"], *([repr(x).replace(".", decimal), day] for x, day in rows)])
    read = table(text.getvalue().encode(encoding), decimal=decimal)
    assert list(zip(read.numbers("x", minimum=None), read.dates("day").tolist(), strict=True)) == rows


@given(st.binary() | st.text('a1,;."#- \n\t'), st.sampled_from([True, False, None]))
def test_any_content_is_read_or_refused(content, header):
    with suppress(InputError):
        read = table(content, header=header)
        read.numbers(read.columns[0])


def test_every_line_of_the_real_files_is_read(real_data):
    for path in real_data.glob("*/*.csv"):
        lines = path.read_text("utf-8").splitlines()
        # A contact matrix has no row of names.
        header = any(character.isalpha() and character != "e" for character in lines[0])
        assert len(read_table(str(path), header=header and None)) == len(lines) - header


def test_the_ons_sheet(real_data):
    read = read_table(f"{next(real_data.glob('england/*.xlsx'))}:1n")
    assert (len(read), read.rows[0], read.rows[-1], read.columns[0]) == (70, 7, 82, "time_period")
    np.testing.assert_equal(read.numbers(read.columns[4], missing_ok=True)[:2], [np.nan, 3500])


def test_importing_the_readers_is_light():
    code = (
        "import sys, ttikit.inputs.surveys.reader, ttikit.inputs.delays, ttikit.reading.documents\n"
        "assert not {'pandas', 'duckdb', 'python_calamine', 'charset_normalizer', 'yaml'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
