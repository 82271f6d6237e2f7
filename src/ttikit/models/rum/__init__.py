"""The DHSC's Rùm model: the share of transmission chains that testing, tracing and isolation cut."""

from ttikit.models.interface import Model
from ttikit.models.rum import presentation
from ttikit.models.rum.from_scenario import FORWARD
from ttikit.models.rum.parameters import Parameters
from ttikit.models.rum.published import reproduce
from ttikit.models.rum.runner import run

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="rum",
    title="The Rùm model",
    question="What share of transmission chains is cut, and how much of that by tracing?",
    source="Department of Health and Social Care, The Rùm Model Technical Annex, 11 February 2021.",
    parameters=Parameters,
    run=run,
    outputs=presentation.OUTPUTS,
    tables=presentation.TABLES,
    headline=presentation.headline,
    charts=presentation.charts,
    limits=presentation.LIMITS,
    reproduce=reproduce,
    figures=("figure-1", "figure-2"),
    forward=FORWARD,
)
