"""Rùm's results in words and charts."""

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series
from ttikit.core.result import Result
from ttikit.models.interface import Output

OUTPUTS = {
    "averted": Output("Chains cut", "share"),
    "averted_symptoms": Output("Cut by isolating on symptoms", "share"),
    "averted_screening": Output("Added by screening and other routes", "share"),
    "averted_tracing": Output("Added by tracing", "share"),
    "presymptomatic_share": Output("Transmission before onset", "share"),
    "r_without": Output("R with no programme"),
    "r_effective": Output("R with the programme"),
    "r_reduction": Output("Fall in R"),
}
TABLES = {"timing": "The share of chains in which each event has happened, by days from the primary case's onset"}
LIMITS = (
    "Chains are independent, the population is uniform, and there is no superspreading.",
    "Isolation is complete and does not end.",
    "A chain that both symptoms and tracing would cut is credited to symptoms, which understates tracing a little.",
    "The defaults describe the original SARS-CoV-2 in England in October 2020; several are expert judgement.",
)


def headline(result: Result) -> list[str]:
    value = result.summary
    return [
        f"The programme cuts {wording.percent(value['averted'], 1)} of transmission chains; "
        f"tracing alone accounts for {wording.percent(value['averted_tracing'], 1)} of chains.",
        f"That lowers R by {wording.decimal(value['r_reduction'])}, from {wording.decimal(value['r_without'])}.",
    ]


def charts(result: Result) -> list[Chart]:
    keys = ("averted_symptoms", "averted_screening", "averted_tracing")
    routes = Series("Cut", [OUTPUTS[key].label for key in keys], [result.summary[key] for key in keys])
    table = result.tables["timing"]
    events = [
        Series(name.replace("_", " ").capitalize(), table["days_from_onset"], table[name]) for name in list(table)[1:]
    ]
    return [
        Chart("routes", "What cuts the chains", [Panel([routes], "Share of chains", kind="rows", percent=True)]),
        Chart(
            "race",
            "The race between tracers and the next infection",
            [Panel(events, "Days from the primary case's onset", "Share of chains", percent=True)],
            "Tracing cuts a chain only if the secondary case is reached before the tertiary case is infected.",
        ),
    ]
