"""ttikit's own simulator: households, capacity limits, screening and richer tracing. It is not peer reviewed."""

from ttikit.models.interface import Model
from ttikit.models.outbreak import presentation
from ttikit.models.outbreak.from_scenario import FORWARD
from ttikit.models.outbreak.parameters import Parameters
from ttikit.models.outbreak.runner import run

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="outbreak",
    title="ttikit's outbreak simulator",
    question="What happens with households, limited capacity, screening and richer tracing?",
    source="ttikit's own model; not peer reviewed.",
    parameters=Parameters,
    run=run,
    outputs=presentation.OUTPUTS,
    tables=presentation.TABLES,
    headline=presentation.headline,
    charts=presentation.charts,
    limits=presentation.LIMITS,
    forward=FORWARD,
)
