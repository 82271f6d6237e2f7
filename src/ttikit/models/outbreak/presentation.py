"""The outbreak model's results in words and charts."""

from collections import defaultdict
from typing import Any

import numpy as np

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series, with_interval
from ttikit.core.result import Result
from ttikit.models.interface import Output
from ttikit.scenario.provenance import starting_r

# Each is the median outbreak's, and its interval holds nine outbreaks in ten.
CLUSTER = {
    "cluster_cases": Output("A cluster's cases by the end of the period", "count", spread=True),
    "cluster_final_size": Output("A cluster's cases in all", "count", spread=True),
    "cluster_peak_under_follow_up": Output("A cluster's contacts under follow-up at the peak", "count", spread=True),
    "cluster_peak_tracers": Output("A cluster's tracers needed on the busiest day", "count", spread=True),
    "cluster_quarantine_days": Output("A cluster's days of contacts' quarantine", "count", spread=True),
    "cluster_isolation_days": Output("A cluster's days of isolation", "count", spread=True),
    "cluster_doses": Output("A cluster's doses of prophylaxis", "count", spread=True),
    "cluster_admissions": Output("A cluster's admissions in all", "count", spread=True),
}
OUTPUTS = {
    "r_before": Output("R before the programme"),
    "r_effective": Output("R with the programme"),
    "averted": Output("Transmission stopped", "share"),
    "p_large_outbreak": Output("Chance of a large outbreak", "share"),
    "p_control": Output("Chance of control: no large outbreak", "share"),
    "large_outbreak_cases": Output("Cases that make an outbreak large", "count"),
    "tests_per_case": Output("Tests asked for, per case"),
    "manual_traces_per_case": Output("Contacts to trace by hand, per case"),
    "interviews_per_case": Output("Interviews, per case"),
    "follow_up_days_per_case": Output("Contacts' days monitored or in quarantine, per case"),
    "doses_per_case": Output("Doses of prophylaxis, per case"),
    "app_traces_per_case": Output("Contacts traced by the app, per case"),
    "quarantine_person_days_per_case": Output("Contacts' days in quarantine, per case"),
    "isolation_person_days_per_case": Output("Days in isolation, per case"),
    "testing_overwhelmed_at": Output("Daily infections that overwhelm testing", "count"),
    "tracing_overwhelmed_at": Output("Daily infections that overwhelm tracing", "count"),
    "total_cases": Output("Cases simulated", "count"),
} | CLUSTER
TABLES = {
    "cluster": "The median, mean and 5–95% range of an outbreak's size and work",
    "daily": "Median and 90% range of infections, and of each queue's demand, work done, drops, backlog and days' wait",
    "by_incidence": "R by the number of infections on the day before a case's own",
    "tree": "Early cases from one outbreak's longest chains",
    "line_list": "With simulation.line_list: that outbreak's cases and who infected them",
    "case_records": "Its positive tests, for ttikit periods",
    "contact_records": "Its contacts notified, for ttikit periods",
}
LIMITS = (
    "This model is ttikit's own, and is not peer reviewed.",
    "Every infection outside a household starts a new one. Without a population's size, people never run out.",
    "Uninfected people are counted at their average numbers and delays.",
    "The interval on a cluster's figures holds nine outbreaks in ten. It leaves out uncertainty in the inputs.",
    "R is averaged over outbreaks from their first cases to max_cases, so with a capacity limit it depends on both.",
)
_FEWEST_CASES = 200


def headline(result: Result) -> list[str]:
    value = result.summary
    sentences = [
        f"The programme takes R from {starting_r(result.parameters, value['r_before'])} to "
        f"{wording.decimal(value['r_effective'])}, "
        f"and leaves a chance of {wording.percent(value['p_large_outbreak'])} of a large outbreak.",
        f"Each case takes {wording.count(value['tests_per_case'])} tests, "
        f"{wording.count(value['manual_traces_per_case'])} contacts traced by hand and "
        f"{wording.count(value['quarantine_person_days_per_case'])} days of contacts' quarantine.",
    ]
    if value["tracing_overwhelmed_at"] is not None:
        sentences.append(
            f"Tracers fall behind above {wording.count(value['tracing_overwhelmed_at'])} infections a day."
        )
    return sentences


def _known_days(daily: Any, column: str) -> Any:
    """Until nothing more happens, or so many outbreaks are stopped that the median is no longer typical."""
    stopped = daily["stopped_share_without" if column.endswith("without") else "stopped_share"]
    active = daily["day"][daily[f"{column}_upper"] != 0]
    return daily[(stopped < 0.25) & (daily["day"] <= max([*active, 10]))]


def charts(result: Result) -> list[Chart]:
    daily, programme = result.tables["daily"], result.parameters["programme"]
    curves = [
        with_interval(label, _known_days(daily, column), "day", column)
        for column, label in (("infections", "With the programme"), ("infections_without", "Without it"))
    ]
    queues = []
    for queue, title, key in (("tests", "Tests", "test_capacity"), ("traces", "Tracing by hand", "tracing_capacity")):
        days = _known_days(daily, f"{queue}_demand")
        series = [with_interval("Demand", days, "day", f"{queue}_demand")]
        staffed = queue == "traces" and programme.get("tracers") is not None
        if programme[key] is not None or staffed:
            series.append(Series("Done", days["day"], days[f"{queue}_done"]))
        queues.append(
            Panel(series, "Day", "Calls' worth a day" if staffed else "A day", title, reference=programme[key])
        )
    spread = (
        "From the outbreak model: the median of the outbreaks that take off (of all, if under 5% do), until a quarter "
        "have been stopped. Shading is the 90% range, while it is known."
    )
    limited = any(programme.get(key) is not None for key in ("test_capacity", "tracing_capacity", "tracers"))
    return [
        Chart("epidemic", "The course of an outbreak", [Panel(curves, "Day", "New infections a day")], spread),
        Chart(
            "demand",
            "Demand against capacity",
            queues,
            "In those outbreaks. " + ("A dashed line is a capacity." if limited else "This scenario sets no capacity."),
            columns=2,
        ),
        *([_overwhelm_chart(result)] if limited else []),
        _tree_chart(result.tables["tree"]),
    ]


def _overwhelm_chart(result: Result) -> Chart:
    table = result.tables["by_incidence"]
    table = table[(table["cases"] >= _FEWEST_CASES) & (table["daily_infections_from"] > 0)]
    table = table.assign(middle=np.sqrt(table["daily_infections_from"] * table["daily_infections_to"]))
    limit = result.summary["tracing_overwhelmed_at"]
    panel = Panel(
        [with_interval("R", table, "middle", "r_effective")], "New infections a day", "R", log_x=len(table) > 0
    )
    caption = "R among cases infected at each level of incidence, with a 95% interval."
    if limit is not None:
        caption += f" Demand for tracing passes capacity at {wording.count(limit)} infections a day."
    return Chart("overwhelm", "R as the outbreak outgrows the programme", [panel], caption)


def _tree_chart(tree: Any) -> Chart:
    tree = tree.set_index("case")
    infectees = defaultdict(list)
    for case, infector in tree["infector"].fillna(0).astype(int).items():
        infectees[infector].append(case)
    order, waiting = [], infectees[0][::-1]
    while waiting:
        order.append(waiting.pop())
        waiting += infectees[order[-1]]
    tree["row"] = {case: -row for row, case in enumerate(order)}
    x, y = [], []
    for case, infector in tree["infector"].dropna().items():
        source, target = tree.loc[int(infector)], tree.loc[case]
        x += [source["infection_day"], source["infection_day"], target["infection_day"], np.nan]
        y += [source["row"], target["row"], target["row"], np.nan]
    first = tree[["quarantine_day", "isolation_day"]].fillna(np.inf)
    fates = {
        "Isolated": first["isolation_day"] < first["quarantine_day"],
        "Never isolated": np.isinf(first).all(axis=1),
        "Quarantined first": np.isfinite(first["quarantine_day"]) & (first["quarantine_day"] <= first["isolation_day"]),
    }
    series = [
        Series(label, tree["infection_day"][rows], tree["row"][rows], style="points", colour=colour)
        for colour, (label, rows) in enumerate(fates.items())
    ]
    return Chart(
        "tree",
        "Who infected whom, in one simulated outbreak",
        [Panel([*series, Series("", x, y, style="links")], "Day of infection", bare_y=True)],
        f"{len(tree)} early cases from the longest chains of a synthetic outbreak. Lines lead from infectors.",
    )
