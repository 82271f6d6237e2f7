"""The short cut for long text tables gives what the long way does."""

import pytest

from ttikit import InputError
from ttikit.reading import files, reader
from ttikit.reading.layout import long_tables

ODD_LINES = [
    *("", ",,", '"id","day",n', "Total,,9", "Source: a survey,,", "1 in 5 were lost,,", "# a,b,c", ",Note: a,b"),
    *("a1,,", ",2021-03-01,3", "a1, 2021-03-01,é ", 'a1,"x\ny",3', "a1,2", 'a1,"2,3"', 'a1,2,"a""b"', 'a1,""," 3"'),
    *('="007",1,2', "North,,", "7,2021-03-01 10:00,3"),
]


@pytest.fixture(autouse=True)
def short_ends(monkeypatch):
    for name, value in {"_HEAD_LINES": 30, "_TAIL_LINES": 10, "_BLOCK": 300}.items():
        monkeypatch.setattr(long_tables, name, value)


def outcome(text):
    try:
        with files.only({"t": text.encode()}):
            table = reader.read_table("t")
    except InputError as error:
        return str(error)
    return table.headers, table.rows.tolist(), table.grid.tolist(), table.notes


@pytest.mark.parametrize("line", ODD_LINES)
def test_an_odd_line_anywhere_changes_nothing(line, monkeypatch):
    rows = [f'a{i},2021-03-01,"{i}"' for i in range(90)]
    texts = [
        "\r\n".join(["Our cases", '"id","day",n', *rows[:at], line, *rows[at:], "Total,,5", ""])
        for at in (0, 27, 28, 50, 82, 83, 90)
    ]
    quick = list(map(outcome, texts))
    monkeypatch.setattr(reader, "long_table", lambda *_: None)
    assert quick == list(map(outcome, texts))


@pytest.mark.parametrize(
    ("header", "row", "separator", "cells"),
    [
        ("delay", "1.5", None, ["1.5"]),
        ("id,day", "a1,2021-03-01", ",", ["a1", "2021-03-01"]),
        ('"","id","sex"', '"1",,"F"', ",", ["1", "", "F"]),
        ("sep=;\narea;n", "Île de Ré; 2,5", ";", ["Île de Ré", "2,5"]),
    ],
)
def test_what_programs_write_takes_the_short_cut(header, row, separator, cells):
    layout = long_tables.long_table(f"{header}\n" + f"{row}\n" * 200, separator, [], True, "t")
    assert layout.cells.tolist() == [cells] * 200
