"""England's published series, as they are, through one config."""

import ttikit

CONFIG = """
[periods]
start = 2020-06-01
count = 24

[incidence]
file = "{folder}/covid19infectionsurveydatasets20211119england.xlsx:1n"
date = "Time period"
value = "Estimated COVID-19 incidence rate per 10,000 people per day"
per = 10_000
population = 56_000_000

[r]
file = "{folder}/R_estimate.csv"
date = "Date"
lower = "England_LowerBound"
upper = "England_UpperBound"

[series]
symptomatic_pcr_cases = {{ {tracing}, value = "manual_cases" }}
household_contacts = {{ {tracing}, value = "manual_contacts_household" }}
non_household_contacts = {{ {tracing}, value = "manual_contacts_non_household" }}

[series.contact_days]
file = "{folder}/CTAS_timings_data.csv"
date = "date"
value = "Median time taken (hours) from index symptoms to contacts being traced"
divide = 24
add = 1
"""


def result(real_data, tmp_path):
    folder = (real_data / "england").absolute().as_posix()
    config = tmp_path / "england.toml"
    config.write_text(CONFIG.format(folder=folder, tracing=f'file = "{folder}/manual_tracing.csv", date = "date"'))
    return ttikit.periods(config)


def period_table(real_data, tmp_path):
    """The 24 fortnights from 1 June 2020: cases, contacts and contact_days, with infections and rt_observed."""
    return result(real_data, tmp_path).tables["periods"]
