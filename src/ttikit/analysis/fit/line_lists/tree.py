"""Who infected whom, as numbered people with their infectors and onsets."""

from dataclasses import dataclass, field
from itertools import permutations

import numpy as np

from ttikit.analysis.fit.config import Imported, Links
from ttikit.analysis.fit.delays.estimate import FEWEST_ROWS
from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.delays.windows import AsOf, are_dates, cut_off_of, spans_of, usable
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.imports import Imports, imports_in
from ttikit.analysis.fit.line_lists.pairs import read_pairs
from ttikit.analysis.fit.line_lists.tables import names_in, read_people
from ttikit.core.arrays import Bools, Floats, Ints, floats
from ttikit.core.errors import InputError
from ttikit.core.wording import plural, row_list
from ttikit.inputs.stray_dates import stand_in_dates, stray_cases
from ttikit.inputs.stray_delays import YEAR_SLIP_DAYS, set_max_days
from ttikit.reading.cells.conditions import spelling
from ttikit.reading.choices import TableFile
from ttikit.reading.reader import Table

_FEW_SLIPS = 3


@dataclass(frozen=True)
class Listing:
    """What the file of cases says of each person. `rows` is 0 for one who is not in it."""

    file: str
    rows: Ints
    undated: Bools
    imports: Imports

    def place(self, people: Bools | Ints) -> str:
        return f"{self.file}, {row_list(np.unique(self.rows[people]).tolist())}"


@dataclass(frozen=True)
class Tree:
    """People are numbers from here on. `infectors` is -1 where none is known, and an onset NaN where none is."""

    infectors: Ints
    onsets: tuple[Floats, Floats] | None
    cut_off: float | None
    counted: str
    listing: Listing | None = None
    # Those whose infector is only the first of several.
    unsure: list[int] = field(default_factory=list)

    def serial_intervals(self, found: Findings, max_days: float | None = None) -> Windows | None:
        if self.onsets is None:
            return None
        infectees = np.flatnonzero(self.infectors >= 0)
        ends = np.array([self.infectors[infectees], infectees])
        (first_from, first_to), (last_from, last_to) = ([end[people] for end in self.onsets] for people in ends)
        windows = Windows(first_from, first_to, last_from, last_to)
        links_each = np.bincount(ends[:, windows.complete].ravel(), minlength=len(self.infectors))

        def place(_: Windows, links: Bools) -> str:
            """Of a link's two people, one whose every link is odd. Where that is both or neither, both."""
            odd = np.bincount(ends[:, links].ravel(), minlength=len(links_each))
            suspicion = np.where(odd == links_each, odd, 0)[ends[:, links]]
            suspects = ends[:, links][suspicion == suspicion.max(axis=0)]
            return self.listing.place(suspects) if self.listing else plural(int(links.sum()), "link")

        unsure = {"dropped: several possible infectors": np.isin(infectees, self.unsure)}
        most = int(links_each.max(initial=1))
        return usable(
            "serial_interval",
            windows,
            self.cut_off,
            found,
            place,
            unsure,
            max_days,
            set_max_days("links.max_days"),
            most,
        )

    @property
    def last_day(self) -> float:
        if self.cut_off is not None:
            return self.cut_off
        return float(np.nanmax(self.onsets[1])) if self.onsets else np.inf


def read_tree(links: Links, as_of: AsOf, found: Findings) -> Tree:
    if isinstance(links.imported, Imported):
        # What marks an import is no missing value, though in the infectors' column it does the work of one.
        marks = set(map(spelling, links.imported.values))
        links = links.model_copy(
            update={"missing": tuple(code for code in links.missing if spelling(code) not in marks)}
        )
    table = read_people(links, [links.infector, links.infectee], [], found)
    cases = None if links.cases is None else _case_table(links, links.cases, found)
    every_case = None if cases is None else cases.whole or cases
    pairs = read_pairs(table, links, every_case, found)
    if len(pairs.infectors) < FEWEST_ROWS:
        raise InputError(
            f"too few rows: {table.name} has {len(pairs.infectors)} links, and at least {FEWEST_ROWS} are needed "
            f"({found.fates_of('links') or 'it is empty'})."
        )
    named = len(pairs.people)
    counted = f"the {named:,} people in {table.name}"
    if cases is None or every_case is None:
        found.warnings.append(
            f"Only {counted} are counted. Cases with no known link are missing, which makes spread look more even "
            "than it is. Give everyone under links.cases."
        )
        found.notes.append(table.account())
        return Tree(pairs.as_array(), None, None, counted)
    _warn_if_only_one_is_narrowed(links, table, cases, found)
    for name in filter(None, names_in(cases, links.case_id or "")):
        pairs.number(name)
    counted += f" and {len(pairs.people) - named:,} more from {cases.name}" * (len(pairs.people) > named)
    onsets, cut_off, listing = None, None, None
    if links.onset:
        places = np.array([pairs.people.get(name or "", -1) for name in names_in(every_case, links.case_id or "")])
        files = (every_case, places), (table, np.array(pairs.infectees))
        imports = imports_in(files, links.imported, len(pairs.people))
        onsets, cut_off, listing = _onsets(every_case, links, places, pairs.as_array(), imports, as_of, found)
    found.notes += [table.account(), cases.account()]
    return Tree(pairs.as_array(), onsets, cut_off, counted, listing, sorted(pairs.unsure))


def _warn_if_only_one_is_narrowed(links: Links, table: Table, cases: Table, found: Findings) -> None:
    """Beside one area's links, every other area's cases would seem to have infected nobody."""
    assert links.cases is not None
    wheres = {"links": (links.where, table), "links.cases": (links.cases.where, cases)}
    for (key, (where, narrowed)), (other_key, (other_where, other)) in permutations(wheres.items()):
        if (
            where
            and other_where is None
            and len(narrowed) < len(narrowed.whole or narrowed)
            and any(map(other.find, where))
        ):
            found.warnings.append(
                f"{key} has a `where` but {other_key} has none, and everyone in either is counted. So k, Rt and cases "
                f"a day are not for those rows alone. To pick an area or a time, give both the same `where`. If this "
                f"is meant, set {other_key}.where = {{}}."
            )


def _case_table(links: Links, source: TableFile, found: Findings) -> Table:
    shared = {key: getattr(links, key) for key in ("missing", "date_order", "encoding") if not getattr(source, key)}
    others = [links.onset] if links.onset else []
    return read_people(source.model_copy(update=shared), [links.case_id or ""], others, found)


def _a_year_from_their_links(onsets: Floats, infectors: Ints, max_days: float | None) -> Bools:
    """Of two linked people whose onsets are that far apart, the one further from everyone else."""
    infectees = np.flatnonzero(infectors >= 0)
    ends = np.array([infectors[infectees], infectees])
    ends = ends[:, np.abs(onsets[ends[0]] - onsets[ends[1]]) > max(YEAR_SLIP_DAYS, max_days or 0)]
    distance = np.abs(onsets[ends] - np.nanquantile(onsets, 0.5, method="lower"))
    return np.isin(np.arange(len(onsets)), ends[distance == distance.max(axis=0)])


def _onsets(
    cases: Table, links: Links, places: Ints, infectors: Ints, imports: Imports, as_of: AsOf, found: Findings
) -> tuple[tuple[Floats, Floats], float | None, Listing]:
    """`places` is the person of each row, or -1."""
    column = links.onset or ""
    dated, size = are_dates(cases, [column]), len(imports.people)
    ends = floats(spans_of(cases, [column], dated, found, as_of)[0])
    known = np.flatnonzero((places >= 0) & np.isfinite(ends[0]))[::-1]
    if not len(known):
        raise InputError(f"nobody in {cases.name} has a date in this column.", "onset")
    onsets, rows = np.full((2, size), np.nan), np.zeros(size, dtype=np.int64)
    rows[places[places >= 0]] = cases.rows[places >= 0]
    onsets[:, places[known]], rows[places[known]] = ends[:, known], cases.rows[known]
    stand_ins = stand_in_dates(onsets[0], np.ones(size))
    impossible = stand_ins | _a_year_from_their_links(np.where(stand_ins, np.nan, onsets[0]), infectors, links.max_days)
    # One slip among many dates is no sign that cases lack an onset.
    undated = (rows > 0) & np.isnan(onsets[0]) | impossible & (impossible.sum() > _FEW_SLIPS)
    listing = Listing(cases.name, rows, undated, imports)
    if (others := known[onsets[0, places[known]] != ends[0, known]]).size:
        found.warnings.append(
            f"{cases.name} gives more than one onset for {len(np.unique(places[others])):,} of its people. The first "
            f"is used, and not {row_list(sorted(cases.rows[others].tolist()))}."
        )
    if impossible.any():
        distance = np.abs(onsets[0, impossible] - np.nanmedian(onsets[0, ~impossible])).min()
        found.warnings.append(
            f"{listing.place(impossible)}: the onset is {distance:,.0f} days or more from the middle of the rest. "
            "It is taken for a mistyped date or a code for a missing one, and is left out."
        )
        onsets[:, impossible] = np.nan
    cut_off = cut_off_of(as_of, dated, cases.name)
    if cut_off is not None and (late := onsets[0] >= cut_off).any():
        if not (onsets[0] < cut_off).any():
            raise InputError(f"every onset in {cases.name} is after as_of. Set as_of to the day of the extract.")
        found.warnings.append(
            f"links: {late.sum():,} of {size:,} people have an onset after as_of, and are left out "
            f"({listing.place(late)})."
        )
    if cut_off is None:
        strays, warnings = stray_cases(onsets[0], np.ones(size), listing.place, "onset")
        onsets[:, strays] = np.nan
        found.warnings += warnings
    return (onsets[0], onsets[1]), cut_off, listing
