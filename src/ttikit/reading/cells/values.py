"""Cells to numbers, flags and intervals. Pure functions, meant for a column's distinct values."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

MISSING_MARKS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "\\n", "-", "--", "–", "—", ".", ".."}
)
_YES = frozenset({"1", "true", "t", "yes", "y", "wahr", "vrai", "verdadero", "ja", "oui", "si", "sí"})
_NO = frozenset({"0", "false", "f", "no", "n", "falsch", "faux", "falso", "nein", "non"})
# What people type where they could have left a blank.
UNKNOWN_WORDS = frozenset(
    {"?", "unk", "unknown", "missing", "don't know", "prefer not to answer", "prefer not to say"}
    | {f"not {word}" for word in ("known", "recorded", "reported", "stated", "available", "applicable")}
)
_IDENTIFIER_WORDS = frozenset({"id", "uid", "uuid", "identifier", "mrn", "surname", "phone", "telephone", "email"})
_PERSON_WORDS = {"case", "person", "patient", "participant", "subject", "record", "client", "individual", "nhs"}
_NUMBER_WORDS = {"id", "no", "nr", "num", "number", "code", "ref", "name", "first", "last", "full", "given", "family"}
# Other people's identifiers, and those of things.
_NOT_THE_PERSON = {
    *("source", "infector", "index", "parent", "cluster", "household", "hh", "outbreak", "site", "region", "area"),
    *("lab", "sample", "specimen", "test", "event", "facility", "district", "of", "row", "visit"),
}
_SPACING = re.compile(r"[\s_'’.-]")
_UNKNOWN_UNSPACED = frozenset(_SPACING.sub("", word) for word in UNKNOWN_WORDS)

_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"
        rf"(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?"
    )
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}
_EDGE = r"[+-]?(?:\d+(?:[.,]\d+)?(?:e[+-]?\d+)?|inf)"
_UNIT = r"(?: ?(?:days?|d|hours?|hrs?|h|minutes?|mins?|years?|yrs?|y))?"
_POINT_EDGE = _EDGE.replace("[.,]", r"\.")
_INTERVALS = (
    re.compile(rf"[\[(\]] ?({_POINT_EDGE}) ?, ?({_POINT_EDGE}) ?[\])\[]"),
    re.compile(rf"[\[(\]] ?({_EDGE}) ?(?:;|, ) ?({_EDGE}) ?[\])\[]"),
    re.compile(rf"({_EDGE}) ?(?:-|—|to) ?<? ?({_EDGE}){_UNIT}"),
    re.compile(rf"(?:<=?|≤|under|less than) ?()({_EDGE}){_UNIT}"),
    re.compile(rf"(?:>=?|≥|over|more than) ?({_EDGE})(){_UNIT}"),
    re.compile(rf"({_EDGE}){_UNIT} ?(?:\+|(?:and|or) (?:over|more|older))(){_UNIT}"),
)


class CellError(ValueError):
    """One value cannot be read. The caller knows the file, row and column, and adds them."""

    def __init__(self, value: str, reason: str) -> None:
        super().__init__(value, reason)
        self.value = value
        self.reason = reason

    def __str__(self) -> str:
        return self.reason


class UnclearDecimalError(CellError):
    """Only some inputs have a `decimal` option, so it is for the caller to offer it."""


def quote(cell: str) -> str:
    """A cell as a message shows it."""
    return f"'{cell}'" if len(cell) <= 60 else f"'{cell[:57]}...'"


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING_MARKS


def is_unknown(cell: str) -> bool:
    """In any case and spacing."""
    return _SPACING.sub("", cell).lower() in _UNKNOWN_UNSPACED


def is_number_code(cell: str) -> bool:
    """Whether it is a number that many systems use for "none" or "unknown", such as 0, -1, 99 or 998."""
    return re.fullmatch(r"0+|-\d{1,9}|9+[789]|888*|777*", cell.strip().removesuffix(".0")) is not None


def is_identifier_name(column: str) -> bool:
    """By its name in snake_case. It may identify anyone or anything."""
    words = set(column.split("_"))
    return bool(words & _IDENTIFIER_WORDS) or names_own_person(column)


def names_own_person(column: str) -> bool:
    """Whether it is named as the identifier of each row's own person."""
    words = set(re.sub(r"(?<=[a-z])id$", "_id", column).split("_"))
    if words & _NOT_THE_PERSON:
        return False
    is_plain = words <= _PERSON_WORDS | _NUMBER_WORDS and bool(words & {*_PERSON_WORDS, "name"})
    return is_plain or not _IDENTIFIER_WORDS.isdisjoint(column.split("_"))


def plain(cell: str) -> str:
    """A cell with typographic spaces, digits and minus signs in their ASCII forms."""
    if not cell.isascii():
        # Superscripts are footnote marks, which must not turn into digits.
        cell = re.sub("[⁰¹²³⁴-⁹]", "*", cell)
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return cell.strip()


def _read(cell: str, decimal: str) -> float | None:
    text = plain(cell).removeprefix("'")
    percent = text.endswith("%")
    text = text.removesuffix("%").rstrip()
    if not _NUMBERS[decimal].fullmatch(text):
        return None
    text = re.sub("[, '’]" if decimal == "." else "[. '’]", "", text).replace(",", ".")
    return float(text) / 100 if percent else float(text)


def is_number(cell: str) -> bool:
    return _read(cell, ".") is not None or _read(cell, ",") is not None


def decimal_marks(values: Iterable[str]) -> set[str]:
    """The decimal marks that some value proves: `0,5` proves a comma, and `1,234` nothing."""
    marks = set()
    for value in values:
        if "." in value or "," in value:
            fits = [mark for mark in ".," if _read(value, mark) is not None]
            if len(fits) == 1:
                marks.add(fits[0])
    return marks


def parse_numbers(
    values: Sequence[str], decimal: str | None = None, *, hint: str | None = None, trust_point: bool = True
) -> list[float]:
    """One column's numbers, NaN where missing.

    The decimal mark is `decimal`, else the one the column proves, else `hint` (what the rest of the file
    proves). Failing those, `1,234` is refused, and so is `1.234` unless `trust_point`.
    """
    if decimal is None:
        marks = decimal_marks(values)
        if len(marks) > 1:
            point, comma = (next(v for v in values if decimal_marks([v]) == {mark}) for mark in ".,")
            raise CellError(
                comma, f"{quote(comma)} has a decimal comma but {quote(point)} a point. Use one throughout."
            )
        decimal = marks.pop() if marks else hint
    return [_number(value, decimal, trust_point) for value in values]


def _number(value: str, decimal: str | None, trust_point: bool) -> float:
    if is_missing(value):
        return math.nan
    number = _read(value, decimal or ".")
    if number is None:
        if is_number(value):
            raise CellError(value, f"{quote(value)} does not fit the file's decimal mark, '{decimal}'.")
        if value == "#UNCALCULATED!":
            raise CellError(value, "this formula was never calculated. Open the file in a spreadsheet, and save it.")
        if plain(value).lower().lstrip("+-") not in ("inf", "infinity", "∞"):
            raise CellError(value, f"{quote(value)} is not a number. Correct it, or remove the row.")
    if number is None or math.isinf(number):
        raise CellError(value, f"{quote(value)} is infinite. Give a finite number.")
    if decimal is None and ("," in value or ("." in value and not trust_point)):
        low, high = sorted((number, _read(value, ",") or number))
        raise UnclearDecimalError(
            value,
            f"{quote(value)} could be {low:g} or {high:g}. Save the file as comma-separated CSV, "
            "with decimal points and no thousands separators.",
        )
    return number


def parse_flags(values: Sequence[str]) -> list[bool | None]:
    """Yes or no for each value, None where missing."""
    flags: list[bool | None] = []
    for value in values:
        word = re.sub(r"(?<=\d)[.,]0+$", "", plain(value).lower())
        if word in _YES or word in _NO:
            flags.append(word in _YES)
        elif word in MISSING_MARKS or is_unknown(word):
            flags.append(None)
        else:
            raise CellError(value, f"{quote(value)} is neither yes nor no. Use 1/0, true/false or yes/no.")
    return flags


def parse_interval(label: str) -> tuple[float, float] | None:
    """The edges of `(30, 31]`, `0-4`, `<18` or `70+`, infinite where open; None if it is no interval."""
    text = " ".join(plain(label).lower().split())
    for pattern in _INTERVALS:
        if match := pattern.fullmatch(text):
            lower, upper = (edge.replace(",", ".") for edge in match.groups())
            return float(lower or "-inf"), float(upper or "inf")
    return None
