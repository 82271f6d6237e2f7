"""What a config's files add to its dashboard: delays, the timing and spread of transmission, and growth."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from ttikit.analysis.fit.config import Config
from ttikit.analysis.fit.dashboard.figures import Known, set_direct, with_range
from ttikit.analysis.fit.delays.estimate import FEWEST_ROWS, FittedDelay, UnboundedDelayError, fit_delay, from_study
from ttikit.analysis.fit.delays.likelihood import Windows
from ttikit.analysis.fit.delays.transmission import fit_transmission
from ttikit.analysis.fit.delays.windows import on_one_calendar
from ttikit.analysis.fit.findings import Findings
from ttikit.analysis.fit.growth import LEAST_RT, DatedCases, by_days_ago, from_dates
from ttikit.analysis.fit.line_lists.delay_rows import read_windows
from ttikit.analysis.fit.line_lists.onsets import dated_onsets
from ttikit.analysis.fit.line_lists.tree import Tree, read_tree
from ttikit.analysis.fit.links import fit_spread
from ttikit.core import progress
from ttikit.core.arrays import Bools, floats
from ttikit.core.distributions.delay import Delay
from ttikit.core.errors import InputError
from ttikit.core.parameters.base import value_at
from ttikit.core.wording import row_list
from ttikit.inputs.stray_dates import stray_cases
from ttikit.models.renewal.front import estimate
from ttikit.reading.limits import out_of_memory
from ttikit.scenario.baseline import baseline_of
from ttikit.scenario.labels import pathogen_name
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.schema import Scenario

# The delays that end with a case being listed. Those whose exposure is known are too select to show any growth.
_OF_CASES = ("onset_to_test", "onset_to_isolation")
# A list that is chosen by its earlier dates has later ones that trail off.
_TAIL_DAYS = 10


def with_files(
    settings: Config, given: dict[str, Known], start: Scenario, unnamed: bool, found: Findings, threads: int
) -> dict[str, Known]:
    """The `given` figures, and those that the config's files add. `unnamed` is whether no pathogen was named."""
    already = len(found.warnings)
    try:
        return _from_files(settings, given, start, unnamed, found, threads)
    except MemoryError:
        raise out_of_memory("a file of this fit") from None
    except InputError as error:
        if not found.warnings[already:]:
            raise
        # A faulty row is often what made the fit fail.
        earlier = "".join(f"\n- {warning}" for warning in found.warnings[already:])
        raise type(error)(f"{error.reason} These warnings may show why:{earlier}", error.key) from None


def _from_files(
    settings: Config, given: dict[str, Known], start: Scenario, unnamed: bool, found: Findings, threads: int
) -> dict[str, Known]:
    figures, (delays, dated) = given, _fit_delays(settings, found)
    if settings.records:
        from ttikit.analysis.fit.records import from_records

        with _under("records"):
            recorded, listed = from_records(settings, given, start, found, threads)
        figures, dated = recorded | given, listed + dated
    if settings.as_of is not None and not (delays or settings.records or (settings.links and settings.links.onset)):
        found.warnings.append("as_of has no effect, because no file of dates is given.")
    if settings.serial_interval is not None:
        delays["serial_interval"] = from_study(settings.serial_interval, found)
    with _under("links"):
        tree = read_tree(settings.links, settings.as_of, found) if settings.links else None
        max_days = settings.links.max_days if settings.links else None
        if max_days and "serial_interval" in delays:
            raise InputError("has no effect, because the serial interval is not taken from the links.", "max_days")
        if tree and "serial_interval" not in delays:
            delays |= _serial_interval_of(tree, max_days, start.pathogen, found)
    found.is_new_pathogen |= unnamed and bool(delays.keys() & {"incubation", "serial_interval"})
    _fit_timing(start, delays, found)
    serial = delays.get("serial_interval")
    if tree:
        fit_spread(
            tree, (serial.delay if serial else _usual_serial_interval(_pathogen(start, found))).distribution, found
        )
        dated = _onsets_of(tree, delays, settings, start, found) + dated
    if "rt" in figures:
        if figures["rt"].value < LEAST_RT:
            raise InputError(
                f"its Rt is {figures['rt'].value:.2g}, and no scenario has one below {LEAST_RT}.", "records"
            )
        figures = figures | {"rt": with_range(figures["rt"], found)}
    if not dated:
        return figures
    set_direct(figures, found)
    in_force = Known(float(serial.delay), serial.means, serial.basis) if serial else _interval_in_force(start, found)
    return from_dates(dated, _pathogen(start, found), in_force, figures, found) | figures


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.under(key) from None


def _fit_delays(settings: Config, found: Findings) -> tuple[dict[str, FittedDelay], list[DatedCases]]:
    sources, delays, dated = {name: source for name, source in settings.delays if source}, {}, []
    with progress.task("Fitting delays", len(sources)) as advance:
        for name, source in sources.items():
            with _under(f"delays.{name}"):
                windows, cut_off = read_windows(name, source, settings.as_of, found)
                delay = delays[name] = fit_delay(name, windows, cut_off, source.family, found)
            if name != "serial_interval":
                section = "pathogen" if name == "incubation" else "programme"
                found.set(f"{section}.{name}", delay.delay, "measured", delay.basis, delay.means)
            if name in _OF_CASES and on_one_calendar(windows, cut_off):
                dated.append(_sample_of(name, windows, cut_off))
            advance(1)
    return delays, dated


def _sample_of(name: str, windows: Windows, cut_off: float | None) -> DatedCases:
    def place(cases: Bools) -> str:
        assert windows.rows is not None
        return f"{name}, {row_list(windows.rows[cases].tolist())}"

    strays, warnings = np.zeros(len(windows.last_from), dtype=bool), list[str]()
    if cut_off is None:
        strays, warnings = stray_cases(windows.last_from, windows.weights, place, "later date", _TAIL_DAYS)
    days, people = windows.last_from[~strays], windows.weights[~strays]
    caveat = (
        "That takes the file to hold every case, or a steady share of them, up to its last day. If it is a sample, "
        "give dashboard.rt."
    )
    counts = by_days_ago(days, cut_off or math.floor(days.max()) + 1, people)
    return DatedCases(counts, f"cases under delays.{name}", caveat, sample=True, warning=" ".join(warnings))


def _serial_interval_of(
    tree: Tree, max_days: float | None, pathogen: Pathogen, found: Findings
) -> dict[str, FittedDelay]:
    if not (windows := tree.serial_intervals(found, max_days)):
        return {}
    why = f"Too few links have both onsets for a serial interval, which needs {FEWEST_ROWS}."
    if len(windows.first_from) >= FEWEST_ROWS:
        try:
            return {"serial_interval": fit_delay("serial_interval", windows, tree.cut_off, None, found)}
        except UnboundedDelayError:
            why = "The links cannot bound the serial interval: much longer ones would not have been seen yet."
    found.warnings.append(
        f"{why} The timing of transmission is assumed, from {pathogen_name(pathogen.preset)}. To take a study's "
        "instead, give serial_interval in the config."
    )
    return {}


def _usual_serial_interval(pathogen: Pathogen) -> Delay:
    sd = math.hypot(pathogen.incubation.distribution.sd, pathogen.profile.distribution.sd)
    return Delay(family="gamma", mean=pathogen.timing.generation_interval_mean, sd=max(sd, 0.1))


def _interval_in_force(start: Scenario, found: Findings) -> Known:
    """The pathogen's mean generation interval as isolation shortens it, so that the fit grows as fast as the cases did.

    Its draws go with the scenario's own draws of the timing.
    """
    known = {key: value for key, value in found.values.items() if key.startswith(("pathogen.", "programme."))}
    scenario = start.replace({key: value for key, value in known.items() if key != "programme.tracers"})
    pathogen = scenario.pathogen
    usual = pathogen.timing.generation_interval_mean
    shortened = estimate(scenario, baseline_of(scenario)).summary()["generation_interval"] or usual
    names = ["incubation", "onset_to_transmission"] if pathogen.onset_to_transmission else ["generation_interval_mean"]
    keys = [key for name in names if (key := f"pathogen.{name}") in found.draws]
    factors = 1 + sum(found.draws[key] - float(value_at(scenario, key)) for key in keys) / usual
    if not keys:
        factors = found.between(1 / 1.5, 1, 1.5, assumption="pathogen.generation_interval_mean")
    return Known(shortened, floats(shortened * factors), f"assumed: {usual:.3g} with no isolation", "assumed")


def _fit_timing(start: Scenario, delays: Mapping[str, FittedDelay], found: Findings) -> None:
    incubation, pathogen = delays.get("incubation"), start.pathogen
    if "serial_interval" in delays:
        fit_transmission(
            delays["serial_interval"], incubation.delay if incubation else pathogen.incubation, incubation, found
        )
    elif incubation and pathogen.onset_to_transmission is None:
        # A generation interval that suited the old incubation period need not suit the new.
        key, intervals = "pathogen.onset_to_transmission", found.draws.get("pathogen.generation_interval_mean")
        found.values[key] = pathogen.profile
        if intervals is not None:
            found.draws[key] = float(pathogen.profile) + intervals - pathogen.timing.generation_interval_mean


def _pathogen(start: Scenario, found: Findings) -> Pathogen:
    return start.replace({key: value for key, value in found.values.items() if key.startswith("pathogen.")}).pathogen


def _onsets_of(
    tree: Tree, delays: Mapping[str, FittedDelay], settings: Config, start: Scenario, found: Findings
) -> list[DatedCases]:
    if (onsets := dated_onsets(tree, found)) is None:
        return []
    listing = next((name for name in _OF_CASES if name in delays), None)
    if listing is None or settings.as_of is None:
        to_listing = delays[listing].delay if listing else start.programme.onset_to_test
        days = math.ceil(float(to_listing.distribution.quantile(0.9)) + float(start.programme.test_to_result))
        caveat = (
            f"The last {days} days' onsets are left out, as not all listed yet. If listing takes longer, Rt is too "
            "low: fit onset_to_test, and set as_of."
        )
        return [onsets._replace(caveat=caveat, unsure_days=days)]
    to_result = (
        float(delays["test_to_result"].delay) if listing == "onset_to_test" and "test_to_result" in delays else 0
    )
    return [onsets._replace(reporting=delays[listing].delay.shifted(to_result).distribution)]
