"""UKHSA's Canna model: what a running programme achieved, judging by its own records."""

from ttikit.models.canna import presentation
from ttikit.models.canna.parameters import Parameters
from ttikit.models.canna.published import reproduce
from ttikit.models.canna.runner import run
from ttikit.models.interface import Model

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="canna",
    title="The Canna model",
    question="What did a running programme achieve, judging by its own records?",
    source=(
        "UK Health Security Agency, The Canna model: assessing the impact of NHS Test and Trace on COVID-19 "
        "transmission, September 2021."
    ),
    parameters=Parameters,
    run=run,
    outputs=presentation.OUTPUTS,
    tables=presentation.TABLES,
    headline=presentation.headline,
    charts=presentation.charts,
    limits=presentation.LIMITS,
    reproduce=reproduce,
    figures=(*(f"figure-{number}" for number in range(3, 11)), "table-3"),
    main_table="overview",
    interval="90% interval",
)
