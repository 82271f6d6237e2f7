"""A file's format, told from its first bytes, since extensions are often wrong."""

import re

_STARTS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh\d(?:1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00",
    "zip": rb"PK\x03\x04",
    "xls": rb"\xd0\xcf\x11\xe0",
    "Stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00",
    "SPSS": rb"\$FL[23]",
    "R": rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]",
}
_IN_WORDS = {"zip": "a zip archive", "xls": "an xls workbook", "Parquet": "a Parquet table"}
_HTML = re.compile(r"\s*+(?:<\?xml[^>]*+>\s*+)?<(?:!doctype html|html|table|meta|head|body|style|div)\b", re.IGNORECASE)


def format_of(data: bytes) -> str | None:
    """None for text. An xlsx or ods workbook is a zip archive."""
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\x00" in data[:4096]):
        return "Parquet"
    return next((kind for kind, start in _STARTS.items() if re.match(start, data)), None)


def is_html(text: str) -> bool:
    return _HTML.match(text) is not None


def is_plain_text(head: bytes) -> bool:
    """Whether a file that starts so is delimited text, which can be scanned where it lies."""
    return not (format_of(head) or is_html(head[:2000].decode("ascii", "ignore").replace("\x00", "")))


def in_words(data: bytes) -> str | None:
    """What to call a file that starts so, if it is not plain text."""
    kind = format_of(data)
    if kind == "zip" and re.search(rb"word/(?:document|_rels)|opendocument\.text", data):
        return "a word processor's document"
    if kind == "zip" and re.search(rb"xl/(?:work|_rels|theme|styles|shared)|mimetype", data):
        return "a workbook"
    if kind in ("gzip", "bzip2", "xz"):
        return f"a file compressed with {kind}"
    if kind:
        return _IN_WORDS.get(kind, f"{kind} data")
    return "a PDF document" if data.startswith(b"%PDF-") else None if is_plain_text(data) else "a web page"
