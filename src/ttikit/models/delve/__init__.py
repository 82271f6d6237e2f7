"""DELVE's TTI Explorer: R, tests, traces and quarantine days, by strategy and distancing."""

from ttikit.models.delve import presentation
from ttikit.models.delve.from_scenario import FORWARD
from ttikit.models.delve.parameters import Parameters
from ttikit.models.delve.published import reproduce
from ttikit.models.delve.runner import run
from ttikit.models.interface import Model

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="delve",
    title="DELVE TTI Explorer",
    question="What R, and how many tests, traces and quarantine days, by strategy and distancing?",
    source="The DELVE Initiative, TTI Explorer, 12 May 2020.",
    parameters=Parameters,
    run=run,
    outputs=presentation.OUTPUTS,
    tables=presentation.TABLES,
    headline=presentation.headline,
    charts=presentation.charts,
    limits=presentation.LIMITS,
    reproduce=reproduce,
    figures=tuple(f"figure-{number}" for number in range(2, 8)),
    forward=FORWARD,
    main_table="leaks",
)
