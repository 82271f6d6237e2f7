"""The scenario and its `[population]` table."""

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator

from ttikit.core.atomic_files import write_text
from ttikit.core.errors import InputError
from ttikit.core.parameters import fields
from ttikit.core.parameters.base import BaseParameters, plain
from ttikit.core.result import check_format_version
from ttikit.inputs.surveys.source import BUILT_IN_CONTACTS, Contacts, with_dotted_keys_folded, with_paths
from ttikit.reading import files, memory_files
from ttikit.reading.documents import MAX_DOCUMENT_BYTES, read_document
from ttikit.scenario.costs import Costs
from ttikit.scenario.file_text import scenario_text
from ttikit.scenario.mixing import Distancing, as_distancing
from ttikit.scenario.pathogen import Pathogen
from ttikit.scenario.programme import Programme
from ttikit.scenario.provenance import Provenance, as_provenance
from ttikit.scenario.simulation import Simulation
from ttikit.scenario.uncertainty import Uncertainty, as_uncertainty

FORMAT_VERSION = 1
_SECTIONS = ("pathogen.", "population.", "programme.", "costs.", "simulation.")


class Surveyed(BaseParameters):
    """The keys that describe a population, shared with the `delve` model."""

    contacts: Contacts = fields.setting(
        BUILT_IN_CONTACTS, "A contact survey's file or folder, or bbc-pandemic for the built-in fit.", "path"
    )
    country: str = fields.setting("", "Picks one country from a survey of several.")
    daily_infections: float = fields.per_day(20_000, "New infections each day.")
    daily_background_illness: float = fields.per_day(100_000, "People with similar symptoms from other causes.")

    def replace(self, changes: Mapping[str, Any]) -> Self:
        return super().replace(with_dotted_keys_folded(self.contacts, changes))


class Population(Surveyed):
    """Who meets whom, and the size of the epidemic."""

    distancing: Annotated[Distancing, BeforeValidator(as_distancing)] = fields.setting(
        "S3",
        "Distancing: none, or S1 (the same) to S5 (lockdown), or a table of keys.",
    )

    size: int | None = fields.number(
        None, "People who live there. It switches on the outlook, and lets them run out.", "people", ge=2, le=10**10
    )
    immune_share: float = fields.share(0, "Share who are immune now.")
    closed_setting: bool = fields.setting(False, "Whether it is a place such as a school, where nobody has housemates.")

    @property
    def susceptibles(self) -> float:
        return math.inf if self.size is None else round(self.size * (1 - self.immune_share), 9)

    def _check(self) -> None:
        if self.immune_share == 1:
            raise InputError("is 1, so nobody can be infected.", "immune_share")
        if self.daily_infections > self.susceptibles:
            raise InputError(
                f"is {self.daily_infections:,g}, but population.size and immune_share leave only "
                f"{self.susceptibles:,.0f} people to infect.",
                "daily_infections",
            )
        if self.size is not None and self.daily_background_illness > self.size:
            raise InputError(
                f"is {self.daily_background_illness:,g}, but population.size is only {self.size:,}.",
                "daily_background_illness",
            )

    def _meaning(self) -> tuple[Any, ...]:
        """Saving a scenario in another folder respells its survey's path, but not what it leads to."""
        contacts = with_paths(plain(self.contacts), os.path.realpath if files.on_disk() else str)
        return tuple((dict(self) | {"contacts": contacts}).values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Population) and self._meaning() == other._meaning()

    def __hash__(self) -> int:
        return hash(tuple(value for key, value in self if key != "contacts"))


class Scenario(BaseParameters):
    """A pathogen, a population and a programme. Every key has a default; `ttikit.describe("scenario")` lists them.

    Args:
        name: The title of the report.
        pathogen, population, programme, costs, simulation, uncertainty, provenance: A mapping of each table's keys.

    Returns:
        A checked scenario, which cannot be changed.

    Example:
        >>> scenario = ttikit.Scenario(pathogen={"preset": "ebola"}, programme={"tracing_coverage": 0.8})
        >>> scenario.programme.tracing_coverage
        0.8
    """

    format_version: int = fields.setting(FORMAT_VERSION, "The version of this file's format.")
    name: str = fields.setting("Example programme", "The title of the report.")
    pathogen: Pathogen = fields.setting(Pathogen, "The disease.")
    population: Population = fields.setting(Population, "Who meets whom, and the size of the epidemic.")
    programme: Programme = fields.setting(Programme, "Testing, tracing and isolation.")
    costs: Costs = fields.setting(Costs, "Prices and tracers' time, if you want costs.")
    simulation: Simulation = fields.setting(Simulation, "How far to look, and how much to simulate.")
    uncertainty: Annotated[Uncertainty, BeforeValidator(as_uncertainty)] = fields.setting(
        {}, "Uncertainty in other keys: a 95% margin (±), in the key's own unit."
    )
    provenance: Annotated[Provenance, BeforeValidator(as_provenance)] = fields.setting(
        {}, "Whether other keys' values were measured, derived or assumed, and the dashboard that they were fitted to."
    )

    def __init__(self, /, **values: Any) -> None:
        # First, so that a newer file's new keys are not reported as misspellings.
        check_format_version(values.get("format_version", FORMAT_VERSION), FORMAT_VERSION, "the scenario")
        super().__init__(**values)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        if not changes or not all(isinstance(key, str) and key.startswith(_SECTIONS) for key in changes):
            return super().replace(changes)
        # Sweeps and draws change keys inside tables by the thousand, and the other tables need no second check.
        copy = self.model_copy(update=self._refined(self, changes))
        copy._check()
        return copy

    replace.__doc__ = BaseParameters.replace.__doc__

    def _values_only(self) -> Self:
        """Without what is known about the values, which a model has no use for, and each copy would check again."""
        return self.replace({"uncertainty": None, "provenance": None})

    def _check(self) -> None:
        for key in ("tracer_hourly_cost", "tracer_hours_per_day"):
            if self.costs._changed(key) and not self.costs.times_tracers and self.programme.tracers is None:
                raise InputError("needs tracer_minutes_per_case or tracer_minutes_per_contact.", f"costs.{key}")
        if self.simulation.initial_cases > self.population.susceptibles:
            raise InputError(
                f"is {self.simulation.initial_cases:,}, but population.size and immune_share leave only "
                f"{self.population.susceptibles:,.0f} people to infect.",
                "simulation.initial_cases",
            )
        self.uncertainty.check_against(self)
        if self.provenance:
            self.__dict__["provenance"] = self.provenance.true_of(self)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a scenario's file.

        Args:
            path: TOML, YAML or JSON. Paths inside it are relative to it.

        Returns:
            The scenario.

        Example:
            >>> written = ttikit.init("measles.toml", pathogen="measles")
            >>> ttikit.Scenario.load("measles.toml") == written
            True
        """
        with files.relative_to(Path(path).parent):
            return cls(**read_document(os.fspath(path)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file that `load` reads back.

        Args:
            path: Ends in .toml, which gets a comment on each key, or in .yaml or .json.

        Returns:
            Nothing. A survey that was given as a data frame is written beside the file.

        Example:
            >>> ttikit.Scenario(name="Ours").save("ours.toml")
        """
        self._save(path, {})

    def _save(self, path: str | os.PathLike[str], remarks: Mapping[str, str], draws_file: str | None = None) -> None:
        copies: dict[Path, str] = {}

        def saved_path(file: str) -> str:
            """A data frame would go with this process, so it is saved beside the scenario."""
            if not memory_files.is_memory_path(file):
                return file
            target = Path(path).with_name(f"{Path(path).stem}-contacts-{Path(file).parent.name[:8]}.csv")
            copies[target] = file
            return str(target)

        contacts = with_paths(plain(self.population.contacts), saved_path)
        scenario = self.replace({"population.contacts": contacts}) if copies else self
        text = scenario_text(scenario, Path(path), remarks, draws_file)
        if len(text.encode()) > MAX_DOCUMENT_BYTES:
            raise InputError(
                f"cannot write {path}: it would be over the {MAX_DOCUMENT_BYTES // 10**6} MB that a scenario may be, "
                "so it could not be loaded. Use fewer points in its curves and histograms."
            )
        for target, file in copies.items():
            write_text(target, files.read_bytes(file).decode())
        write_text(path, text)


def is_scenario(document: dict[str, Any]) -> bool:
    """Whether a file's keys are a scenario's, not a model's parameters."""
    return any(key.split(".")[0] in Scenario.model_fields for key in document)
