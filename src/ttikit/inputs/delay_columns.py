"""Which columns of a table hold the delays, and which their counts."""

from dataclasses import dataclass

from ttikit.core.errors import InputError
from ttikit.reading.cells.values import is_missing, is_number
from ttikit.reading.reader import Table

UNIT_WORDS = {
    "days": {"day", "days"},
    "hours": {"hour", "hours", "hrs", "h"},
    "minutes": {"minute", "minutes", "mins"},
}
_VALUE = ("delay", "interval", "bin", "range", "value", "duration", "time", *UNIT_WORDS, "day", "hour", "minute")
_TIMED = {*UNIT_WORDS, "delay"}
_COUNTS = (
    *("count", "counts", "n", "frequency", "freq", "weight", "weights", "probability", "prob", "p", "pmf"),
    *("proportion", "share", "percent", "percentage", "density"),
)
# These count delays in a summary table, but are one person's own figures in a line list.
_PERHAPS_COUNTS = ("number", "cases", "contacts", "people")
_NEVER_DELAYS = {"age", "ages", "sex", "year", "month"}
_EDGES = (("from", "to"), ("lower", "upper"), ("start", "end"), ("min", "max"), ("left", "right"), ("low", "high"))
EXPECT = (*_VALUE, *_COUNTS, *_PERHAPS_COUNTS, *(word for pair in _EDGES for word in pair))


@dataclass(frozen=True)
class Columns:
    """`edges` has one place for values or labelled bins, and two for the ends of bins or for dates."""

    edges: list[int]
    count: int | None
    warnings: tuple[str, ...] = ()


def choose_columns(table: Table, edges: list[int], count: int | bool | None) -> Columns:
    """`edges` and `count` are the user's own choices, if any. A `count` of False says that there are no counts."""
    every = list(range(len(table.columns)))
    places = [place for place in every if not is_label(table, place)] or every
    named_count = None if isinstance(count, bool) else count
    places = [place for place in places if place not in edges and place != named_count]
    for place in places if count is None else ():
        if {"cumulative", "cum", "cdf"} & _words(table, place):
            places = [other for other in places if other != place]
            if len(places) + len(edges) < 2:
                raise table.error(0, place, "the counts are cumulative. Give each delay's own count.")
    if count is not None:
        return Columns(edges or _delay_columns(table, places), named_count)
    untimed = [place for place in places if not _is_timed(table, place) and not table.holds_dates(place)]
    weight = _named(table, untimed, (*_COUNTS, *_PERHAPS_COUNTS))
    chosen = edges or _delay_columns(table, [place for place in places if place != weight])
    if weight is None:
        if not edges and not _has_identifiers(table) and not table.holds_dates(chosen[0]):
            _refuse_unnamed_counts(table, chosen, [place for place in places if place not in chosen])
        return Columns(chosen, None)
    header = table.headers[weight]
    if table.columns[weight] in _COUNTS or {"weight", "weights"} & _words(table, weight):
        return Columns(chosen, weight)
    repeats = len(set(zip(*(table.peek(place).tolist() for place in chosen), strict=True))) < len(table)
    if _has_identifiers(table) and (repeats or table.holds_dates(chosen[0])):
        table.remarks.append(f'each row is one observation (to weight them, set count = "{header}")')
        return Columns(chosen, None)
    warning = f"{table.name}: each delay counts as many times as '{header}' says. If not, set count = false."
    others = [place for place in places if place != weight and place not in chosen]
    one_row_each = repeats and any(_is_numeric(table, place) for place in others)
    return Columns(chosen, weight, (warning,) if one_row_each else ())


def is_label(table: Table, place: int) -> bool:
    """Whether a column only names or numbers the rows."""
    words = table.columns[place].split("_")
    if table.headers[place]:
        return words[0] in ("unnamed", "index", "row") or "id" in words
    if not any(table.headers):
        return False
    cells = table.peek(place).tolist()
    return place == 0 or cells in ([str(i + start) for i in range(len(cells))] for start in (0, 1))


def _words(table: Table, place: int) -> set[str]:
    return set(table.columns[place].split("_"))


def _is_timed(table: Table, place: int) -> bool:
    first, last = (table.columns[place].split("_")[at] for at in (0, -1))
    return last in _TIMED or (first in {*_TIMED, "time"} and last not in _COUNTS and len(_words(table, place)) > 2)


def _is_numeric(table: Table, place: int) -> bool:
    cells = [cell for cell in set(table.peek(place)[:2000].tolist()) if not is_missing(cell)]
    return bool(cells) and all(map(is_number, cells))


def _has_identifiers(table: Table) -> bool:
    """Whether each row is a person."""
    return any({"id", "uuid"} & _words(table, place) for place in range(len(table.columns)))


def _named(table: Table, places: list[int], words: tuple[str, ...]) -> int | None:
    """The column called one of `words`, else the only one that has such a word in its name."""
    names = [table.columns[place] for place in places]
    for word in words:
        if word in names:
            table.peek(word)  # Refuses a repeated name.
            return places[names.index(word)]
    partly = [place for place in places if set(words) & _words(table, place)]
    return partly[0] if len(partly) == 1 else None


def _delay_columns(table: Table, places: list[int]) -> list[int]:
    dated = [place for place in places if table.holds_dates(place)]
    candidates = [place for place in places if place not in dated and not _NEVER_DELAYS & _words(table, place)]
    for first, last in _EDGES:
        lower, upper = _named(table, candidates, (first,)), _named(table, candidates, (last,))
        # `lower_95` beside `upper_95` is a confidence interval.
        if lower is not None and upper is not None and lower != upper and "95" not in table.columns[lower]:
            return [lower, upper]
    value = _named(table, candidates, _VALUE)
    if value is None and len(dated) == 2:
        first_days, last_days = (table.dates(place, missing_ok=True) for place in dated)
        return dated if (last_days > first_days).sum() >= (last_days < first_days).sum() else dated[::-1]
    if value is None and len(places) == len(candidates) == 1:
        value = candidates[0]
    if value is None:
        found = ", ".join(filter(None, table.headers[:12])) or "no names"
        advice = 'Name it with column = "NAME", and any counts with count = "NAME".'
        if len(dated) > 1:
            start, end = (table.headers[place] for place in dated[:2])
            advice += f' For the days between two dates, write from = "{start}", to = "{end}".'
        else:
            advice += " For the time between two columns, name them with from and to."
        raise InputError(f"{table.name}: cannot tell which column holds the delays (found {found}). {advice}")
    return [value]


def _refuse_unnamed_counts(table: Table, edges: list[int], others: list[int]) -> None:
    """Delays that never repeat, beside other numbers, may well be a histogram and not observations."""
    for place in others:
        if _is_numeric(table, place) and len(set(table.peek(edges[0]).tolist())) == len(table):
            name = f'"{table.headers[place]}"' if table.headers[place] else place + 1
            raise table.error(0, place, f"if these are counts, set count = {name}; if not, set count = false.")
