"""A tree's onsets as cases by day, allowing for those who are imported and those who have no onset."""

import numpy as np

from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.growth import DatedCases, by_days_ago
from ttikit.analysis.fit.line_lists.tree import Listing, Tree
from ttikit.core.arrays import Bools, Floats, floats

_FEWEST_DATED = 10
_MANY_UNDATED, _MANY_UNLINKED, _FEWEST_UNLINKED = 0.05, 1 / 3, 5


def dated_onsets(tree: Tree, found: Findings) -> DatedCases | None:
    if tree.onsets is None or tree.listing is None:
        return None
    onsets, listing = tree.onsets[0], tree.listing
    dated = onsets < tree.last_day
    imported = listing.imports.people

    def spread(group: Bools) -> tuple[Floats, float]:
        """[days ago]: its cases, dated or not; and how many each dated one stands for."""
        known, lacking = group & np.isfinite(onsets), float((group & listing.undated).sum())
        # A handful of dates cannot speak for many more.
        like = known if known.sum() >= min(max(_FEWEST_DATED, lacking / 10), lacking) else np.isfinite(onsets)
        each = lacking / max(like.sum(), 1)
        return by_days_ago(onsets, tree.last_day, floats(known + each * like)), 1 + each

    (local, each_local), (arrivals, _) = spread(~imported), spread(imported)
    # In units of dated local cases, whose number decides how sure Rt is.
    counts, local = (local + arrivals) / each_local, local / each_local
    if undated := int(listing.undated.sum()):
        listed = int((listing.rows > 0).sum())
        (found.warnings if undated > _MANY_UNDATED * listed else found.notes).append(
            f"{undated:,} of the {listed:,} cases in {listing.file} have no onset. They are taken to be spread in time "
            "like the rest, and any cases a day from onsets are scaled up to count them. If they are mostly the "
            "latest cases, that figure and Rt are too low: give dashboard.daily_cases and dashboard.rt."
        )
    cases = DatedCases(counts, "onsets", local=local if imported.any() else None, cases_each=each_local)
    return _with_possible_imports(cases, onsets, dated, tree.infectors < 0, listing)


def _with_possible_imports(
    cases: DatedCases, onsets: Floats, dated: Bools, unlinked: Bools, listing: Listing
) -> DatedCases:
    # The first cases of any list have no infector.
    recent = dated & (onsets >= np.median(onsets[dated]))
    many = (unlinked & recent).sum() >= max(_MANY_UNLINKED * recent.sum(), _FEWEST_UNLINKED)
    column = listing.imports.likely_column
    if listing.imports.said or not (many or column):
        return cases
    hint = f", and the column '{column}' seems to mark imports" if column else ""
    warning = (
        f"{(unlinked & dated).sum():,} of {dated.sum():,} cases with an onset have no known infector{hint}. All are "
        "taken as infected locally, so if some were infected elsewhere, Rt is too high. Name the column that marks "
        "them in links.imported, or set it to false if there are none."
    )
    caution = "Rt counts imported cases as infected locally, so it may be too high." if hint else ""
    return cases._replace(warning=warning, caution=caution)
