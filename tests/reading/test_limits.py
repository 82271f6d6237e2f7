"""A small file that holds too much is refused, and its like within the limits is read."""

import bz2
import gzip
import lzma
import multiprocessing
import sys
import tracemalloc
import zipfile

import oversized
import pytest
from oversized import VALUE, ods, parquet, xlsx, zipped

from ttikit import InputError
from ttikit.reading import files, limits, reader
from ttikit.reading.documents import read_document
from ttikit.reading.parser_process import Allowance, parse_file, parsing_within
from ttikit.reading.reader import read_table

TEXT = b"delay\n1\n2\n"
SMALL_LIMIT = 2_000_000


def read(data, name="t"):
    with files.only({name: data}):
        return read_document(name) if name.endswith(".toml") else read_table(name)


def peak_memory_of_refusal(read, words):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=words):
            read()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", oversized.QUICK)
def test_a_small_file_that_holds_too_much(name):
    make, words = oversized.QUICK[name]
    with pytest.raises(InputError, match=words):
        read(make(), name)


@pytest.mark.parametrize("name", oversized.packing(0))
def test_unpacking_stops_at_the_limit(name, monkeypatch):
    make, words = oversized.packing(SMALL_LIMIT)[name]
    monkeypatch.setattr(files, "MAX_FILE_BYTES", SMALL_LIMIT)
    with pytest.raises(InputError, match=words):
        read(make(), name)


def test_a_zip_of_bzip2_is_never_held_whole(case, monkeypatch):
    case("zip-of-bzip2")
    monkeypatch.setattr(files, "MAX_FILE_BYTES", SMALL_LIMIT)
    assert peak_memory_of_refusal(lambda: read_table("bz.zip"), "unpacks to over the limit") < 5 * SMALL_LIMIT


def test_spans_are_counted_as_they_are_met(case):
    case("html-spans")
    assert peak_memory_of_refusal(lambda: read_table("span.html.gz"), "limit is 50,000,000 cells") < 200e6


@pytest.mark.parametrize(
    "data",
    [
        *(zipped({"a.csv": TEXT}, method) for method in (zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)),
        *(pack(TEXT[:7]) + pack(TEXT[7:]) + bytes(8) for pack in (gzip.compress, bz2.compress, lzma.compress)),
        zipped({"a.csv.gz": gzip.compress(TEXT)}),
        xlsx(
            '<row><c t="s"><v>0</v></c></row><row r="2"><c r="A2"><v>1</v></c></row><row><c><v>2</v></c></row>'
            '<row r="1048576"><c r="XFC1048576" s="0"></c><c r="XFD1048576" s="0"/></row>',
            texts="<si><t>delay</t></si>",
        ),
        ods(
            (1, oversized.ods_text("delay") + '<table:table-cell table:number-columns-repeated="16383"/>'),
            (1, VALUE.format("")),
            (1, VALUE.format("").replace('"1"', '"2"')),
            (1_048_573, '<table:table-cell table:number-columns-repeated="16384"/>'),
        ),
        b"<html><script>'<table><tr>'</script><!-- <tr><td>9 --><table><tr><th title='a > <td>'><b>delay</b>"
        b"<tr><td><a title='<td>'>&#49;</a></td> x <TR><TD colspan='1'> 2</table>",
    ],
    ids=range(10),
)
def test_the_same_forms_are_read_within_the_limits(data):
    table = read(data)
    assert (table.headers, table.grid.tolist()) == (["delay"], [["1"], ["2"]])


def test_a_tall_or_wide_span_keeps_the_columns_in_line():
    page = b"<table><tr><th>area<th>note<th>n<tr><td rowspan=300 colspan=2>North" + b"<td>1<tr>" * 300
    assert read(page).grid.tolist() == [["North", "", "1"]] * 300


def test_parquet_is_judged_by_its_stated_size_and_its_lists_are_not_unpacked(monkeypatch):
    data = parquet("SELECT 1 AS n, [1, 2] AS items FROM range(6)")
    assert read(data).grid.tolist() == [["1", "<list>"]] * 6
    monkeypatch.setattr(limits, "MAX_CELLS", 11)
    with pytest.raises(InputError, match="over 11 cells"):
        read(data)


def test_unnamed_columns_above_short_rows_cost_nothing():
    assert read(b"id,n" + b"," * 20_000 + b"\n" + b"1,2\n" * 2000).grid.shape == (2000, 2)


def test_a_note_of_one_very_long_word():
    assert len(read(b"id,n\n1,2\n3,4\n" + b"a" * 130_000 + b",\n")) == 3


def test_running_out_of_memory_is_explained(monkeypatch):
    monkeypatch.setattr(reader, "unpacked", lambda *_: bytearray(2**62))
    with pytest.raises(InputError, match="t is too large for the memory available"):
        read(TEXT)


def test_a_parser_process_gives_the_same_table_and_errors():
    with parsing_within(Allowance(60, 2 * 10**9)):
        assert read(gzip.compress(TEXT)).numbers("delay").tolist() == [1, 2]
        with pytest.raises(InputError, match="t is empty"):
            read(b"")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limit on memory")
@pytest.mark.parametrize(
    ("code", "seconds", "words"),
    [
        (b"__import__('re').match('(a+)+b', 'a' * 99)", 0.3, "took over 0.3 seconds"),
        (b"len(bytes(3 * 10**9))", 60, "too large for the memory"),
        (b"__import__('os').abort()", 60, "is damaged"),
    ],
)
def test_a_parser_that_overruns_or_crashes_is_stopped(code, seconds, words):
    with (
        files.only({"t": code}),
        parsing_within(Allowance(seconds, 2 * 10**9)),
        pytest.raises(InputError, match=words),
    ):
        parse_file(eval, "t", {})
    assert not multiprocessing.active_children()
