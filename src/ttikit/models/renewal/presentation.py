"""The renewal model's results in words and charts."""

from typing import Any

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.models.interface import Output
from ttikit.scenario.provenance import starting_r

OUTPUTS = {
    "r_before": Output("R before the programme"),
    "r_effective": Output("R with the programme"),
    "averted": Output("Transmission stopped", "share"),
    "growth_rate": Output("Growth rate, a day"),
    "doubling_days": Output("Days to double; negative to halve", "count"),
    "generation_interval": Output("Mean days from one infection to the next", "count"),
    "confirmed_share": Output("Infections confirmed by a test", "share"),
    "known_contact_share": Output("Confirmed cases notified before their test", "share"),
    "positivity": Output("Tests that are positive", "share"),
    "traced_attack_rate": Output("Contacts reached by hand who are infected", "share"),
    "contacts_confirmed_share": Output("Contacts reached by hand who become confirmed cases", "share"),
    "contacts_per_case": Output("Contacts outside the household, per traced case", "count"),
    "tests": Output("Tests a day", "count"),
    "manual_traces": Output("Contacts traced by hand a day", "count"),
    "interviews": Output("Cases interviewed a day", "count"),
    "quarantine_person_days": Output("People in isolation or quarantine", "count"),
    "contact_quarantine_days": Output("Contacts in quarantine", "count"),
    "under_follow_up": Output("Contacts monitored or in quarantine", "count"),
    "doses": Output("Doses of prophylaxis a day", "count"),
    "daily_admissions": Output("Admissions that a day's infections bring", "count"),
    "tracers_needed": Output("Tracers needed each day", "count"),
    "tests_served_share": Output("Tests that capacity serves", "share"),
    "manual_traces_served_share": Output("Calls that capacity serves", "share"),
    "interviews_served_share": Output("Interviews that capacity serves", "share"),
    "testing_overwhelmed_at": Output("Daily infections that overwhelm testing", "count"),
    "tracing_overwhelmed_at": Output("Daily infections that overwhelm tracing", "count"),
}
# With a population's size.
OUTLOOK = {
    f"{kind}{key}": Output(f"{kind.capitalize()} {label}", "count")
    for kind in ("infections", "admissions")
    for key, label in {
        "": "over the period",
        "_averted": "prevented, against no programme",
        "_averted_by_tracing": "prevented by tracing, against isolation alone",
        "_averted_by_calls": "prevented by tracers' calls, beyond the household and app",
    }.items()
} | {
    "peak_tracers": Output("Tracers needed at the peak", "count"),
    "peak_in_quarantine": Output("Contacts in quarantine at the peak", "count"),
    "peak_under_follow_up": Output("Contacts monitored or in quarantine at the peak", "count"),
    "overwhelmed_on_day": Output("The day on which demand passes a capacity", "count"),
}
OUTPUTS |= OUTLOOK
TABLES = {
    "leaks": "The remaining R, by why it was not stopped",
    "outlook": "With population.size: each day's infections and work, in four arms",
}
NO_FORECAST = "The outlook holds behaviour and policy fixed, so it is no forecast."
LIMITS = (
    "This model is ttikit's own, and is not peer reviewed.",
    "It gives averages in steady growth or decline. With only a few cases, chance matters more: see outbreak.",
    "Households never run out of people.",
    "Uninfected people count at their average numbers and delays, on the day of the infection that brings them.",
)


def pace(doubling_days: float | None) -> str:
    """A clause on how fast infections change, or nothing where that is too slow to mean much."""
    if doubling_days is None or abs(doubling_days) > 365:
        return ""
    days = abs(doubling_days)
    return f", {'doubling' if doubling_days > 0 else 'halving'} every {days:.{0 if days >= 10 else 1}f} days"


def headline(result: Result) -> list[str]:
    value = result.summary
    return [
        f"The programme takes R from {starting_r(result.parameters, value['r_before'])} to "
        f"{wording.decimal(value['r_effective'])}"
        f"{pace(value['doubling_days']).replace(', ', ', with infections ')}.",
        f"Each day that takes {wording.count(value['tests'])} tests and {wording.count(value['manual_traces'])} "
        f"contacts traced by hand, with {wording.count(value['quarantine_person_days'])} people in isolation "
        "or quarantine.",
    ]


def charts(result: Result) -> list[Chart]:
    return [*outlook_charts(result), *leaks_charts(result)]


def outlook_charts(result: Result) -> list[Chart]:
    if "outlook" not in result.tables:
        return []
    table, programme = result.tables["outlook"], result.parameters["programme"]
    arms = dict(iter(table.groupby("arm", sort=False)))
    whole = arms["whole programme"]

    def series(label: str, rows: Any, column: str, colour: int) -> Series:
        lower, upper = (rows.get(f"{column}_{end}") for end in ("lower", "upper"))
        return Series(label, rows["day"], rows[column], lower, upper, colour=colour)

    curves = [
        series(name.capitalize(), rows, "infections", c)
        for (name, rows), c in zip(arms.items(), (4, 1, 2, 0), strict=True)
    ]
    spread = table["infections"].max() > 20 * whole["infections"].max() and table["infections"].min() > 1e-6
    bands = " Shading is the 95% interval from uncertainty in the inputs." * ("infections_lower" in table)
    limits = {
        "tracers_needed": ("Tracers needed", programme.get("tracers")),
        "calls": ("Calls a day", programme["tracing_capacity"]),
        "tests": ("Tests a day", programme["test_capacity"]),
        "under_follow_up": ("Contacts monitored or in quarantine", None),
    }
    work = [
        Panel([series("", whole, column, 0)], "Day", title=title, reference=limit, from_zero=True)
        for column, (title, limit) in limits.items()
    ]
    limited = any(limit is not None for _, limit in limits.values())
    return [
        Chart(
            "outlook",
            "Infections in the weeks ahead",
            [Panel(curves, "Day", "New infections a day" + " (log scale)" * bool(spread), log_y=bool(spread))],
            NO_FORECAST + bands,
        ),
        Chart(
            "workload",
            "Workload against capacity",
            work,
            f"For the whole programme. {'A dashed line is a capacity.' if limited else 'No capacity is set.'}{bands}",
            columns=2,
        ),
    ]


def leaks_charts(result: Result) -> list[Chart]:
    leaks = result.tables["leaks"].sort_values("r", ascending=False)
    leaks = leaks[leaks["r"] > 1e-6]
    panel = Panel([Series("Left", leaks["part"].str.capitalize(), leaks["r"])], "Infections per case", kind="rows")
    caption = "What the case was doing when they infected someone. The bars add up to R with the programme."
    return [Chart("leaks", "Where the remaining transmission leaks", [panel], caption)] * (not leaks.empty)
