"""Small files that hold more than the limits allow, for the test of their refusal and the benchmark of its cost."""

import bz2
import gzip
import io
import lzma
import struct
import tempfile
import zipfile
import zlib
from pathlib import Path

import duckdb
import pandas as pd
import pyreadstat
import r_files as r

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ODF = "urn:oasis:names:tc:opendocument:xmlns"
VALUE = '<table:table-cell {} office:value-type="float" office:value="1"/>'


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def understated(archive, size=100):
    """With a false size for its last member."""
    at = archive.rindex(b"PK\x01\x02") + 24
    return archive[:at] + struct.pack("<I", size) + archive[at + 4 :]


def xlsx(rows, after="", texts="", start="", method=zipfile.ZIP_DEFLATED):
    link = f'<Relationship Id="a" Type="{LINKS}/{{}}" Target="{{}}"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{link.format('officeDocument', 'xl/workbook.xml')}</Relationships>",
        "xl/workbook.xml": f'{start}<workbook xmlns="{MAIN}" xmlns:r="{LINKS}">'
        '<sheets><sheet name="s" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{link.format('worksheet', 'worksheets/s.xml')}</Relationships>",
        "xl/sharedStrings.xml": f'<sst xmlns="{MAIN}">{texts}</sst>',
        "xl/worksheets/s.xml": f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData>{after}</worksheet>',
    }
    return zipped(parts, method)


def ods(*rows, method=zipfile.ZIP_DEFLATED):
    """Each row is its number of repeats and its cells."""
    spaces = " ".join(f'xmlns:{each}="{ODF}:{each}:1.0"' for each in ("office", "table", "text"))
    table = "".join(f'<table:table-row table:number-rows-repeated="{n}">{cells}</table:table-row>' for n, cells in rows)
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="s">{table}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}, method)


def ods_text(text, attributes=""):
    return f'<table:table-cell {attributes} office:value-type="string"><text:p>{text}</text:p></table:table-cell>'


def written(write):
    with tempfile.TemporaryDirectory() as folder:
        write(str(path := Path(folder) / "file"))
        return path.read_bytes()


def parquet(query, options=""):
    return written(lambda path: duckdb.sql(f"COPY ({query}) TO '{path}' (FORMAT parquet, COMPRESSION zstd {options})"))


def patched(data, at, layout, value):
    return data[:at] + struct.pack(layout, value) + data[at + struct.calcsize(layout) :]


def stata(version):
    data = written(lambda path: pd.DataFrame({"delay": [1]}).to_stata(path, version=version))
    return patched(data, 6 if version == 114 else data.index(b"<N>") + 3, "<I", 2**31 - 1)


def spss(**options):
    return written(lambda path: pyreadstat.write_sav(pd.DataFrame({"delay": [1.0]}), path, **options))


def greedy_xz():
    """Its header asks for a dictionary of 4 GB."""
    data = patched(lzma.compress(b"delay\n1\n"), 16, "B", 40)
    return patched(data, 20, "<I", zlib.crc32(data[12:20]))


def repeated(start, piece, millions):
    return gzip.compress(start) + gzip.compress(piece * 10**6) * millions


def packing(limit):
    """For each way of compressing, a file that holds more than `limit` bytes, and words of its refusal."""
    over, tenth = bytes(limit + limit // 10), bytes(limit // 10)
    methods = {"deflate": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "lzma": zipfile.ZIP_LZMA}
    packers = {"gz": gzip.compress, "bz2": bz2.compress, "xz": lzma.compress}
    return {
        **{f"{way}.zip": (lambda n=n: zipped({"a": over}, n), "unpacks to over") for way, n in methods.items()},
        **{
            f"false-{way}.zip": (lambda n=n: understated(zipped({"a": over}, n)), "damaged")
            for way, n in methods.items()
        },
        **{f"streams.{end}": (lambda pack=pack: pack(tenth) * 100, "unpacks to over") for end, pack in packers.items()},
        "nested.zip": (lambda: zipped({"a.gz": gzip.compress(tenth) * 100}), "unpacks to over"),
        "inner.RData": (lambda: b"RDX3\n" + bz2.compress(tenth) * 100, "cannot be read"),
    }


_ONE = '<row r="1"><c r="A1"><v>1</v></c></row>'
_MERGED = '<mergeCell ref="A1:A9"/>'
_LONG = "x" * 30_000
_ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>'
_ACROSS = 'table:number-columns-repeated="{}"'
QUICK = {
    "thrice.gz": (lambda: gzip.compress(gzip.compress(gzip.compress(b"a\n1\n"))), "more than 2 times"),
    "parts.gz": (lambda: gzip.compress(b"") * 30_000, "20,000 parts"),
    "dictionary.xz": (greedy_xz, "memory to unpack"),
    "colspan.html": (lambda: b"<table><tr><td>delay<tr>" + b"<td colspan=200>" * 300_000, "50,000,000 cells"),
    "rowspan.html": (lambda: b"<table><tr>" + b"<td rowspan='9000'>a" * 9000 + b"<tr><td>" * 9000, "50,000,000 cells"),
    "ragged.html": (lambda: b"<table><tr>" + b"<td>" * 9000 + b"<tr>" * 9000, "over 50,000,000 cells"),
    "label.html": (lambda: b"<table><tr><td rowspan=60000>" + _LONG.encode() + b"<tr><td>", "500 MB of text"),
    "unclosed.html": (lambda: b"<html>" + b"<a b='<!-- <script " * 200_000, "no table"),
    "far.xlsx": (lambda: xlsx(_ONE + '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'), "row 1,048,576"),
    "far-quoted.xlsx": (lambda: xlsx(_ONE + "<row><c t='n' r = 'zz999999'><v>1</v></c></row>"), "column 702"),
    "far-unplaced.xlsx": (lambda: xlsx(_ONE + f'<row r="999999">{"<c><v>1</v></c>" * 999}</row>'), "50,000,000 cells"),
    "shared.xlsx": (
        lambda: xlsx('<row><c t="s"><v>0</v></c></row>' * 100_000, texts=f"<si><t>{_LONG}</t></si>"),
        "500 MB of text",
    ),
    "merged.xlsx": (
        lambda: xlsx(
            f'<row><c t="inlineStr"><is><t>{_LONG}</t></is></c></row>'
            + "".join(f'<row r="{n}"><c r="B{n}"><v>1</v></c></row>' for n in range(2, 20_000)),
            '<mergeCells><mergeCell ref="A1:A1048576"/></mergeCells>',
        ),
        "500 MB of text",
    ),
    "entities.xlsx": (lambda: xlsx(_ONE, start=_ENTITIES), "XML entities"),
    "false-size.xlsx": (lambda: understated(xlsx(_ONE * 1000)), "stated size"),
    "huge-size.xlsx": (lambda: understated(xlsx(_ONE), 2**31), "1 GB"),
    "bzip2.xlsx": (lambda: xlsx(_ONE, method=zipfile.ZIP_BZIP2), "spreadsheets do not use"),
    "lzma.ods": (lambda: ods((1, VALUE.format("")), method=zipfile.ZIP_LZMA), "spreadsheets do not use"),
    "repeated.ods": (lambda: ods((10**6, VALUE.format(_ACROSS.format(1000)))), "over 50,000,000 cells"),
    "far.ods": (
        lambda: ods(
            (1, VALUE.format("")),
            (10**6, "<table:table-cell/>"),
            (1, f"<table:table-cell {_ACROSS.format(9999)}/>{VALUE.format('')}"),
        ),
        "column 10,000",
    ),
    "text.ods": (lambda: ods((1000, ods_text(_LONG, _ACROSS.format(1000)))), "500 MB of text"),
    "spaces.ods": (lambda: ods((1, ods_text('a<text:s text:c="2000000000"/>b'))), "500 MB of text"),
    "dictionary.parquet": (lambda: parquet("SELECT repeat('x', 30000) AS a FROM range(20000)"), "500 MB of text"),
    "sequence.rds": (lambda: r.rds(r.frame(2**31 - 1, delay=r.sequence(2**31 - 1))), "50,000,000 cells"),
    "length.rds": (lambda: r.rds(r.whole(19, 2**31 - 1)), "over 50,000,000 cells"),
    "factor.rds": (
        lambda: r.rds(r.frame(20_000, a=r.integers([1] * 20_000, levels=r.texts(_LONG), class_=r.texts("factor")))),
        "500 MB of text",
    ),
    "rows-114.dta": (lambda: stata(114), "over 50,000,000 cells"),
    "rows-118.dta": (lambda: stata(118), "over 50,000,000 cells"),
    "rows.sav": (lambda: patched(spss(), 80, "<i", 10**8), "over 50,000,000 cells"),
    "block.zsav": (lambda: patched(data := spss(compress=True), len(data) - 8, "<I", 2**32 - 1), "1 GB"),
    "lines.csv.gz": (lambda: repeated(b"delay\n", b"1\n", 11), "over 10,000,000 rows"),
    "columns.csv": (lambda: b"a,b\n" * 3 + b"1," * 200_000, "over 100,000 columns"),
    "keys.toml": (lambda: b"a = { " + b'"b c".' * 500_000 + b"d = 1 }", "nested"),
}
# These take seconds to make or to refuse.
SLOW = {
    "cells.csv.gz": (lambda: repeated(b"", b"1," * 9 + b"1\n", 9), "over 50,000,000 cells"),
    "blank.csv.gz": (lambda: repeated(b"delay\xe9\n", b"\r", 190), "over 10,000,000 rows"),
    "one-line.csv.gz": (lambda: repeated(b"a,b\n" * 300, b"1,", 49), "over 100,000 columns"),
    "wide-mark.csv.gz": (lambda: repeated("🙂,b\r\n".encode(), b"1,1\r\n", 39), "over 10,000,000 rows"),
    "rows.html.gz": (lambda: repeated(b"<table>", b"<tr>", 49), "over 10,000,000 rows"),
    "spans.html.gz": (lambda: repeated(b"<table>", b"<tr><td colspan=99>", 2), "over 50,000,000 cells"),
    "cells.xlsx": (lambda: xlsx(f"<row>{'<c><v>1</v></c>' * 1000}</row>" * 51_000), "over 50,000,000 cells"),
    "texts.xlsx": (lambda: xlsx(_ONE, texts="<si/>" * 40_000_000), "different texts"),
    "ranges.xlsx": (lambda: xlsx(_ONE, f"<mergeCells>{_MERGED * 9_000_000}</mergeCells>"), "merged"),
    "rows.parquet": (lambda: parquet("SELECT 1 AS a FROM range(60000000)"), "over 50,000,000 cells"),
    "objects.rds": (lambda: gzip.compress(r.rds(r.whole(19, 10**7) + r.whole(254) * 10**7), 1), "R objects"),
    "values.yaml": (lambda: b"a: [" + b"1," * 2_400_000 + b"}", "line 1"),
    "values.toml": (lambda: b"a = [" + b"1," * 2_400_000 + b"}", "line 1"),
}
