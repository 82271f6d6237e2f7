"""Kretzschmar's results in words and charts."""

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.models.interface import Output

OUTPUTS = {
    "r_before": Output("R before the programme"),
    "r_isolation": Output("R with isolation"),
    "r_tracing": Output("R with tracing too"),
    "averted": Output("Transmission stopped", "share"),
    "growth_rate_before": Output("Daily growth rate before the programme"),
    "growth_rate": Output("Daily growth rate with it"),
    "doubling_time": Output("Days to double, if growing"),
    "r_individual_mean": Output("Mean of the individual reproduction numbers"),
}
TABLES = {
    "infections": "Each R split by infectious day",
    "course": "Expected latent, infectious and isolated people by day, with the programme",
    "secondary_cases": "Drawn cases by the number of people they infect",
    "samples": "Each R for each draw of the parameters",
}
LIMITS = (
    "Diagnosis follows symptoms; a traced contact does not set off further tracing.",
    "Isolation is complete and does not end.",
    "The default clock gives the published numbers, but credits tracing less than the paper's text does.",
    "The daily course is an expectation in an unlimited population. Tracing enters it as infections not caused.",
)


def headline(result: Result) -> list[str]:
    r = {name: wording.decimal(value) for name, value in result.summary.items()}
    sentences = [f"Isolation brings R from {r['r_before']} to {r['r_isolation']}, and tracing to {r['r_tracing']}."]
    if result.summary["doubling_time"]:
        sentences.append(f"Infections still double every {wording.count(result.summary['doubling_time'])} days.")
    return sentences


def charts(result: Result) -> list[Chart]:
    table = result.tables["infections"]
    series = [Series(OUTPUTS[name].label, table["infectious_day"], table[name]) for name in list(table)[1:]]
    panel = Panel(series, "Infectious day", "Infections per case")
    drawn = [Chart("infections", "When infections happen", [panel], "Each line adds up to its R.")]
    if "course" in result.tables:
        table = result.tables["course"]
        series = [Series(name.capitalize(), table["day"], table[name]) for name in ("latent", "infectious", "isolated")]
        drawn.append(Chart("course", "The expected course, with the programme", [Panel(series, "Day", "People")]))
    if "secondary_cases" in result.tables:
        table = result.tables["secondary_cases"].head(100)
        series = [Series("Cases", table["infections"], table["share"])]
        panel = Panel(series, "People infected", "Share of cases", kind="columns", percent=True)
        drawn.append(Chart("individuals", "Individual reproduction numbers", [panel]))
    return drawn
