"""The page for a fit: what was measured, derived and assumed, and each fit over its data."""

from typing import Any

from ttikit.analysis.fit.config import is_share
from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result, records
from ttikit.report.layout import Grid, KeyFigure, Page, Section, assumptions, grid_of
from ttikit.scenario.labels import label_of, value_in_words

FIGURES = {
    "population": "Population",
    "daily_cases": "Confirmed cases a day",
    "rt": "R now (Rt)",
    "positivity": "Tests that are positive",
    "interviewed_share": "Cases interviewed",
    "contacts_named": "Contacts named outside the home, per interview",
    "contacts_reached_share": "Those contacts reached",
    "known_contact_share": "New cases already known as contacts",
    "contacts_confirmed_share": "Contacts reached who become confirmed cases",
    "contact_attack_rate": "Contacts reached who are infected, confirmed or not",
    "onset_to_test": "Days from symptoms to a test",
    "test_to_result": "Days from a test to its result",
    "result_to_contact": "Days from a result to reaching a contact",
    "tracers": "Tracers on duty",
}
_DELAYS = {
    "incubation": "Incubation period",
    "serial_interval": "Serial interval",
    "onset_to_test": "Symptoms to test",
    "test_to_result": "Test to result",
    "onset_to_isolation": "Symptoms to isolating",
    "tracing_delay": "Result to reaching a contact",
    "test_to_contact": "Test to reaching a contact",
}
_ESTIMATES = {
    **{
        f"{name}_{part}": f"{label}: {words} days"
        for name, label in _DELAYS.items()
        for part, words in (("mean", "mean,"), ("sd", "standard deviation,"))
    },
    "presymptomatic_share": "Transmission before symptoms",
    "dispersion": "Superspreading (dispersion k)",
    "share_causing_80_percent": "Cases who cause 80% of infections",
    "r_links": "Known links per case (not R)",
    "household_attack_rate": "Housemates who became confirmed cases",
    "contact_attack_rate": "Other contacts who became confirmed cases",
    "rt_from_dates": "R now (Rt), from the cases' dates",
}


def fit_page(result: Result) -> Page:
    values = records(result.tables["values"])
    sections = [
        Section(
            "What the files show",
            charts=[*_delay_chart(result), *_spread_chart(result)],
            grids=_estimates(result),
            brief=True,
        ),
        Section("The scenario", grids=[_values_grid(values)], brief=True),
        Section("Figures given back", grids=[_figures_grid(result)], brief=True),
    ]
    if "delays" in result.tables:
        sections.append(
            Section(
                "Families compared",
                ["The lowest AIC is chosen. A gap under 2 is no real difference."],
                grids=[_families(result)],
            )
        )
    if "accounting" in result.tables:
        table = result.tables["accounting"]
        table["source"] = [_DELAYS.get(name, name.capitalize()) for name in table["source"]]
        sections.append(
            Section(
                "Where every row went",
                grids=[grid_of(table, headers={"source": "For", "fate": "Fate", "rows": "Rows"})],
                brief=True,
            )
        )
    sections.append(assumptions(result.parameters["config"], "Config"))
    by_key = {row["key"]: row for row in values}
    keys = ("pathogen.r0", "population.daily_infections", "programme.tracing_coverage")
    figures = [
        KeyFigure(label_of(key), _value(row), f"{row['how']}{'; ' if _range(row) else ''}{_range(row)}")
        for key in keys
        if (row := by_key.get(key))
    ]
    return Page(
        result.parameters["scenario"]["name"], _lead(by_key), [each for each in sections if each.grids], figures
    )


def _value(row: dict[str, Any]) -> str:
    return row["choice"] or (wording.MISSING if row["value"] is None else value_in_words(row["key"], row["value"]))


def _range(row: dict[str, Any]) -> str:
    if row["lower"] is None:
        return ""
    return " to ".join(value_in_words(row["key"], row[end], unit=False) for end in ("lower", "upper"))


def _lead(values: dict[str, dict[str, Any]]) -> list[str]:
    counts = [
        f"{n} {how}"
        for how in ("measured", "derived", "assumed")
        if (n := sum(row["how"] == how for row in values.values()))
    ]
    assumed = values["pathogen.r0"]["how"] == "assumed"
    sentences = ["Nothing here measures R, so it is assumed."] * assumed
    for key, words in (
        ("pathogen.r0", "With no testing, tracing or isolation, and nobody immune, R would be {}."),
        ("population.daily_infections", "About {} people are infected each day, confirmed or not."),
        (
            "programme.tracing_coverage",
            "Tracers reach {} of the people whom an interviewed case infects outside the home.",
        ),
    ):
        if (row := values.get(key)) and "solved" in row["basis"]:
            caveat = "; ".join(filter(None, [_range(row), "this rests on an assumption" * (row["how"] == "assumed")]))
            sentences.append(words.format(_value(row) + (f" ({caveat})" if caveat else "")))
    return [*sentences, f"Of the values that matter most, the scenario has {wording.listing(counts)}."]


def _values_grid(values: list[dict[str, Any]]) -> Grid:
    rows = [[label_of(row["key"]), _value(row), _range(row), row["how"], row["basis"]] for row in values]
    return Grid(["", "Value", "95% interval", "How", "From"], rows, [False, True, True, False, False])


def _figures_grid(result: Result) -> Grid:
    def shown(name: str, value: float | None) -> str:
        return "" if value is None else wording.percent(value, 1) if is_share(name) else wording.count(value)

    rows = [
        [
            FIGURES[row["figure"]],
            *(shown(row["figure"], row[column]) for column in ("given", "scenario")),
            row["source"] or "implied; check it",
        ]
        for row in records(result.tables["figures"])
    ]
    return Grid(["Figure", "Given", "The scenario gives", "From"], rows, [False, True, True, False])


def _estimates(result: Result) -> list[Grid]:
    rows = []
    for name, label in _ESTIMATES.items():
        if name in result.summary:
            share = "share" in name or "rate" in name
            value, *ends = (
                wording.percent(v, 1) if share else wording.count(v)
                for v in (result.summary[name], *result.intervals.get(name, ()))
            )
            rows.append([label, value, " to ".join(ends)])
    return [Grid(["Fitted", "Value", "95% interval"], rows, [False, True, True])] if rows else []


def _families(result: Result) -> Grid:
    table = result.tables["delays"]
    table["aic"] -= table.groupby("delay")["aic"].transform("min")
    table["delay"] = table["delay"].map(_DELAYS)
    headers = {"delay": "Delay", "family": "Family", "mean": "Mean", "sd": "Standard deviation", "median": "Median"}
    headers |= {"p97_5": "97.5th percentile", "aic": "AIC above the best"}
    formats = dict.fromkeys(("mean", "sd", "median", "p97_5", "aic"), wording.decimal)
    return grid_of(table, "", formats, headers, frozenset(table.index[table["chosen"]]))


def _delay_chart(result: Result) -> list[Chart]:
    if "delay_curves" not in result.tables:
        return []
    chosen = {row["delay"]: row["family"] for row in records(result.tables["delays"]) if row["chosen"]}
    panels = [
        Panel(
            [
                Series("Fitted", rows["days"], rows["fitted"]),
                Series("Data, as seen", rows["days"], rows["seen"], style="points"),
            ],
            "Days",
            "Share within so many days",
            f"{_DELAYS[name]} ({chosen[name]})",
            percent=True,
        )
        for name, rows in result.tables["delay_curves"].groupby("delay", sort=False)
    ]
    caption = "Points assume no family. Where long delays are not yet seen, the fit rightly lies to their right."
    return [Chart("delays", "Delays, fitted and seen", panels, caption, min(len(panels), 2))]


def _spread_chart(result: Result) -> list[Chart]:
    if "offspring" not in result.tables:
        return []
    table = result.tables["offspring"]
    series = [
        Series("Fitted", table["infected"], table["fitted"]),
        Series("Data", table["infected"], table["people"], style="points"),
    ]
    panel = Panel(series, "People whom a case is known to have infected", "Cases", from_zero=True)
    return [
        Chart(
            "spread",
            "Superspreading: infections caused by each case",
            [panel],
            "A negative binomial, fitted to the known links.",
        )
    ]
