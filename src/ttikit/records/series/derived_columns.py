"""The columns of the period table that series give. Section numbers are those of the Canna report's annex."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ttikit.core.arrays import Floats
from ttikit.core.errors import InputError
from ttikit.records import sources
from ttikit.records.columns import COUNTS, MAXIMUM
from ttikit.records.config import Config
from ttikit.records.ledger import Calendar, Ledger
from ttikit.records.series.dated_series import Binned, Rows
from ttikit.records.series.files import open_series
from ttikit.records.series.row_spans import all_cover
from ttikit.records.series.rt_estimates import Rt, read_rt
from ttikit.records.series.running_totals import are_running_totals

_CASES = ("symptomatic_pcr_cases", "asymptomatic_pcr_cases", "lfd_confirmed_cases", "lfd_unconfirmed_cases")


@dataclass(frozen=True)
class Deriver:
    config: Config
    calendar: Calendar
    ledger: Ledger

    def columns(self) -> Iterator[tuple[str, str, Binned]]:
        """Each column's section in the config, its name and its values. The app's come later, from the others."""
        config = self.config
        if config.incidence:
            yield "incidence", "infections", self._infections(config.incidence)
        # Counts come first, as they show which regions are totals.
        for column, series in config.series:
            if series and column in COUNTS:
                yield f"series.{column}", column, self._plain(column, series)
        if config.r:
            yield "r", "rt_observed", self.rt(config.r).central
        if config.ppv:
            yield "ppv", "lfd_ppv", self._ppv(config.ppv)
        if config.attack_rates:
            household, other = self._attack_rates(config.attack_rates)
            yield "attack_rates", "household_sar", household
            yield "attack_rates", "non_household_sar", other
        if config.schools:
            yield "schools", "school_contacts", self._schools(config.schools)
        for column, series in config.series:
            if series and column not in COUNTS:
                yield f"series.{column}", column, self._plain(column, series)

    def _read(self, name: str, source: sources.Dated, *keys: str) -> Rows:
        columns = {key: getattr(source, key, None) for key in (*keys, "end")}
        source = self.config.completed(source)
        file = open_series(name, source, columns, self.calendar, self.ledger)
        return Rows(name, source, file, self.calendar, self.ledger)

    def _counts(self, rows: Rows, source: sources.OneValue, values: Floats) -> Binned:
        """Each period's total, from running totals or from counts for a day, a window or a row."""
        stated = bool(source.model_fields_set & {"per_day", "window"})
        if not (stated and (source.per_day or source.window)) and are_running_totals(
            rows.file, self.ledger, {source.value: values}
        ):
            return self._totals(rows.gather("total", values, running=True)[0])
        days = source.window or (1 if source.per_day else None)
        # A name that only repeats the length of the rows changes nothing.
        if days is None or (isinstance(source, sources.Series) and not stated and all_cover(rows.file, days)):
            reading = "each value is its row's total (per_day = false)"
            return self._totals(rows.gather("total", values, reading=reading)[0])
        reading = "each value is per day (per_day = true)" if days == 1 else f"each value is per {days} days (window)"
        return self._totals(rows.gather("daily", values / days, reading=reading)[0])

    def _totals(self, daily: Binned) -> Binned:
        return {region: values * self.calendar.days for region, values in daily.items()}

    def _infections(self, source: sources.Incidence) -> Binned:
        """A.2."""
        rows = self._read("incidence", source, "value")
        values = rows.numbers(source.value, source.per) * (source.population or 1) / (source.per or 1)
        self.ledger.notes.append(f"infections are those of {source.lag} days earlier; overlapping rows are averaged.")
        return self._counts(rows, source, values)

    def rt(self, source: sources.Ranges) -> Rt:
        return read_rt(self._read("r", source, "value", "lower", "upper"), source)

    def _ppv(self, source: sources.Ppv) -> Binned:
        """A.3, equation 10."""
        rows = self._read("ppv", source, "positives", "tests")
        positives, tests = rows.numbers(source.positives), rows.numbers(source.tests)
        for index in np.flatnonzero(positives > tests)[:1]:
            raise rows.table.error(index, source.positives, "there are more positives than tests.")
        self.ledger.notes.append(f"lfd_ppv takes the LFD's specificity as {source.specificity * 100:g}%.")
        running = are_running_totals(rows.file, self.ledger, {source.positives: positives, source.tests: tests})
        found, taken = rows.gather("total", positives, tests, running=running)
        ppv: Binned = {}
        for region, positive in found.items():
            genuine = positive - (1 - source.specificity) * taken[region]
            if (low := genuine <= 0).any():
                where = self.calendar.name(low)
                self.ledger.warnings.append(f"lfd_ppv is 0 in {where}: false positives would explain every positive.")
            ppv[region] = np.maximum(genuine, 0) / np.where(positive > 0, positive, 1)
        return ppv

    def _attack_rates(self, source: sources.AttackRates) -> list[Binned]:
        """A.4."""
        rows = self._read("attack_rates", source, "variant_share", "multiplier")
        share = rows.numbers(source.variant_share, 1)
        factor = rows.numbers(source.multiplier) if source.multiplier else 1.0
        rates = [(old + (new - old) * share) * factor for old, new in (source.household, source.non_household)]
        for index in np.flatnonzero(np.maximum(*rates) > 1 + 1e-12)[:1]:
            raise rows.table.error(
                index, source.multiplier or source.variant_share, "this takes an attack rate above 1."
            )
        return rows.gather("level", *rates)

    def _schools(self, source: sources.Schools) -> Binned:
        """A.7."""
        rows = self._read("schools", source, "absences", "traced")
        if not source.traced:
            self.ledger.notes.append("schools has no `traced` column, so no absent pupil is taken as already traced.")
        uplift = rows.numbers(source.absences) - (rows.numbers(source.traced) if source.traced else 0)
        return rows.gather("peak", np.maximum(uplift, 0))[0]

    def _plain(self, column: str, source: sources.Series) -> Binned:
        name = f"series.{column}"
        for key in ("per_day", "window", "cumulative", "absent_days"):
            if column not in COUNTS and source._changed(key):
                raise InputError("applies only to counts.", f"{name}.{key}")
        rows = self._read(name, source, "value")
        values = rows.numbers(source.value) * source.multiply / source.divide + source.add
        for index in np.flatnonzero((values < 0) | (values > MAXIMUM[column]))[:1]:
            hint = " For percentages, set divide = 100." if MAXIMUM[column] == 1 else ""
            reason = f"this gives {values[index]:g}, but {column} runs from 0 to {MAXIMUM[column]:g}.{hint}"
            raise rows.table.error(index, source.value, reason)
        if column not in COUNTS:
            return rows.gather("level", values)[0]
        if column in _CASES or column.endswith("household_contacts"):
            self.ledger.notes.append("Cases and contacts from a series are taken as they are, without deduplication.")
        return self._counts(rows, source, values)

    def app_counts(self, source: sources.App) -> tuple[Binned, Binned]:
        """Notifications, and the cases who let their contacts be notified."""
        rows = self._read("app", source, "notifications", "cases")
        self.ledger.notes.append(f"app_contacts takes {source.consent:.0%} of app cases to consent to notifications.")
        notified, positive = rows.numbers(source.notifications), rows.numbers(source.cases)
        running = are_running_totals(rows.file, self.ledger, {source.notifications: notified, source.cases: positive})
        sent, cases = rows.gather("total", notified, positive * source.consent, running=running)
        return self._totals(sent), self._totals(cases)


def app_uplift(notifications: Floats, app_cases: Floats, columns: Mapping[str, Floats]) -> Floats:
    """A.6: midway between the notifications beyond the expected household contacts, and beyond all expected."""
    counted = [columns[name] for name in _CASES if name in columns]
    if not (counted or "traced_cases" in columns) or not {"household_contacts", "non_household_contacts"} <= set(
        columns
    ):
        raise InputError("needs cases, household contacts and non-household contacts, to work out the overlap.", "app")
    cases = columns.get("traced_cases", np.sum(counted, axis=0))
    ratio = app_cases / np.where(cases == 0, np.inf, cases)
    most = notifications - ratio * columns["household_contacts"]
    least = most - ratio * columns["non_household_contacts"]
    uplift: Floats = (np.maximum(most, 0) + np.maximum(least, 0)) / 2
    return uplift
