"""The objects in an R file, as rdata parses them, but with every length checked before it is read."""

from typing import Any

from rdata.parser._ascii import ParserASCII
from rdata.parser._parser import Parser, RObject, RObjectType, parse_r_object_info
from rdata.parser._xdr import ParserXDR

from ttikit.core.errors import InputError
from ttikit.reading.limits import check_size

# A column is one object, however long.
MAX_OBJECTS = 500_000

_TEXT = RObjectType.STR.value
_VECTORS = {RObjectType[kind].value for kind in ("LGL", "INT", "REAL", "CPLX", "STR", "VEC", "EXPR")}
_IN_LATIN_1, _IN_UTF_8 = 1 << 14, 1 << 15


class _Bounded(Parser):  # type: ignore[misc]
    def __init__(self, data: memoryview, name: str) -> None:
        # A sequence such as 1:1e9 is stored as its ends, and stays so until its length has been checked.
        super().__init__(data, expand_altrep=False, altrep_constructor_dict={})
        self._name, self._native = name, "utf-8"
        self._read_ahead: list[int] = []
        self._objects = self._values = 0

    def parse_extra_info(self, versions: Any) -> Any:
        extra = super().parse_extra_info(versions)
        self._native = extra.encoding or self._native
        return extra

    def parse_int(self) -> int:
        return self._read_ahead.pop() if self._read_ahead else self._next_int()

    def _next_int(self) -> int:
        return int(super().parse_int())

    def parse_R_object(self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None) -> Any:
        self._objects += 1
        if self._objects > MAX_OBJECTS:
            raise InputError(f"{self._name} holds over the limit of {MAX_OBJECTS:,} R objects. Save the table alone.")
        if info_int is not None:  # Inside a compiled function.
            return super().parse_R_object(reference_list, bytecode_rep_list, info_int)
        flags = self.parse_int()
        if flags & 0xFF in _VECTORS:
            length = self.parse_int()
            # -1 announces a length of over two billion.
            self._values += length % 2**32
            check_size(self._name, cells=self._values)
            if flags & 0xFF == _TEXT:
                info, texts = parse_r_object_info(flags), self._texts(length)
                attributes = self.parse_R_object(reference_list, bytecode_rep_list) if info.attributes else None
                return RObject(info, texts, attributes)
            self._read_ahead.append(length)
        self._read_ahead.append(flags)
        return super().parse_R_object(reference_list, bytecode_rep_list)

    def _texts(self, count: int) -> list[str | None]:
        """As plain strings, since an object for each would take hundreds of bytes."""
        texts: list[str | None] = []
        known: dict[str, str] = {}
        for _ in range(count):
            flags, length = self._next_int(), self._next_int()
            if length < 0:
                texts.append(None)
                continue
            stored = self.parse_string(length)
            try:
                text = stored.decode(
                    "utf-8" if flags & _IN_UTF_8 else "cp1252" if flags & _IN_LATIN_1 else self._native
                )
            except (UnicodeError, LookupError):
                text = stored.decode("latin-1")
            texts.append(known.setdefault(text, text))
        return texts


class _Binary(_Bounded, ParserXDR):  # type: ignore[misc]
    def _next_int(self) -> int:
        stored = self.file.read(4)
        if len(stored) < 4:
            raise EOFError
        return int.from_bytes(stored, signed=True)


class _Ascii(_Bounded, ParserASCII):  # type: ignore[misc]
    pass


def parse(data: bytes, name: str) -> Any:
    """The object in an rds file, or the named objects of a workspace. Compression must already be undone."""
    content = memoryview(data)[5:] if data.startswith(b"RD") else memoryview(data)
    return {b"X\n": _Binary, b"A\n": _Ascii}[bytes(content[:2])](content[2:], name).parse_all().object
