"""Davis et al. 2021: the chance of a large outbreak, given imperfect adherence."""

from ttikit.models.davis import presentation
from ttikit.models.davis.from_scenario import FORWARD
from ttikit.models.davis.parameters import Parameters
from ttikit.models.davis.published import reproduce
from ttikit.models.davis.runner import run
from ttikit.models.interface import Model

__all__ = ["Parameters", "run"]

MODEL = Model(
    name="davis",
    title="Davis's branching process",
    question="How likely is a large outbreak, given imperfect adherence?",
    source=(
        "Davis et al., An imperfect tool: contact tracing could provide valuable reductions in COVID-19 transmission "
        "if good adherence can be achieved and maintained. medRxiv, 2021, doi:10.1101/2020.06.09.20124008."
    ),
    parameters=Parameters,
    run=run,
    outputs=presentation.OUTPUTS,
    tables=presentation.TABLES,
    headline=presentation.headline,
    charts=presentation.charts,
    limits=presentation.LIMITS,
    reproduce=reproduce,
    figures=tuple(f"figure-{number}" for number in range(1, 5)),
    forward=FORWARD,
)
