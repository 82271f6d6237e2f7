"""Superspreading (dispersion k), from a tree of who infected whom."""

import numpy as np

from ttikit.analysis.fit.delays.estimate import FEWEST_ROWS
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.line_lists.tree import Tree
from ttikit.analysis.fit.offspring import K_RANGE, fitted_spread, log_chances, share_causing_most
from ttikit.core import wording
from ttikit.core.arrays import floats
from ttikit.core.distributions.families import Distribution
from ttikit.core.errors import InputError


def fit_spread(tree: Tree, serial: Distribution | None, found: Findings) -> None:
    """With onsets and their serial interval, recent cases count for the transmission that they have had time for."""
    size, present = len(tree.infectors), np.ones(len(tree.infectors), dtype=bool)
    finished, allowance = np.ones(size), ""
    if tree.onsets is not None and serial is not None and np.isfinite(tree.onsets[0]).sum() >= FEWEST_ROWS:
        present = ~(tree.onsets[0] >= tree.last_day)
        finished = np.maximum(serial.cdf(np.nan_to_num(tree.last_day - np.mean(tree.onsets, axis=0), nan=1e6)), 2e-3)
        # Whoever has no onset is taken to be as recent as the rest.
        undated = np.isnan(tree.onsets[0])
        finished[undated] = finished[present & ~undated].mean()
        allowance = f" They have had time for {wording.percent(finished[present].mean())} of their transmission."
    infected = floats(np.bincount(tree.infectors[present & (tree.infectors >= 0)], minlength=size))[present]
    if infected.sum() < FEWEST_ROWS:
        raise InputError(
            f"too few rows: {infected.sum():.0f} links are dated up to as_of, and at least {FEWEST_ROWS} are needed.",
            "links",
        )
    (r, *r_range), (k, k_low, k_high) = fitted_spread(infected, finished[present])
    found.report("r_links", r, (r_range[0], r_range[1]))
    found.report("dispersion", k, (k_low, k_high))
    found.report("share_causing_80_percent", share_causing_most(r, k))
    basis = f"negative binomial fitted to {len(infected):,} people"
    found.set("pathogen.dispersion", float(f"{k:.4g}"), "measured", basis, found.between(k_low, k, k_high))
    found.notes.append(
        f"Spread is counted over {tree.counted}, of whom {int((infected == 0).sum()):,} infected nobody; those zeros "
        f"decide k.{allowance} Links per case ({r:.2f}) misses every unknown link, so it does not set R."
    )
    if k_high >= K_RANGE[1] * 0.999:
        found.notes.append("The links cannot rule out perfectly even spread: k has no upper limit.")
    counts = np.arange(min(infected.max(), 40) + 1)
    shares, people = np.unique(finished[present].round(3), return_counts=True)
    expected = people @ np.exp(log_chances(counts, r * shares[:, None], k))
    seen = np.bincount(infected.astype(int))[: len(counts)]
    rows = zip(counts.astype(int).tolist(), seen.tolist(), expected.tolist(), strict=True)
    found.add_rows("offspring", [{"infected": n, "people": people, "fitted": fit} for n, people, fit in rows])
