"""Bytes to text, whatever saved them."""

import codecs
import re
from collections.abc import Iterable
from itertools import islice

from ttikit.core.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"


def detect_encoding(data: bytes) -> str:
    """The Python codec for a file, from all of it or from its head."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > max(len(head) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        # A head may end inside a character, but one that shows no other sign of UTF-8 is given no benefit.
        text = codecs.getincrementaldecoder("utf-8")().decode(data)
        if not text.isascii() or len(text) == len(data) or len(data) > 4096:
            return "utf-8"
    except UnicodeDecodeError:
        # One stray byte in UTF-8 should be reported, not garble every other accent.
        text = data.decode("utf-8", "replace")
        stray = text.count("\ufffd")
        if len(text) - len(text.encode("ascii", "ignore")) > 2 * stray:
            return "utf-8"
    return _code_page(data)


def _code_page(data: bytes) -> str:
    accented = re.finditer(rb"[\x80-\xff][^\r\n]{0,2000}", data)
    sample = b"\n".join(_line_start(data, found.start()) + found[0] for found in islice(accented, 2000))
    # Lone accents are Western European far more often than statistics on a few letters can tell.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def _line_start(data: bytes, end: int) -> bytes:
    return data[max(0, end - 2000) : end].replace(b"\r", b"\n").rpartition(b"\n")[2]


def guess_warnings(name: str, guessed: str | None, texts: Iterable[str | None]) -> list[str]:
    """Nothing in a file proves its code page, so show the user one of the `texts` that depend on it."""
    if guessed is None or guessed.startswith("utf"):
        return []
    sample = next((text for text in texts if text and not text.isascii()), None)
    if sample is None:
        return []
    return [f"{name} was read as {guessed}, giving '{sample:.60}'. If that is garbled, save the file as UTF-8."]


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """A whole file as text, with `\\n` line ends and without invisible marks."""
    chosen = encoding or detect_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"{name}: unknown encoding '{chosen}'. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"{name}, line {line}: this is not {chosen} text. Save the file as UTF-8.") from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name} is not a text file, or is damaged. Save it again as UTF-8 text.")
    for mark in _INVISIBLE:
        text = text.replace(mark, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
