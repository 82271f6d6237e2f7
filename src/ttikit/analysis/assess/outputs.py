"""What an assessment's summary holds."""

from ttikit.models.interface import Output
from ttikit.models.outbreak import presentation as outbreak
from ttikit.models.renewal import presentation as renewal

# In every assessment, though None where no model that ran gives it.
ALWAYS = {
    "r_before": Output("R before the programme"),
    "r_tti": Output("R with the programme"),
    "averted": Output("Transmission stopped", "share"),
    "averted_tracing": Output("Added by tracing, household quarantine included", "share"),
    "p_large_outbreak": Output("Chance of a large outbreak", "share"),
} | {
    key: renewal.OUTPUTS[key] for key in ("tracing_overwhelmed_at", "tests", "manual_traces", "quarantine_person_days")
}
COSTS = {
    "tracers_needed": renewal.OUTPUTS["tracers_needed"],
    "cost_per_day": Output("Cost a day", "count"),
    "cost_per_infection_averted": Output("Cost per infection averted", "count"),
}
FROM_RENEWAL = {key: output for key, output in renewal.OUTPUTS.items() if key != "r_effective"}
FROM_DRAWS = {
    "p_r_below_1": Output("Chance that R is below 1", "share"),
    "r_low": Output("R, at the low end of its 95% interval"),
    "r_high": Output("R, at the high end of its 95% interval"),
}
FROM_SIMULATED_DRAWS = {
    "p_large_outbreak_overall": Output("Chance of a large outbreak, with uncertain inputs", "share"),
    "p_control_overall": Output("Chance of control, with uncertain inputs", "share"),
}
_FROM_OUTBREAK = {key: outbreak.OUTPUTS[key] for key in ("p_control", "large_outbreak_cases", *outbreak.CLUSTER)}
OUTPUTS = ALWAYS | COSTS | FROM_RENEWAL | FROM_DRAWS | _FROM_OUTBREAK | FROM_SIMULATED_DRAWS
ACROSS_MODELS = ("r_tti", "averted", "averted_tracing")
FROM_SIMULATION = ("p_large_outbreak", *_FROM_OUTBREAK)
# What table `uncertainty` gives an interval for.
UNCERTAIN = (
    *("r_before", *ACROSS_MODELS, "growth_rate", "tests", "manual_traces", "quarantine_person_days"),
    *("contact_quarantine_days", "under_follow_up", "doses", *COSTS, *renewal.OUTLOOK),
)
