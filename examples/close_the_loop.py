"""Give a simulated outbreak's records to Canna, and compare its estimate with the truth.

Run it with: python examples/close_the_loop.py
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import ttikit

DAYS, PERIODS, FIRST_DAY, LAG = 14, 4, 28, 6


def close_loop(folder):
    """Returns Canna's mean reduction, its 90% bounds, and the true reduction."""
    simulation = {"outbreaks": 1, "line_list": 1, "initial_cases": 2000, "max_cases": 200_000, "max_days": 110}
    scenario = ttikit.Scenario(simulation=simulation)
    simulated = ttikit.run("outbreak", scenario, seed=1)
    simulated.save(folder / "cases.csv", "case_records")
    simulated.save(folder / "contacts.csv", "contact_records")
    table = ttikit.periods(
        {
            "periods": {"start": "2001-01-29", "days": DAYS, "count": PERIODS},
            "cases": {"file": str(folder / "cases.csv"), "person": "person", "date": "date", "onset": "onset"},
            "contacts": {
                "file": str(folder / "contacts.csv"),
                "person": "person",
                "date": "date",
                "exposure": "exposure",
                "household": "household",
            },
        }
    ).tables["periods"]

    # What an agency would take from an infection survey and from studies of contacts, here known exactly.
    days = simulated.tables["line_list"]["infection_day"] + LAG - FIRST_DAY
    table["infections"] = [(days // DAYS == period).sum() for period in range(PERIODS)]
    table["rt_observed"] = simulated.summary["r_effective"]
    contacts = simulated.tables["contact_records"]
    attack_rate = (~contacts["person"].str.startswith("SIM-U")).groupby(contacts["household"]).mean()
    known = {
        "periods": table,
        "household_sar": attack_rate[True],
        "non_household_sar": attack_rate[False],
        "symptomatic_rate": 1 - scenario.pathogen.asymptomatic_share,
        "quarantine_adherence": scenario.programme.quarantine_adherence,
    }
    periods = ttikit.run("canna", known, seed=1).tables["periods"]
    return *periods[["reduction", "reduction_lower", "reduction_upper"]].mean(), simulated.summary["averted"]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        print("Canna: {:.1%} (90% interval {:.1%} to {:.1%}). Truth: {:.1%}.".format(*close_loop(Path(scratch))))
