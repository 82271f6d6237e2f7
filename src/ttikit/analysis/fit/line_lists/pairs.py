"""From rows of who infected whom to one infector for each person, with every row that is in doubt named at once."""

import re
from collections import Counter, defaultdict
from collections.abc import Container
from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from ttikit.analysis.fit.config import Imported, Links
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.identifiers import Reading, Register
from ttikit.analysis.fit.line_lists.tables import names_in
from ttikit.core.arrays import Ints
from ttikit.core.errors import InputError
from ttikit.core.wording import plural, row_list
from ttikit.reading.cells.conditions import spelling
from ttikit.reading.cells.values import is_number_code
from ttikit.reading.reader import Table

_ALMOST_NONE, _FEWEST_TO_TELL = 0.1, 5
# A file with more than this share of faulty links is something else, such as a list of contacts.
_MOST_FAULTY = 1 / 3
_MOST_ROWS = 30
_PICK = 'set links.pick_infector to "first", or to "none" to count such people as having no known infector'
_FATES = {
    "code": "counted: a code for no known infector",
    "word": "counted: words in place of an infector",
    "phrase": "counted: words in place of an infector",
    "list": "counted: several possible infectors",
}


@dataclass
class Pairs:
    """`people` numbers the names. `infectors` and `rows` go by the infectee's number."""

    people: dict[str, int] = field(default_factory=dict)
    infectors: dict[int, int] = field(default_factory=dict)
    rows: dict[int, int] = field(default_factory=dict)
    # Infectees whose infector is only the first of several.
    unsure: set[int] = field(default_factory=set)
    # For each row of the file, or -1.
    infectees: list[int] = field(default_factory=list)

    def number(self, name: str) -> int:
        return self.people.setdefault(name, len(self.people))

    def as_array(self) -> Ints:
        infectors = np.full(len(self.people), -1)
        infectors[list(self.infectors)] = list(self.infectors.values())
        return infectors


def read_pairs(table: Table, links: Links, cases: Table | None, found: Findings) -> Pairs:
    """`cases` has every row of its file."""
    infectees, register = _infectees(table, links, cases, found)
    cells = names_in(table, links.infector)
    if isinstance(links.imported, Imported) and table.find(links.imported.column) == table.find(links.infector):
        marks = set(map(spelling, links.imported.values))
        cells = [None if cell and spelling(cell) in marks else cell for cell in cells]
    readings = {cell: register.read(cell) for cell in set(cells) if cell}
    _refuse_unmatched(Counter(filter(None, cells)), readings, table, cases, links)
    pairs, fates, rows_of = Pairs(), Counter[str](), defaultdict[str, list[int]](list)
    passed_over = {"first": (), None: ("phrase",), "none": ("phrase", "list")}[links.pick_infector]
    unlisted = defaultdict[str, list[int]](list)
    entries = zip(table.rows.tolist(), cells, infectees, strict=True)
    for row, cell, case in ((row, cell, case) for row, cell, names in entries for case in names or [""]):
        kind, source = readings[cell] if cell else ("blank", None)
        infector = pairs.number(source) if source and kind not in passed_over else None
        if not case:
            fates["dropped: no infectee"] += 1
            continue
        infectee = pairs.number(case)
        rows_of[kind].append(row)
        if infector is None:
            fates[_FATES.get(kind, "counted: no known infector")] += 1
        elif infector == infectee:
            rows_of["own"].append(row)
        elif infectee not in pairs.infectors:
            pairs.infectors[infectee], pairs.rows[infectee] = infector, row
            if kind == "list":
                pairs.unsure.add(infectee)
            elif kind == "unlisted":
                unlisted[source or ""].append(row)
        elif pairs.infectors[infectee] == infector:
            fates["dropped: duplicate"] += 1
        else:
            fates["dropped: a second infector"] += 1
            rows_of["list"] += [pairs.rows[infectee], row]
            pairs.unsure.add(infectee)
    pairs.infectees = [pairs.people[names[0]] if names else -1 for names in infectees]
    _warn_if_code_is_a_case(pairs, rows_of, table.name, found)
    _settle_several(pairs, sorted(set(rows_of["list"])), table.name, links, fates, found)
    _drop_cycles(pairs, rows_of["own"], table.name, fates, found)
    _warn_of_cells(rows_of, table.name, links, found)
    _warn_of_unlisted(unlisted, register, table.name, cases, found)
    found.account("links", {"used": len(pairs.infectors)} | fates)
    return pairs


def _listed_in(cell: str | None, listed: Container[str]) -> list[str]:
    """A cell of infectees may hold everyone whom one case infected."""
    if not cell or cell in listed or not ("," in cell or ";" in cell):
        return [cell] if cell else []
    parts = list(filter(None, map(str.strip, re.split("[,;]", cell))))
    is_list = all(part in listed or any(map(str.isdigit, part)) for part in parts)
    return parts if is_list else [cell]


def _infectees(table: Table, links: Links, cases: Table | None, found: Findings) -> tuple[list[list[str]], Register]:
    """Each row's, spelt as in the list of cases, and everyone whom either file lists before any `where`."""
    listed = Register([] if cases is None else names_in(cases, links.case_id or ""), complete=True)
    own = [_listed_in(cell, listed.names) for cell in names_in(table, links.infectee)]
    before_where = (
        [_listed_in(cell, listed.names) for cell in names_in(table.whole, links.infectee)] if table.whole else own
    )
    everyone, kept = set(chain.from_iterable(before_where)), set(chain.from_iterable(own))
    if cases is None:
        return own, Register(everyone, complete=False)
    spelt = {name: listed.find(name) or name for name in everyone - listed.names}
    absent, distinct = {name for name in kept & spelt.keys() if spelt[name] not in listed.names}, len(kept)
    if len(absent) > (1 - _ALMOST_NONE) * distinct:
        raise InputError(
            f"{len(absent):,} of the {distinct:,} people infected in {table.name} are not in {cases.name}. Is it the "
            "same identifier?",
            "case_id",
        )
    if absent:
        rows = [row for row, names in zip(table.rows.tolist(), own, strict=True) if absent.intersection(names)]
        found.warnings.append(
            f"{cases.name} lacks {len(absent):,} of the {distinct:,} people infected in {table.name} "
            f"({row_list(rows)}). They count as further cases, so k is wrong if they are mistyped, or are contacts "
            "who never fell ill. Pick the true links with `where`."
        )
    if respelt := len((kept & spelt.keys()) - absent):
        table.remarks.append(f"{plural(respelt, 'infectee')} matched to {cases.name} despite zeros or punctuation")
    own = [[spelt.get(name, name) for name in names] for names in own] if spelt else own
    return own, Register([*listed.names, *spelt.values()], complete=True)


def _refuse_unmatched(
    cells: Counter[str], readings: dict[str, Reading], table: Table, cases: Table | None, links: Links
) -> None:
    matching = ("listed", "respelt", "list", *["phrase"] * bool(links.pick_infector), *["unlisted"] * (cases is None))
    named = [cell for cell in cells if readings[cell].kind != "code"]
    matched = [cell for cell in named if readings[cell].kind in matching]
    rows, matched_rows = (sum(cells[cell] for cell in each) for each in (named, matched))
    if len(named) < _FEWEST_TO_TELL or len(matched) > _ALMOST_NONE * len(named) or matched_rows > _ALMOST_NONE * rows:
        return
    if phrases := sum(cells[cell] for cell in named if readings[cell].kind == "phrase"):
        advice = (
            f"In {plural(phrases, 'row')} an identifier stands among other words. To pick it out, set "
            'links.pick_infector = "first".'
        )
    else:
        advice = "Check the column. If the infectors are truly not in that list, leave out cases, case_id and onset."
    how_many = f"only {len(matched):,}" if matched else "none"
    raise InputError(
        f"{how_many} of the {len(named):,} infectors in {table.name} is among the cases, so the column does not seem "
        f"to hold their identifiers. {advice}",
        "infector",
    )


def _warn_if_code_is_a_case(pairs: Pairs, rows_of: dict[str, list[int]], file: str, found: Findings) -> None:
    """In a long enough list, 99 for "unknown" is also someone's number. Then nothing else says "unknown"."""
    if rows_of["blank"] or rows_of["code"] or not pairs.infectors:
        return
    ((person, links),), names = Counter(pairs.infectors.values()).most_common(1), list(pairs.people)
    is_first_case = not names[person].strip("0") and not rows_of["own"] and person not in pairs.infectors
    if links >= _FEWEST_TO_TELL and is_number_code(names[person]) and not is_first_case:
        rows = sorted(pairs.rows[infectee] for infectee, infector in pairs.infectors.items() if infector == person)
        found.warnings.append(
            f"{file}, {row_list(rows, 3)}: the infector with the most links has a number such as 0, 88 or 99, which "
            "often means unknown. It is also a case's, and is taken as them. If it means unknown, k and the serial "
            "interval are wrong: list it under links.missing."
        )


def _settle_several(
    pairs: Pairs, rows: list[int], file: str, links: Links, fates: Counter[str], found: Findings
) -> None:
    if links.pick_infector == "none":
        fates[_FATES["list"]] += len(pairs.unsure)
        for infectee in pairs.unsure:
            del pairs.infectors[infectee]
    elif rows and not links.pick_infector:
        fault = f"{file}, {row_list(rows, _MOST_ROWS)}: more than one infector is given for one person."
        if len(pairs.unsure) > _MOST_FAULTY * len(pairs.infectors):
            raise InputError(f"{fault} So many suggest a list of contacts. Pick the links with `where`, or {_PICK}.")
        found.warnings.append(
            f"{fault} The first counts towards k, and the link gives no serial interval. To settle it, {_PICK}."
        )
        return
    pairs.unsure.clear()


def _drop_cycles(pairs: Pairs, own: list[int], file: str, fates: Counter[str], found: Findings) -> None:
    ancestors = np.append(pairs.as_array(), -1)
    for _ in range(len(ancestors).bit_length()):
        ancestors = ancestors[ancestors]
    cycles, links = list[list[int]](), len(pairs.infectors) + len(own)
    for person in np.unique(ancestors[ancestors >= 0]).tolist():
        cycles.append([])
        while person in pairs.infectors:
            cycles[-1].append(pairs.rows[person])
            person = pairs.infectors.pop(person)
    cycles = sorted(map(sorted, filter(None, cycles)))
    if not (count := sum(map(len, cycles)) + len(own)):
        return
    fates["dropped: in a cycle"] = count
    places = [row_list(rows, _MOST_ROWS) for rows in cycles[:_MOST_ROWS]]
    places += [f"{len(cycles) - _MOST_ROWS:,} more cycles"] if cycles[_MOST_ROWS:] else []
    places += [f"{row_list(own, _MOST_ROWS)} ({'each ' * (len(own) > 1)}its own infector)"] if own else []
    fault = f"{file}, {'; '.join(places)}: these links form a cycle, so someone would have infected themselves."
    # Some systems mark the first case of a chain as their own infector.
    if count - len(own) > _MOST_FAULTY * links:
        raise InputError(f"{fault} So many suggest a list of contacts, with no direction. Pick the links with `where`.")
    found.warnings.append(f"{fault} They are left out, and those people count as having no known infector.")


def _warn_of_cells(rows_of: dict[str, list[int]], file: str, links: Links, found: Findings) -> None:
    unknown = "Those people count as having no known infector."
    remarks = {
        "code": f"the infector is no case's identifier, and is a code such as 0, -1 or 'none'. {unknown} To confirm "
        "that, list it under links.missing, which holds for every column.",
        "word": f"the infector is a word or words, unlike the identifiers. {unknown} To confirm that, list them under "
        "links.missing.",
    }
    if not links.pick_infector:
        remarks["phrase"] = f"an identifier stands among other words. {unknown} To settle it, {_PICK}."
    if rows := rows_of["respelt"]:
        found.notes.append(
            f"{file}, {row_list(rows)}: the infector matches a case but for leading zeros, a prefix or punctuation, "
            "and is taken as them."
        )
    for kind, remark in remarks.items():
        found.warnings += [f"{file}, {row_list(rows_of[kind])}: {remark}"] if rows_of[kind] else []


def _warn_of_unlisted(
    unlisted: dict[str, list[int]], register: Register, file: str, cases: Table | None, found: Findings
) -> None:
    """A place or a code would pass for one person who infected a great many."""
    if cases is None:
        found.notes += [f"{plural(len(unlisted), 'infector')} in {file} began a chain."] if unlisted else []
        unlisted = {name: rows for name, rows in unlisted.items() if register.is_unlike(name)}
    if unlisted:
        most = max(unlisted.values(), key=len)
        who = f"in no row of {cases.name}" if cases else "0 or a word, unlike the other identifiers"
        found.warnings.append(
            f"{plural(len(unlisted), 'infector')} in {file}, with {plural(sum(map(len, unlisted.values())), 'link')}, "
            f"{'is' if len(unlisted) == 1 else 'are'} {who}. Any such counts as a further person. The most infected by "
            f"one is {len(most):,} ({row_list(most, 3)}). If that is a place or a code and no person, superspreading "
            "is overstated: list it under links.missing."
        )
