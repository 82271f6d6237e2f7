"""A table of text cells whose columns are converted on request, with errors that say where."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ttikit.core.arrays import Bools, Floats, Ints
from ttikit.core.errors import InputError, suggest
from ttikit.core.wording import plural
from ttikit.reading.cells.conditions import in_words, meeting, spelling
from ttikit.reading.cells.dates import DateOrder, UnclearOrderError, is_written_date, orders_proved, parse_dates
from ttikit.reading.cells.values import (
    CellError,
    UnclearDecimalError,
    decimal_marks,
    is_missing,
    parse_flags,
    parse_numbers,
    quote,
)
from ttikit.reading.encodings import guess_warnings
from ttikit.reading.layout.grids import StoredNumber
from ttikit.reading.layout.structure import match_key, normalise, without_percent
from ttikit.reading.privacy import may_identify, may_name_someone, withhold, without_cells

T = TypeVar("T")


def account_of(name: str, headers: Sequence[str], used: set[int], kept: int, total: int, remarks: Sequence[str]) -> str:
    """What was read from a file, whether into a `Table` or not."""
    names = [f"'{header}'" if header else f"column {i}" for i, header in enumerate(headers, 1)]
    parts = [f"{kept:,} of {total:,} rows" if kept < total else plural(total, "row")]
    for verb, wanted in (("used", True), ("ignored", False)):
        if chosen := [column for place, column in enumerate(names) if (place in used) == wanted]:
            more = f" and {len(chosen) - 12} more" if chosen[12:] else ""
            parts.append(f"{verb} {', '.join(chosen[:12])}{more}")
    return f"Read {name}: {'; '.join(dict.fromkeys([*parts, *remarks]))}."


def _day_numbers(cells: list[str], order: DateOrder | None) -> list[int]:
    return np.array(parse_dates(cells, order), "M8[D]").astype(np.int64).tolist()  # type: ignore[no-any-return]


@dataclass(frozen=True, eq=False)
class Table:
    """`headers` are as written, `columns` the same in snake_case, and `rows` the user's row numbers."""

    name: str
    headers: list[str]
    rows: Ints
    grid: NDArray[np.object_]
    decimal: str | None = None
    separator: str | None = None
    has_decimal_option: bool = False
    guessed_encoding: str | None = None
    # The numbers of the rows that were left out as notes.
    notes: Sequence[int] = ()
    # Rows left out by `where` still show how the file writes its dates and numbers.
    whole: "Table | None" = None
    date_order: DateOrder | None = None
    # The cells may identify people, so no message quotes one.
    private: bool = False
    # Columns known to identify people, and the user's own words that were kept out of messages for that reason.
    identifying: Sequence[str] = ()
    withheld: set[str] = field(default_factory=set)
    # The places of the columns that anyone has asked for, and what was chosen on the way, for `account`.
    used: set[int] = field(default_factory=set)
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def columns(self) -> list[str]:
        """An unnamed column is called by its position, as in `column_1`."""
        return [normalise(header) or f"column_{i}" for i, header in enumerate(self.headers, 1)]

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *aliases: str) -> str | None:
        """The column that matches the earliest alias, if any does."""
        for alias in aliases:
            if places := self._places.get(match_key(alias)):
                return alias if self._tells_apart(alias) else self.columns[places[0]]
        return None

    def find_share(self, *aliases: str) -> str | None:
        """As `find`, but `Uptake (%)` also passes for `uptake`."""
        in_percent = {without_percent(column): column for column in self.columns}
        found = (self.find(alias) or in_percent.get(match_key(alias)) for alias in aliases)
        return next(filter(None, found), None)

    def require(self, *aliases: str) -> str:
        column = self.find(*aliases)
        if column is None:
            others = f" (or {', '.join(aliases[1:4])})" if aliases[1:] else ""
            written = [header or name for header, name in zip(self.headers, self.columns, strict=True)]
            # A percentage is never offered for a count, however alike the names.
            alike = [
                name for name in written if (without_percent(name) is None) == (without_percent(aliases[0]) is None)
            ]
            # Until one column has been found by name, the first row may be a person's and not a header.
            if self.private and not self.used:
                hint = "Check the names in its first row."
            else:
                hint = suggest(aliases[0], alike, or_list=False) or f"Choose from: {', '.join(written[:60])}."
            raise InputError(f"{self.name} has no column '{aliases[0]}'{others}. {hint}")
        return column

    def where(self, mask: Bools) -> "Table":
        return replace(self, rows=self.rows[mask], grid=self.grid[mask], whole=self.whole or self)

    def keeping(self, where: Mapping[str, Any]) -> "Table":
        """The rows that meet every condition of a user's `where`."""
        table, shown = self, {}
        for column, condition in where.items():
            try:
                cells = table.cells(column)
            except InputError as error:
                raise InputError(error.reason, "where") from None
            kept = np.array(table.parse_in_order(column, partial(meeting, condition=condition), self.date_order), bool)
            shown[column] = self.withhold_if_identifying(column, condition)
            if len(table) and not kept.any():
                distinct = list(dict.fromkeys(filter(None, cells.tolist())))
                # A column with a value for each row may be one of names.
                few = not self.private and len(distinct) <= max(12, min(400, len(cells) // 2))
                hint = suggest(condition[0], distinct) if few and isinstance(condition, tuple) and condition else ""
                said = in_words({column: shown[column]})
                raise InputError(f"{self.name} has no row where {said}. {hint:.300}".strip(), "where")
            table = table.where(kept)
        self.remarks.extend([f"rows kept where {in_words(shown)}"] if where else [])
        return table

    def blanking(self, codes: Sequence[str]) -> "Table":
        """With the user's codes for a missing value as blanks."""
        if not codes:
            return self
        wanted = set(map(spelling, codes))
        marks = {cell for cell in set(self.grid.ravel().tolist()) if spelling(cell) in wanted}
        blank = np.array(np.frompyfunc(marks.__contains__, 1, 1)(self.grid), dtype=bool)
        shown = dict.fromkeys(withhold(c, self.withheld) if self.private and may_name_someone(c) else c for c in codes)
        self.remarks.append(f"{plural(int(blank.sum()), 'cell')} with {' or '.join(shown)} taken as missing")
        return replace(self, grid=np.where(blank, "", self.grid))

    def withhold_if_identifying(self, column: str, values: Any) -> Any:
        """The user's values for a column, as a list or a condition, in the form that a message may show."""
        if not self.private:
            return values
        place = self.place(column)
        known = place in {self.place(name) for name in self.identifying if self.find(name)}
        if known or may_identify(self.columns[place], values, Counter((self.whole or self).peek(place).tolist())):
            return withhold(values, self.withheld)
        return values

    def account(self, *readings: str) -> str:
        """A note for the result: the rows kept, the columns used and ignored, and each reading chosen."""
        remarks = [*self.remarks, *filter(None, readings)]
        return account_of(self.name, self.headers, self.used, len(self), len(self.whole or self), remarks)

    def error(self, index: int, column: str | int, reason: str) -> InputError:
        """An error about the cell at `index` (from 0) of a column."""
        place = self.place(column)
        header = self.headers[place]
        reason = without_cells(reason) if self.private else reason
        return InputError(
            f"{self.name}, row {self.rows[index]}, column {quote(header) if header else place + 1}: {reason}"
        )

    def header(self, column: str | int) -> str:
        """A column's name as the file writes it."""
        return self.headers[self.place(column)]

    def cells(self, column: str | int) -> NDArray[np.object_]:
        """A column as written, missing-value marks included. Any column may be given by position, from 0."""
        place = self.place(column)
        self.used.add(place)
        return self.grid[:, place]

    def peek(self, column: str | int) -> NDArray[np.object_]:
        """As `cells`, for a look that does not make the column one of those used."""
        return self.grid[:, self.place(column)]

    def text(self, column: str | int) -> NDArray[np.object_]:
        """Strings, with None where missing."""
        texts = self.parse(column, lambda values: [None if is_missing(v) else str(v) for v in values])
        return np.array(texts, dtype=object)

    def identifiers(self, column: str | int) -> list[str | None]:
        """Text, without the `.0` that pandas adds to whole numbers in a column with a gap."""
        return [t[:-2] if t and t.endswith(".0") and t[:-2].isdecimal() else t for t in self.text(column)]

    def encoding_warnings(self, *columns: str) -> list[str]:
        """For columns whose text is shown in results."""
        return guess_warnings(self.name, self.guessed_encoding, (c for column in columns for c in self.cells(column)))

    def numbers(
        self,
        column: str | int,
        *,
        missing_ok: bool = False,
        minimum: float | None = 0.0,
        maximum: float | None = None,
    ) -> Floats:
        """Finite numbers within the bounds, with NaN where missing."""

        def parse(values: list[str]) -> list[float]:
            typed = [v for v in values if not isinstance(v, StoredNumber) or not np.isfinite(float(v))]
            hint = self._decimal_hint if any("," in v or "." in v for v in typed) else None
            # Where 1.234 means over a thousand, spreadsheets separate columns with anything but commas.
            parsed = parse_numbers(typed, self.decimal, hint=hint, trust_point=self.separator in (None, ",", " "))
            known = dict(zip(typed, parsed, strict=True))
            return [known[v] if v in known else float(v) for v in values]

        numbers = self._plain_numbers(column)
        if numbers is None:
            numbers = np.array(self.parse(column, parse), dtype=np.float64)
        if maximum == 1:
            numbers = self._as_shares(column, numbers)
        if not missing_ok:
            self._refuse_missing(column, np.isnan(numbers), "a number")
        if minimum is not None and (low := np.flatnonzero(numbers < minimum)).size:
            fault = "negative" if minimum == 0 else f"below {minimum:g}"
            cell = quote(self.cells(column)[low[0]])
            raise self.error(low[0], column, f"{cell} is {fault}; it must be at least {minimum:g}.")
        if maximum is not None and (high := np.flatnonzero(numbers > maximum)).size:
            number, cell = numbers[high[0]], quote(self.cells(column)[high[0]])
            ending = f"; did you mean {number / 100:g}?" if maximum == 1 and number <= 100 else "."
            raise self.error(high[0], column, f"{cell} is above the maximum of {maximum:g}{ending}")
        return numbers

    def _plain_numbers(self, column: str | int) -> Floats | None:
        """A quick way for the usual column, of nothing but digits and points whose meaning is not in doubt."""
        cells = self.cells(column)
        text = "".join(cells.tolist())
        if re.search(r"[^0-9.-]", text):
            return None
        trusted = self.decimal is None and self.separator in (None, ",", " ")
        if "." in text and self.decimal != "." and not (trusted and self._decimal_hint != ","):
            return None
        try:
            numbers = np.where(cells == "", np.nan, cells).astype(np.float64)
        except ValueError:
            return None
        return None if np.isinf(numbers).any() else numbers

    def _as_shares(self, column: str | int, numbers: Floats) -> Floats:
        """A spreadsheet stores 80% as 0.8 whatever the name says, so only a value above 1 proves per cent."""
        header = self.header(column)
        if without_percent(header) is None:
            return numbers
        bare = np.array(["%" not in cell for cell in self.cells(column)], dtype=bool)
        in_percent = (numbers[bare] > 1).any()
        if bare.any():
            self.remarks.append(
                f"'{header}' " + ("as per cent" if in_percent else "as shares of 1, since none is above 1")
            )
        return np.where(bare & in_percent, numbers / 100, numbers)

    def holds_dates(self, column: str | int) -> bool:
        """Whether a column's values are dates on their face, and not numbers that could pass for serials."""
        cells = [cell for cell in dict.fromkeys(self.peek(column)[:2000].tolist()) if not is_missing(cell)]
        return 2 * sum(map(is_written_date, cells)) > len(cells)

    def flags(self, column: str | int, *, missing: bool | None = None) -> Bools:
        """Yes or no. A missing value becomes `missing`, or is an error if that is None."""
        flags = self.parse(column, parse_flags)
        if missing is None:
            self._refuse_missing(column, np.array([flag is None for flag in flags]), "yes or no")
        return np.array([missing if flag is None else flag for flag in flags], dtype=np.bool_)

    def dates(
        self, column: str | int, *, order: DateOrder | None = None, missing_ok: bool = False
    ) -> NDArray[np.datetime64]:
        """Days, with NaT where missing."""
        order = order or self.date_order
        if order not in (None, "day-first", "month-first"):
            raise InputError(f"unknown date order '{order}'. Choose from: day-first, month-first.")
        try:
            # NumPy is slow to convert a date object, so each distinct one is converted once, to its day number.
            numbers = self.parse_in_order(column, _day_numbers, order)
            days = np.array(numbers, dtype=np.int64).view("datetime64[D]")
        except InputError as error:
            if self.whole is None:
                raise
            try:
                every = self.whole.dates(column, order=order, missing_ok=True)
            except InputError:
                raise error from None
            days = every[np.searchsorted(self.whole.rows, self.rows)]
        if not missing_ok:
            self._refuse_missing(column, np.isnat(days), "a date")
        return days

    def parse_in_order(self, column: str | int, parser: Callable[..., Sequence[T]], order: DateOrder | None) -> list[T]:
        """As `parse`, for a parser that takes an `order`. Other columns settle one that this leaves open."""

        def settling(values: list[str]) -> Sequence[T]:
            try:
                return parser(values, order=order)
            except UnclearOrderError:
                whole = self.whole or self
                dated = filter(whole.holds_dates, range(len(self.columns)))
                proved = {place: orders_proved(set(whole.peek(place).tolist())) for place in dated}
                own = proved.get(self.place(column))
                if len(orders := own or set[DateOrder]().union(*proved.values())) != 1:
                    raise
                if not own:
                    witness = self.headers[next(place for place in proved if proved[place])]
                    self.remarks.append(f"'{self.header(column)}' {min(orders)}, as '{witness}' is")
                return parser(values, order=min(orders))

        return self.parse(column, settling)

    def parse(self, column: str | int, parser: Callable[[list[str]], Sequence[T]]) -> list[T]:
        """Apply `parser` to a column's distinct values, and give its `CellError` a row."""
        cells = self.cells(column).tolist()
        distinct = list(dict.fromkeys(cells))
        try:
            parsed = dict(zip(distinct, parser(distinct), strict=True))
        except CellError as error:
            settable = self.has_decimal_option and isinstance(error, UnclearDecimalError)
            reason = error.reason + (' Or set decimal to "." or ",".' if settable else "")
            raise self.error(cells.index(error.value), column, reason) from None
        return [parsed[cell] for cell in cells]

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, column in enumerate(self.columns):
            places.setdefault(match_key(column), []).append(place)
        return places

    def _tells_apart(self, name: str) -> bool:
        """Whether a name, as the user wrote it, picks one of columns that differ only in marks: `Tests (+)`."""
        alike = len(self._places.get(match_key(name), ())) > 1
        return alike and name != normalise(name) and self.headers.count(name) == 1

    def place(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        first, *others = self._places[match_key(self.require(column))]
        if self._tells_apart(column):
            return self.headers.index(column)
        for other in others:
            if (self.grid[:, first] != self.grid[:, other]).any():
                raise InputError(
                    f"{self.name}: columns {first + 1} and {other + 1} are both called "
                    f"{quote(self.headers[first])}, and differ. Rename or remove one."
                )
        return first

    @cached_property
    def _decimal_hint(self) -> str | None:
        head = (self.whole or self).grid[:2000].ravel().tolist()
        marks = decimal_marks({cell for cell in head if not isinstance(cell, StoredNumber)})
        return marks.pop() if len(marks) == 1 else None

    def _refuse_missing(self, column: str | int, missing: NDArray[Any], wanted: str) -> None:
        if missing.any():
            index = int(missing.argmax())
            cell = self.cells(column)[index]
            fault = f"{quote(cell)} marks a missing value" if cell else "the value is missing"
            raise self.error(index, column, f"{fault}. Give {wanted}, or remove the row.")
