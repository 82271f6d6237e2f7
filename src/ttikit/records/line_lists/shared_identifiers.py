"""Identifiers on so many rows that they are codes, such as 0 or `pending`, and not people."""

from typing import NamedTuple

from ttikit.records.line_lists.codes import digest
from ttikit.records.line_lists.database import Database
from ttikit.records.line_lists.views import View

_SAMPLE_ROWS = 100_000
# The fewest rows, the least share of the list, and the least multiple of the usual person's rows.
_SURE, _DOUBTFUL = (20, 0.01, 10), (5, 0.05, 5)
_FEWEST_PEOPLE = 10


class Shared(NamedTuple):
    """`is_code` is SQL on `person_`. `codes` names those rows for a warning, and `doubtful` any that may be so."""

    is_code: str
    codes: str
    doubtful: str
    remedy: str


def shared_identifiers(db: Database, view: View, rows: str, section: str) -> Shared:
    """`rows` is a query with the digests of the view's people as `person_`."""
    rows = f"(FROM ({rows}) WHERE person_ IS NOT NULL)"
    total = db.value(f"SELECT count(*) FROM {rows}")
    # Counting everyone's rows in a long list is slow. Samples show the usual person, and whom to count.
    step = total // _SAMPLE_ROWS + 1
    some = f"{rows} WHERE person_ <= '{(2**128 - 1) // step}'::UHUGEINT"
    people, usual = db.rows(f"SELECT count(*), median(n) FROM (SELECT count(*) AS n FROM {some} GROUP BY person_)")[0]
    usual = usual if people >= _FEWEST_PEOPLE else 1
    sample = f"FROM {rows}" + f" USING SAMPLE {100 / step:f} PERCENT (bernoulli, 1)" * (step > 1)
    common = f"SELECT person_ FROM ({sample}) GROUP BY 1 HAVING count(*) >= {max(2, _SURE[1] * total / step / 2)}"
    sizes = dict(db.rows(f"SELECT person_, count(*) FROM {rows} WHERE person_ IN ({common}) GROUP BY 1"))

    def beyond(fewest: int, share: float, times: int) -> set[int]:
        return {person for person, size in sizes.items() if size >= max(fewest, share * total, times * usual)}

    def is_one_of(column: str, chosen: set[int]) -> str:
        listed = ", ".join(f"'{person}'::UHUGEINT" for person in sorted(chosen))
        return f"coalesce({column} IN ({listed}), false)" if chosen else "false"

    def said(chosen: set[int]) -> str:
        if not chosen:
            return ""
        which = f"{len(chosen)} identifiers are" if len(chosen) > 1 else "one identifier is"
        place = view.locate(db, "person", is_one_of(digest("person_"), chosen))
        return f"{place}: {which} on {sum(map(sizes.__getitem__, chosen)):,} of {total:,} rows"

    codes = beyond(*_SURE)
    doubtful = beyond(*_DOUBTFUL) - codes if people >= _FEWEST_PEOPLE else set()
    return Shared(is_one_of("person_", codes), said(codes), said(doubtful), f"list it under {section}.missing")
