"""The file that names an agency's exports and says how to read them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

from ttikit.core.errors import InputError
from ttikit.core.parameters.base import BaseParameters
from ttikit.core.parameters.fields import number, setting
from ttikit.core.result import check_format_version
from ttikit.reading import files
from ttikit.reading.choices import Choices, Place
from ttikit.reading.documents import read_document
from ttikit.reading.privacy import without_identifiers
from ttikit.records import sources
from ttikit.records.columns import Constants, PlainSeries

FORMAT_VERSION = 1
MAX_PERIODS = 5000

S = TypeVar("S", bound=Choices)


class Periods(BaseParameters):
    start: sources.Day | None = setting(None, "The first day; by default the first in the line lists.")
    days: int = number(14, "The length of a period.", "days", ge=1, le=366)
    count: int | None = number(None, "By default, enough to hold the line lists.", "periods", ge=1, le=MAX_PERIODS)


class Config(sources.Reading):
    format_version: int = setting(FORMAT_VERSION, "The version of this layout.")
    source: str | None = setting(None, "A label for the records, kept in the table's `source` column.")
    decimal: Literal[".", ","] | None = setting(None, "The decimal mark, where no number settles it.")
    memory_gb: float = number(2.0, "Work on line lists beyond this goes to disk.", "GB", ge=0.25, le=4096)
    temp_folder: Place | None = setting(None, "Where that work goes; by default the system's place.")
    periods: Periods = setting(Periods, "The periods.")
    godata: sources.GoData | None = None
    cases: sources.Cases | None = None
    contacts: sources.Contacts | None = None
    incidence: sources.Incidence | None = None
    r: sources.Ranges | None = None
    ppv: sources.Ppv | None = None
    attack_rates: sources.AttackRates | None = None
    app: sources.App | None = None
    schools: sources.Schools | None = None
    series: PlainSeries = setting(PlainSeries, "Columns taken from plain series.")
    constants: Constants = setting(Constants, "Columns with one value throughout.")

    @property
    def has_line_lists(self) -> bool:
        return bool(self.godata or self.cases or self.contacts)

    def _check(self) -> None:
        check_format_version(self.format_version, FORMAT_VERSION, "the config")
        if self.godata and (self.cases or self.contacts):
            raise InputError("stands for [cases] and [contacts], so leave those out.", "godata")
        if self.contacts and self.contacts.index_case and not self.cases:
            raise InputError("refers to cases, so add [cases].", "contacts.index_case")
        if self.cases and self.contacts and bool(self.cases.region) != bool(self.contacts.region):
            raise InputError("name a `region` column in both [cases] and [contacts], or in neither.")

    def _unused(self) -> dict[str, str]:
        unused = {} if self.has_line_lists else dict.fromkeys(("memory_gb", "temp_folder"), "there is no line list")
        if not any(isinstance(part, sources.Dated) for _, part in (*self, *self.series)):
            unused["decimal"] = "there is no series"
        return unused

    def completed(self, source: S) -> S:
        """The source, with the config's way of reading files wherever it has none of its own."""
        keys = [key for key in ("date_order", "encoding", "decimal") if getattr(source, key, "") is None]
        return source.model_copy(update={key: getattr(self, key) for key in keys})

    def without(self, words: set[str]) -> "Config":
        """For a result, with these words withheld from each line list's `where` and `missing`."""
        changes = {}
        for name in ("godata", "cases", "contacts") if words else ():
            if source := getattr(self, name):
                shown = without_identifiers({"where": source.where, "missing": source.missing}, words)
                changes[name] = source.model_copy(update=shown | {"missing": tuple(shown["missing"])})
        return self.model_copy(update=changes)


def load_config(config: str | os.PathLike[str] | Mapping[str, Any]) -> Config:
    """Paths in a file start from its folder; paths in a mapping, from the working directory."""
    if isinstance(config, Mapping):
        return Config(**config)
    if not isinstance(config, str | os.PathLike):
        raise InputError(f"must be a path or a mapping, not {type(config).__name__}.", "config")
    path = files.resolve(config)
    document = read_document(path)
    check_format_version(document.get("format_version", FORMAT_VERSION), FORMAT_VERSION, Path(path).name)
    with files.relative_to(Path(path).parent):
        return Config(**document)
