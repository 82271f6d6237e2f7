"""Kretzschmar et al. 2020: how testing and tracing delays erode the effect."""

from ttikit.models.interface import Model
from ttikit.models.kretzschmar import presentation
from ttikit.models.kretzschmar.from_scenario import FORWARD
from ttikit.models.kretzschmar.parameters import Parameters
from ttikit.models.kretzschmar.published import reproduce
from ttikit.models.kretzschmar.runner import run

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="kretzschmar",
    title="Kretzschmar's model of delays",
    question="How do testing and tracing delays erode the effect?",
    source=(
        "Kretzschmar et al., Impact of delays on effectiveness of contact tracing strategies for COVID-19: "
        "a modelling study. The Lancet Public Health, 2020, and its supplement."
    ),
    parameters=Parameters,
    run=run,
    outputs=presentation.OUTPUTS,
    tables=presentation.TABLES,
    headline=presentation.headline,
    charts=presentation.charts,
    limits=presentation.LIMITS,
    reproduce=reproduce,
    figures=tuple(f"figure-s{number}" for number in (1, 2, "4a", "4b", 5, 6, 7, 8, 9)),
    forward=FORWARD,
)
