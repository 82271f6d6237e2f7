"""Gzip, bzip2, xz and zip, unpacked a piece at a time, so that no size in a header need be believed."""

import bz2
import copy
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from ttikit.core.errors import InputError
from ttikit.reading import files
from ttikit.reading.formats.signatures import format_of

_PIECE = 1 << 20
_PACKED_PIECE = 1 << 16
# R compresses its own files, which may then be sent in a zip archive.
_MAX_LAYERS = 2
_MAX_PARTS = 20_000
# The strongest preset of xz needs 65 MB.
_XZ_MEMORY = 300_000_000
_DECOMPRESSORS: dict[str | None, Callable[[], Any]] = {
    "gzip": partial(zlib.decompressobj, 16 + zlib.MAX_WBITS),
    "bzip2": bz2.BZ2Decompressor,
    "xz": partial(lzma.LZMADecompressor, memlimit=_XZ_MEMORY),
}
DAMAGE = (OSError, EOFError, lzma.LZMAError, zlib.error, zipfile.BadZipFile, RuntimeError, UnicodeError)


def unpacked(data: bytes, name: str) -> bytes:
    """What a gzip, bzip2 or xz file holds, or a zip archive of one file. Anything else is left as it is."""
    layers = 0
    try:
        while pieces := _pieces(data, name):
            if (layers := layers + 1) > _MAX_LAYERS:
                raise InputError(f"{name} is compressed more than {_MAX_LAYERS} times over. Unpack it first.")
            content = io.BytesIO()
            for piece in pieces:
                if content.tell() + len(piece) > files.MAX_FILE_BYTES:
                    limit = f"{files.MAX_FILE_BYTES / 1e6:,.0f} MB"
                    raise InputError(f"{name} unpacks to over the limit of {limit}. Unpack it first.")
                content.write(piece)
            data = content.getvalue()
    except DAMAGE as error:
        if "memory usage limit" in str(error).lower():
            raise InputError(
                f"{name} needs over {_XZ_MEMORY / 1e6:.0f} MB of memory to unpack. Unpack it first."
            ) from None
        raise InputError(f"{name} is compressed, but is cut short, damaged or has a password.") from None
    return data


def open_zip(data: bytes, name: str) -> zipfile.ZipFile:
    if data.count(b"PK\x01\x02") > _MAX_PARTS:
        raise InputError(f"{name} is a zip archive of over {_MAX_PARTS:,} files. Unpack it.")
    return zipfile.ZipFile(io.BytesIO(data))


def member_pieces(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The content of a zip archive's member, which must be no longer than it claims.

    `zipfile` would unpack bzip2 and LZMA in one step, and hide a false size that another reader then ignores.
    """
    packed = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    del packed.CRC
    size = checksum = 0
    with archive.open(packed) as source:
        for piece in _by_method(source, member):
            size, checksum = size + len(piece), zlib.crc32(piece, checksum)
            if size > member.file_size:
                break
            yield piece
    if (size, checksum) != (member.file_size, member.CRC):
        raise zipfile.BadZipFile("a part is not of its stated size and checksum")


def _pieces(data: bytes, name: str) -> Iterator[bytes] | None:
    kind = format_of(data)
    if kind in _DECOMPRESSORS:
        return _streams(data, kind, name)
    if kind != "zip" or not zipfile.is_zipfile(io.BytesIO(data)):
        return None
    archive = open_zip(data, name)
    members = [each for each in archive.namelist() if not re.search(r"/$|^__MACOSX/|(?:^|/)\.", each)]
    if any(each.startswith("xl/") or each in ("content.xml", "[Content_Types].xml") for each in members):
        return None
    if len(members) != 1:
        raise InputError(f"{name} is a zip archive of {len(members)} files ({', '.join(members[:5])}). Unpack it.")
    return member_pieces(archive, archive.getinfo(members[0]))


def _streams(data: bytes, kind: str | None, name: str) -> Iterator[bytes]:
    """Parallel compressors write many streams, one after another."""
    source = io.BytesIO(data)
    for _ in range(_MAX_PARTS):
        decompressor = _DECOMPRESSORS[kind]()
        yield from _stream(source, decompressor)
        end = source.tell() - len(decompressor.unused_data)
        following = re.compile(rb"[^\x00\s]").search(data, end)
        if following is None:
            return
        if format_of(data[following.start() : following.start() + 16]) != kind:
            raise EOFError
        source.seek(following.start())
    raise InputError(f"{name} is compressed in over {_MAX_PARTS:,} parts. Unpack it first.")


def _stream(source: IO[bytes], decompressor: Any, packed: bytes = b"") -> Iterator[bytes]:
    while not decompressor.eof:
        # zlib hands back the input that it has not used; the others keep it.
        piece = decompressor.decompress(packed, _PIECE)
        packed = getattr(decompressor, "unconsumed_tail", b"")
        if piece:
            yield piece
        elif not (packed or decompressor.eof or (packed := source.read(_PACKED_PIECE))):
            raise EOFError


def _by_method(source: IO[bytes], member: zipfile.ZipInfo) -> Iterator[bytes]:
    match member.compress_type:
        case zipfile.ZIP_STORED:
            return iter(partial(source.read, _PIECE), b"")
        case zipfile.ZIP_DEFLATED:
            return _stream(source, zlib.decompressobj(-zlib.MAX_WBITS))
        case zipfile.ZIP_BZIP2:
            return _stream(source, bz2.BZ2Decompressor())
        case zipfile.ZIP_LZMA:
            # As the header of a .lzma file: five bytes of settings, then the size, unless the stream marks its own end.
            size = b"\xff" * 8 if member.flag_bits & 2 else member.file_size.to_bytes(8, "little")
            return _stream(source, lzma.LZMADecompressor(lzma.FORMAT_ALONE, _XZ_MEMORY), source.read(9)[4:] + size)
    raise zipfile.BadZipFile("a part is compressed by an unknown method")
