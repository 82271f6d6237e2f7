"""Davis's results in words and charts."""

import numpy as np

from ttikit.core import wording
from ttikit.core.charts import Chart, Panel, Series, with_interval
from ttikit.core.result import Result
from ttikit.models.interface import Output

OUTPUTS = {
    "p_large_outbreak": Output("Chance of a large outbreak", "share"),
    "r_effective": Output("R with the programme"),
    "averted": Output("Transmission stopped", "share"),
    "r_outbreak_mean": Output("The paper's measure of R (biased low)"),
    "threshold_cases": Output("Cases at which a large outbreak is as likely as not", "count"),
    "total_cases": Output("Cases simulated", "count"),
}
TABLES = {
    "risk": "The chance of a large outbreak, among outbreaks that reach each number of cases",
    "final_sizes": "Outbreaks by their size when they ended or were stopped",
    "weekly": "Median and 90% range of weekly counts; missing where a stopped outbreak holds that rank",
    "line_list": "One outbreak's cases",
}
# Sizes that fewer outbreaks reach are too noisy to draw.
_FEWEST_OUTBREAKS = 30
LIMITS = (
    "Only infected people are modelled, so there are no false positives and no costs.",
    "Nobody becomes immune, and there are no households or capacity limits.",
    "Isolation is complete, and test sensitivity is the same throughout infection.",
    "Under the published rules, a case who reports symptoms can end up isolating less than one who stays silent.",
)


def headline(result: Result) -> list[str]:
    low, high = (wording.percent(bound, 1) for bound in result.intervals["p_large_outbreak"])
    sentences = [
        f"From {result.parameters['initial_cases']:,} initial cases, the chance of a large outbreak is "
        f"{wording.percent(result.summary['p_large_outbreak'], 1)} (95% interval {low} to {high})."
    ]
    if result.summary["r_effective"] is not None:
        sentences.append(f"R goes from {result.parameters['r']:.2f} to {result.summary['r_effective']:.2f}.")
    return sentences


def risk_chart(result: Result) -> Chart:
    risk = result.tables["risk"]
    risk = risk[risk["outbreaks"] >= min(_FEWEST_OUTBREAKS, risk["outbreaks"].max())]
    series = with_interval("Chance", risk, "cases", "p_large_outbreak")
    return Chart(
        "risk",
        "The chance of a large outbreak, by cases so far",
        [Panel([series], "Cases so far, found or not", "Chance of a large outbreak", percent=True, log_x=True)],
        "From Davis's model, with a 95% interval. Large means reaching max_cases, or an infection after max_days.",
    )


def charts(result: Result) -> list[Chart]:
    sizes, weekly = result.tables["final_sizes"], result.tables["weekly"].dropna()
    digits = np.floor(np.log10(sizes["cases"])).astype(int)
    bands = np.where(sizes["large"], "Large", [f"{10**d:,} to {10 ** (d + 1) - 1:,}" for d in digits])
    shares = sizes["outbreaks"].groupby(bands, sort=False).sum() / sizes["outbreaks"].sum()
    by_size = Panel([Series("Outbreaks", shares.index, shares)], "Share of outbreaks", kind="rows", percent=True)
    courses = [
        Panel([with_interval("Median", weekly, "week", name)], "Week", title=name.capitalize())
        for name in ("cases", "tests", "positives", "isolations")
    ]
    caption = "The median and 90% range over outbreaks, until 5% of them have been stopped as large."
    if weekly.empty:
        courses, caption = [], f"{caption} That is in the first week, so nothing is drawn: raise max_cases."
    return [
        risk_chart(result),
        Chart("sizes", "How many cases outbreaks reach", [by_size]),
        Chart("weekly", "Weekly counts", courses or [Panel([], "Week")], caption, columns=2 if courses else 1),
    ]
