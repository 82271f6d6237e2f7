"""Every dashboard figure and delay that the files of a `periods` config hold."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import special

from ttikit.analysis.fit.config import Config
from ttikit.analysis.fit.dashboard.figures import Known
from ttikit.analysis.fit.dashboard.solver import RATES
from ttikit.analysis.fit.delays.estimate import FEWEST_ROWS, FittedDelay, fit_delay
from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.delays.windows import cut_off_of, usable
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.growth import DatedCases, by_days_ago
from ttikit.core.arrays import Bools, floats
from ttikit.core.simulation.intervals import Z, wilson
from ttikit.core.wording import plural, row_list
from ttikit.records.assembly import periods
from ttikit.records.config import Config as RecordsConfig
from ttikit.records.config import load_config
from ttikit.records.ledger import Calendar, Ledger
from ttikit.records.line_lists.date_order import AS_THE_REST
from ttikit.records.line_lists.recent_weeks import WINDOW_DAYS, Recent, recent_counts
from ttikit.records.series.derived_columns import Deriver
from ttikit.records.series.estimate_rows import AS_FORECASTS
from ttikit.records.series.rt_columns import USUAL_LEVEL
from ttikit.records.series.rt_estimates import Rt
from ttikit.records.series.rt_windows import AT_WINDOW_STARTS
from ttikit.scenario.schema import Scenario

_FROM_ONE_PERSON = ("known_contact_share", "contact_attack_rate", "household_attack_rate")
_LINE_LISTS = ("cases", "contacts", "relationships")
# Records have no max_days, but a delay's own section does, and outranks them.
_REMEDIES = {
    "onset_to_test": (
        "To choose the limit, fit this delay from the same file under [delays.onset_to_test], with `file`, `from`, "
        "`to`, `person`, and the longest that can be true as `max_days`."
    ),
    "test_to_contact": (
        "Leave such rows out with `where` in the records, or give the mean as dashboard.result_to_contact."
    ),
}


def from_records(
    settings: Config, given: Mapping[str, Known], start: Scenario, found: Findings, threads: int
) -> tuple[dict[str, Known], list[DatedCases]]:
    """The figures, and any cases by date. Whatever the config gives directly outranks what is found here."""
    path = settings.records or ""
    config, figures, dated = load_config(path), dict[str, Known](), list[DatedCases]()
    cut_off = cut_off_of(settings.as_of, True, "a records config")
    recent, ledger = None, Ledger(notes=[config.source] if config.source else [])
    if config.has_line_lists:
        incubation = found.values.get("pathogen.incubation", start.pathogen.incubation).distribution
        follow_up = max(14, math.ceil(incubation.quantile(0.95)))
        recent = recent_counts(config, None if cut_off is None else int(cut_off) - 1, follow_up, threads, ledger)
    if config.r or config.series.model_fields_set or not recent:
        # Periods that only a stray date reaches are no part of the records.
        last_day = recent.last_day if recent and not config.periods.count else math.inf
        figures, dated = _from_series(path, config, cut_off, last_day, "rt" not in given, found, threads)
    if recent:
        found.notes += [
            note for note in ledger.notes if "Read " in note or AS_THE_REST in note or note == config.source
        ]
        _account(pd.DataFrame(ledger.accounting()), found)
        found.warnings += [warning for warning in ledger.warnings if "asymptomatic" not in warning]
        found.notes.append(
            f"The records end on {np.datetime64(recent.last_day, 'D')}, and their regions are pooled. Each share is "
            f"over the last {WINDOW_DAYS} days for which it is complete. Attack rates count only confirmed infections."
        )
        figures |= _from_counts(recent, given, start, found)
        _set_delays(recent, given, start, found)
        days, cases = floats(list(recent.cases_by_day.items())).T
        caveat = "If the latest cases are not yet listed, it is too low: set as_of to the last complete day."
        counts = by_days_ago(days, recent.last_day + 1, cases)
        dated = [DatedCases(counts, "cases in the records", caveat, cases_each=recent.cases_each)]
    if replaced := [name for name in figures if name in given]:
        found.notes.append(f"The dashboard outranks the records for: {', '.join(replaced)}.")
    return figures, dated


def _account(fates: pd.DataFrame, found: Findings) -> None:
    rows = [{"source": f"records: {source}", "fate": fate, "rows": rows} for source, fate, rows in fates.to_numpy()]
    found.add_rows("accounting", rows)


def _from_series(
    path: str,
    config: RecordsConfig,
    cut_off: float | None,
    last_day: float,
    needs_rt: bool,
    found: Findings,
    threads: int,
) -> tuple[dict[str, Known], list[DatedCases]]:
    result = periods(path, threads=threads)
    found.warnings += [
        f"records: {said}" for said in result.warnings if AS_FORECASTS in said or AT_WINDOW_STARTS in said
    ]
    fates = result.tables["accounting"]
    _account(fates[~fates.source.isin(_LINE_LISTS)], found)
    table = result.tables["periods"]
    days = (table.period_end - table.period_start).dt.days.iloc[0] + 1
    table["first_day"] = table.period_start.to_numpy().astype("datetime64[D]").astype(int)
    calendar = Calendar(int(table.first_day.min()), days, table.first_day.nunique())
    table = table[(table.first_day + days <= (cut_off or math.inf)) & (table.first_day <= last_day)]

    def latest(*columns: str) -> pd.DataFrame:
        rows = table.dropna(subset=list(columns)) if set(columns) <= set(table) else table[:0]
        return rows[rows.period_start == rows.period_start.max()]

    def exact(value: float) -> Known:
        return Known(float(value), np.full(found.count, float(value)), "the records' last period")

    figures, dated = {}, []
    if len(rows := latest("rt_observed")):
        figures["rt"] = exact(rows["rt_observed"].mean())
        if config.r and needs_rt:
            ledger = Ledger()
            # Regions keep the spelling that they have in the table.
            ledger.regions.unify(table.get("region", ()))
            estimates = Deriver(config, calendar, ledger).rt(config.r)
            found.notes += ledger.notes
            found.notes.append(
                f"Rt is for the period from {rows.period_start.iloc[0]:%Y-%m-%d}, the last that has one."
            )
            period = (rows.first_day.iloc[0] - calendar.start) // days
            figures["rt"] = _with_range(figures["rt"], estimates, period, rows.get("region", [None]), found)
    tests = ["positive_symptomatic_tests", "negative_symptomatic_tests"]
    if len(rows := latest(*tests)) and rows[tests[0]].sum():
        figures["positivity"] = exact(rows[tests[0]].sum() / rows[tests].sum().sum())
    if len(rows := latest("traced_cases")) and rows["traced_cases"].sum():
        figures["daily_cases"] = exact(rows["traced_cases"].sum() / days)
        so_far = table[table.first_day <= rows.first_day.iloc[0]]
        # Back to the last period that any region lacks, with each period's cases spread over its days.
        whole = so_far.groupby("first_day")["traced_cases"].agg(lambda cases: cases.sum(skipna=False))[::-1]
        counts = np.repeat(floats(whole[whole.notna().cummin()]) / days, days)
        dated.append(
            DatedCases(counts, "cases in the series", "It is wrong if the share of cases counted has changed.")
        )
    return figures, dated


def _with_range(rt: Known, estimates: Rt, period: int, places: Iterable[str | None], found: Findings) -> Known:
    if not estimates.bounds:
        return rt
    low, high = (
        float(np.mean([bound[None if None in bound else place][period] for place in places]))
        for bound in estimates.bounds
    )
    if not (low < high and rt.value):
        return rt
    low, high, level = min(max(low, rt.value / 10), rt.value), max(high, rt.value), estimates.level
    if level is None:
        found.notes.append("The range of Rt is taken as a 95% one, since its columns' names give no level.")
    elif level != USUAL_LEVEL:
        # As in the draws, each side is normal on the log scale.
        stretch, stated = Z / special.ndtri((1 + level) / 2), f"{low:.2f} to {high:.2f}"
        low, high = (rt.value * (bound / rt.value) ** stretch for bound in (low, high))
        found.notes.append(
            f"The range of Rt, {stated}, has a level of {level:.0%} by its columns' names. At 95% it is "
            f"{low:.2f} to {high:.2f}."
        )
    return rt._replace(draws=found.between(low, rt.value, high))


def _rate(count: int, per: float, basis: str, found: Findings) -> Known:
    rate, margin = count / per, math.exp(Z / math.sqrt(max(count, 1)))
    return Known(rate, found.between(rate / margin, rate, rate * margin) if count else np.zeros(found.count), basis)


def _from_counts(recent: Recent, given: Mapping[str, Known], start: Scenario, found: Findings) -> dict[str, Known]:
    figures = {}
    if recent.daily_cases:
        cases, days = recent.daily_cases
        figures["daily_cases"] = _rate(cases, days, f"{cases:,} cases in the records' last {days} days", found)
    linked = any(recent.shares.get(name, (0, 0))[0] for name in _FROM_ONE_PERSON)
    if not linked and "known_contact_share" in recent.shares:
        found.notes.append(
            "No contact is also listed as a case, so the records give no attack rate. Do both lists use one identifier?"
        )
    for name, (count, total) in recent.shares.items():
        if total < FEWEST_ROWS or (name in _FROM_ONE_PERSON and not linked):
            continue
        share, (low, high) = count / total, map(float, wilson(count, total))
        found.report(name, share, (low, high))
        if name != "household_attack_rate" and count:
            draws = found.between(low, share, high, share=True) if count < total else np.ones(found.count)
            figures[name] = Known(share, draws, f"{count:,} of {total:,} in the records")
    # The records' attack rate counts only confirmed cases, and a dashboard's counts every infection.
    if "contact_attack_rate" in figures:
        confirmed = figures["contacts_confirmed_share"] = figures.pop("contact_attack_rate")
        found.report("contacts_confirmed_share", confirmed.value, found.intervals["contact_attack_rate"])
    if given.keys() & RATES:
        figures.pop("known_contact_share", None)
        figures.pop("contacts_confirmed_share", None)
    if recent.calls and recent.calls[1] >= FEWEST_ROWS:
        calls, cases = recent.calls
        known = figures | dict(given)
        interviewed = (
            known["interviewed_share"].value if "interviewed_share" in known else start.programme.interview_share
        )
        reached = known["contacts_reached_share"].value if "contacts_reached_share" in known else 1.0
        if interviewed * reached:
            basis = f"{calls:,} contacts reached for {cases:,} cases in the records"
            figures["contacts_named"] = _rate(calls, cases * interviewed * reached, basis, found)
    return figures


def _delay(name: str, recent: Recent, found: Findings) -> FittedDelay | None:
    if not (gaps := recent.gaps.get(name)):
        return None
    found.account(name, gaps.left_out)
    if not gaps.counts:
        return None

    def place(windows: Windows, chosen: Bools) -> str:
        pairs = zip(windows.first_from[chosen].tolist(), windows.last_from[chosen].tolist(), strict=True)
        rows = sorted({gaps.rows[pair] for pair in pairs if pair in gaps.rows})
        count = int(chosen.sum())
        if len(rows) == count:
            return f"{gaps.file}, data {row_list(rows)}"
        return f"{plural(count, 'row')} of {gaps.file}" + (f", such as data {row_list(rows[:3])}" if rows else "")

    first, last, people = np.array(gaps.counts).T
    first, last, cut_off = floats(first.repeat(people)), floats(last.repeat(people)), recent.last_day + 1.0
    windows = Windows(first, first + 1, last, last + 1)
    windows = usable(name, windows, cut_off, found, place, remedy=_REMEDIES[name])
    return fit_delay(name, windows, cut_off, None, found) if len(windows.first_from) >= FEWEST_ROWS else None


def _set_delays(recent: Recent, given: Mapping[str, Known], start: Scenario, found: Findings) -> None:
    """A case's date is taken as their test's. Their result comes somewhere between that and a contact's call."""
    key = "programme.onset_to_test"
    if "onset_to_test" not in given and key not in found.values and (to_test := _delay("onset_to_test", recent, found)):
        found.set(key, to_test.delay, "measured", to_test.basis, to_test.means)
    if "result_to_contact" in given or "programme.tracing_delay" in found.values:
        return
    if (whole := _delay("test_to_contact", recent, found)) is None:
        return
    key, total = "programme.test_to_result", float(whole.delay)
    if "test_to_result" in given:
        result = given["test_to_result"].value
    elif key in found.values:
        result = float(found.values[key])
    elif (result := float(start.programme.test_to_result)) > total / 2:
        result = round(total / 2, 3)
        found.set(key, result, "assumed", "half of the time from a case's date to reaching a contact")
    share = max(1 - result / total, 0) if total else 0.0
    basis = f"the time from a case's date to reaching a contact, less {result:.3g} days for the result"
    found.set(
        "programme.tracing_delay",
        whole.delay.scaled(share) if share > 0.01 else 0,
        "derived",
        basis,
        whole.means * share,
    )
