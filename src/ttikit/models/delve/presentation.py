"""DELVE's results in words and charts."""

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.models.interface import Output

OUTPUTS = {
    "r_base": Output("R with no measures"),
    "r_effective": Output("R with distancing and the programme"),
    "tests": Output("Tests a day", "count"),
    "manual_traces": Output("Contacts traced by hand a day", "count"),
    "app_traces": Output("Contacts traced by the app a day", "count"),
    "quarantine_person_days": Output("People in isolation or quarantine (person-days a day)", "count"),
}
TABLES = {
    "leaks": "R with no measures, split by what stops it and who causes the rest",
    "secondary_cases": "Simulated cases by the number of people they infect (1,000 stands for that or more)",
}
LIMITS = (
    "One generation is followed: a traced contact does not set off further tracing.",
    "Isolation and quarantine stop all transmission, at home too.",
    "Non-household contacts are new people each day, so the number to trace is an upper estimate.",
    "Testing and tracing have no capacity limit.",
)


def headline(result: Result) -> list[str]:
    value = result.summary
    return [
        f"Distancing and the programme bring R from {wording.decimal(value['r_base'])} "
        f"to {wording.decimal(value['r_effective'])}.",
        f"Each day that takes {wording.count(value['tests'])} tests and {wording.count(value['manual_traces'])} "
        f"contacts traced by hand, with {wording.count(value['quarantine_person_days'])} people in isolation "
        "or quarantine.",
    ]


def leaks_chart(result: Result) -> Chart:
    leaks = result.tables["leaks"]
    # Elsewhere tracing includes the household.
    names = leaks["part"].replace("stopped by tracing", "stopped by tracing outside the home").str.capitalize()
    stopped = leaks["part"].str.startswith("stopped")
    series = [
        Series("Stopped", names[stopped], leaks["r"][stopped]),
        Series("Remaining", names[~stopped], leaks["r"][~stopped]),
    ]
    largest = leaks[~stopped].sort_values("r")["part"].iloc[-1]
    return Chart(
        "leaks",
        "Where transmission is stopped, and where it leaks",
        [Panel(series, "Infections per case", kind="rows")],
        f"The bars add up to R with no measures, by the DELVE model. The largest leak is that {largest}. "
        "A reporting case is one who asks for a test.",
    )


def charts(result: Result) -> list[Chart]:
    drawn = [leaks_chart(result)]
    if "secondary_cases" in result.tables:
        table = result.tables["secondary_cases"]
        table = table[table["share"].cumsum() - table["share"] < 0.995]
        series = Series("Cases", table["infections"], table["share"])
        panel = Panel([series], "People infected", "Share of cases", kind="columns", percent=True)
        caption = "Simulated infected cases, without the top 0.5%. Quarantined contacts count in full here."
        drawn.append(Chart("secondary-cases", "How many people each case infects", [panel], caption))
    return drawn
