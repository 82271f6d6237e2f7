"""The scenario and its `[population]` and `[programme]` tables."""

import os
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator

from ttikit.core import fields
from ttikit.core.parameters import BaseParameters
from ttikit.core.result import check_format_version
from ttikit.core.writing import write_text
from ttikit.inputs import files
from ttikit.inputs.builtin_contacts import BUILT_IN_CONTACTS
from ttikit.inputs.documents import read_document
from ttikit.inputs.fields import Contacts, Duration, Sensitivity
from ttikit.scenario.costs import Costs
from ttikit.scenario.mixing import Distancing, as_distancing
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.saving import scenario_text
from ttikit.scenario.simulation import Simulation

FORMAT_VERSION = 1


class Surveyed(BaseParameters):
    """The keys that describe a population, shared with the `delve` model."""

    contacts: Contacts = fields.setting(
        BUILT_IN_CONTACTS, "A contact survey's file or folder, or bbc-pandemic for the built-in fit.", "path"
    )
    country: str = fields.setting("", "Picks one country from a survey of several.")
    daily_infections: float = fields.per_day(20_000, "New infections each day.")
    daily_background_illness: float = fields.per_day(100_000, "People with similar symptoms from other causes.")


class Population(Surveyed):
    """Who meets whom, and the size of the epidemic."""

    distancing: Annotated[Distancing, BeforeValidator(as_distancing)] = fields.setting(
        "S3",
        "Distancing: none, or S1 (the same) to S5 (lockdown), or a table of keys.",
    )


class Screening(BaseParameters):
    """Regular tests for people with or without symptoms."""

    coverage: float = fields.share(0, "Share of people who are screened regularly.")
    interval: float = fields.number(7, "Between one screening test and the next.", "days", ge=0.25, le=365)
    sensitivity: Sensitivity = fields.setting(
        "lateral-flow", "Of the screening test: a share, pcr, lateral-flow or a curve.", "share"
    )
    test_to_result: Duration = fields.setting(0, "From a screening test to its result.", "days")


class Programme(BaseParameters):
    """Testing, tracing and isolation."""

    test_uptake: float = fields.share(0.6, "Share of people with symptoms who take a test.")
    isolation_adherence: float = fields.share(0.8, "Share of test takers who isolate.")
    untested_isolation: float = fields.share(0.2, "Share of the other people with symptoms who isolate.")
    onset_to_isolation: Duration = fields.setting(1, "From symptom onset to isolating.", "days")
    onset_to_test: Duration = fields.setting(1, "From symptom onset to taking a test.", "days")
    test_to_result: Duration = fields.setting(1, "From taking a test to its result.", "days")
    test_sensitivity: float = fields.share(
        0.95, "Chance that a case tests positive. A negative result ends isolation and any quarantine."
    )
    trace_on: Literal["positive", "symptoms", "never"] = fields.setting(
        "positive", "What starts tracing: a positive result, asking for a test, or nothing."
    )
    household_coverage: float = fields.share(1.0, "Share of household contacts told, which takes no time.")
    tracing_coverage: float = fields.share(0.6, "Share of other contacts reached by hand.")
    tracing_delay: Duration = fields.setting(1, "From the start of tracing to reaching a contact by hand.", "days")
    app_uptake: float = fields.share(0.35, "Share of people with the app. Both people need it; it is instant.")
    quarantine_adherence: float = fields.share(0.65, "Share of told contacts who quarantine.")
    quarantine_days: float = fields.days(14, "Length of quarantine.")

    @property
    def isolating_share(self) -> float:
        """Of people with symptoms, tested or not."""
        return self.test_uptake * self.isolation_adherence + (1 - self.test_uptake) * self.untested_isolation


class Scenario(BaseParameters):
    """A pathogen, a population and a programme. Every key has a default."""

    format_version: int = fields.setting(FORMAT_VERSION, "The version of this file's format.")
    name: str = fields.setting("Example programme", "The title of the report.")
    pathogen: Pathogen = fields.setting(Pathogen, "The disease.")
    population: Population = fields.setting(Population, "Who meets whom, and the size of the epidemic.")
    programme: Programme = fields.setting(Programme, "Testing, tracing and isolation.")
    costs: Costs = fields.setting(Costs, "Prices and tracers' time, if you want costs.")
    simulation: Simulation = fields.setting(Simulation, "For the models that simulate outbreaks.")

    def __init__(self, /, **values: Any) -> None:
        # First, so that a newer file's new keys are not reported as misspellings.
        check_format_version(values.get("format_version", FORMAT_VERSION), FORMAT_VERSION, "the scenario")
        super().__init__(**values)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a TOML, YAML or JSON file. Paths inside it are relative to it."""
        with files.relative_to(Path(path).parent):
            return cls(**read_document(os.fspath(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a TOML, YAML or JSON file that `load` reads back. TOML gets a comment on each key."""
        write_text(path, scenario_text(self, Path(path)))


def is_scenario(document: dict[str, Any]) -> bool:
    """Whether a file's keys are a scenario's, not a model's parameters."""
    return any(key.split(".")[0] in Scenario.model_fields for key in document)
