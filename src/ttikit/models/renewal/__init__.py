"""The model that leads `assess`: every key of the scenario, with no sampling. It is not peer reviewed.

Numbers in brackets, such as (4.2), are equations in docs/models/renewal-method.md. `numerics/arrays.py` names the axes.
"""

from ttikit.models.interface import Model
from ttikit.models.renewal import presentation
from ttikit.models.renewal.from_scenario import FORWARD
from ttikit.models.renewal.parameters import Parameters
from ttikit.models.renewal.runner import run

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="renewal",
    title="ttikit's renewal model",
    question="What R, growth and workload, under every key of the scenario?",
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
