"""Rebuild the built-in England example: python scripts/reconstruct_england.py

The Canna report shows its case and contact counts only in figures. This inverts equation 1 on the midpoints of its
Table 4, and joins the counts to its Table 2. They are reconstructed, not records.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from ttikit.models import canna
from ttikit.models.canna import equations
from ttikit.models.canna.parameters import ASSUMED

FOLDER = Path(canna.__file__).parent
LABEL = "England's case and contact counts are reconstructed from the Canna report's Table 4, not real records."


def reconstruct():
    table = pd.read_csv(FOLDER / "canna_table2.csv", index_col="period_start")
    bounds = pd.read_csv(FOLDER / "canna_table4.csv", index_col=["period_start", "component"])
    stopped = (bounds.mean(axis=1) / 100).unstack().mul(table["infections"], axis=0)

    # The report gives neither share. Its school column implies the non-household one; the other is assumed.
    table["non_household_prior_case_share"] = np.where(table.index < "2021-02-08", 0.03, 0.01)
    values = ASSUMED | dict(table.items())
    p = canna.Parameters()
    per_case = p.case_abated * p.isolation_adherence
    per_contact = equations.transmission_left(p)(ASSUMED["contact_days"]) * p.quarantine_adherence
    counts = {
        "symptomatic_pcr_cases": stopped["symptomatic_pcr"] / per_case,
        "asymptomatic_pcr_cases": stopped["asymptomatic_pcr"] / per_case,
        # Table 4 does not separate confirmed from unconfirmed, so these are the true positives of both.
        "lfd_confirmed_cases": stopped["lfd"] / per_case,
        "household_contacts": stopped["household"] / per_contact / equations.alpha(values, "household"),
        "non_household_contacts": stopped["non_household"] / per_contact / equations.alpha(values, "non_household"),
    }
    table = table.assign(**{name: count.round().astype(int) for name, count in counts.items()})
    table.loc[table.index[0], "source"] = LABEL
    return table.to_csv(float_format="%.10g", lineterminator="\n")


if __name__ == "__main__":
    (FOLDER / "england.csv").write_text(reconstruct(), encoding="utf-8")
